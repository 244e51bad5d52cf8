"""A lesson as a value: text, and the scenarios that go with it."""

from dataclasses import dataclass

from explorer.state.scenario import Scenario

Parts = tuple[tuple[str, str], ...]
"""Runs of a paragraph: "text", "math" or "figure", with the words, the LaTeX or the name."""


@dataclass(frozen=True)
class LiveFigure:
    name: str
    quantity: str
    scenario: Scenario
    grid: int | None
    published: float | None
    source: str
    within: float
    """It may differ from the published value by this share."""


@dataclass(frozen=True)
class Step:
    title: str
    text: Parts
    task: Parts
    scenario: Scenario
    controls: tuple[str, ...]
    views: tuple[str, ...]
    """A presentation shows these cards."""
    figures: tuple[LiveFigure, ...]
    claims: tuple[str, ...]
    """The text relies on these comparisons between the numbers."""
    tried: tuple[LiveFigure, ...] = ()
    """These belong to the scenarios that the task leads to. The page does not measure them."""
    task_claims: tuple[str, ...] = ()


@dataclass(frozen=True)
class Lesson:
    title: str
    steps: tuple[Step, ...]
    group: str = ""
    """The menu lists the lesson under this heading."""
