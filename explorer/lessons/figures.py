"""The figures in a step's text."""

from collections.abc import Iterator
from dataclasses import dataclass

from explorer.compute.quantities import QUANTITIES
from explorer.compute.results import Result
from explorer.lessons.format import Step
from rbfcore.diagnostics import Figure


@dataclass(frozen=True, eq=False)
class Measured(Result):
    figures: dict[str, Figure | str]
    """By name: the figure, or why there is none."""


def measure(step: Step) -> Iterator[Measured]:
    found: dict[str, Figure | str] = {}
    for figure in step.figures:
        try:
            found[figure.name] = QUANTITIES[figure.quantity](figure.scenario, figure.grid)
        except ValueError as error:
            found[figure.name] = str(error)
        yield Measured(dict(found), provisional=len(found) < len(step.figures))
