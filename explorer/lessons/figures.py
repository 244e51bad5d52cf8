"""This module computes the numbers in a step's text, which a lesson's file calls figures."""

from collections.abc import Iterator
from dataclasses import dataclass

from explorer.lessons.quantities import QUANTITIES
from explorer.model.results import Result
from explorer.state.lesson import Step
from rbfcore.errors import RefusalError
from rbfcore.toolkit.analysis import Diagnostic


@dataclass(frozen=True, eq=False)
class Measured(Result):
    figures: dict[str, Diagnostic | str]
    """For each name, the number, or the reason why there is none."""


def measure(step: Step) -> Iterator[Measured]:
    found: dict[str, Diagnostic | str] = {}
    for figure in step.figures:
        try:
            found[figure.name] = QUANTITIES[figure.quantity](figure.scenario, figure.grid)
        except RefusalError as error:
            found[figure.name] = str(error)
        yield Measured(dict(found), provisional=len(found) < len(step.figures))
