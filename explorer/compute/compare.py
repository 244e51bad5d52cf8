"""Two surfaces on shared scales."""

from dataclasses import dataclass, replace

from explorer.compute.results import Field, Notice, Result
from explorer.compute.surface import Surface
from explorer.notation import number
from explorer.scenario import Scenario
from explorer.vocabulary import DOMAINS, FIT_FIELDS


@dataclass(frozen=True, eq=False)
class Comparison(Result):
    sides: tuple[Surface | Notice, Surface | Notice]
    """The pinned scenario's, then the present one's."""
    differences: tuple[tuple[str, str, str], ...]
    """Name, pinned value and present value of each field that differs."""


def compare(request: tuple[Surface | Notice, Surface | Notice, Scenario, Scenario]) -> Comparison:
    a, b, pinned, present = request
    if isinstance(a, Surface) and isinstance(b, Surface):
        first, second = _shared(a.height, b.height)
        a, b = replace(a, height=first), replace(b, height=second)
        if isinstance(a.error, Field) and isinstance(b.error, Field):
            first, second = _shared(a.error, b.error)
            a, b = replace(a, error=first), replace(b, error=second)
    differences = tuple(
        (name.replace("_", " "), _text(pinned, name), _text(present, name))
        for name in FIT_FIELDS
        if getattr(pinned, name) != getattr(present, name)
    )
    return Comparison((a, b), differences)


def _shared(*fields: Field) -> list[Field]:
    low, high = min(f.low for f in fields), max(f.high for f in fields)
    return [replace(f, low=low, high=high) for f in fields]


def _text(scenario: Scenario, name: str) -> str:
    value = getattr(scenario, name)
    if name == "domain":
        return DOMAINS[value][0]
    if name == "data":
        return value.name if value else "none"
    if name == "points":
        return f"{len(value)} by hand" if value else "none"
    if isinstance(value, tuple):
        return ", ".join(f"{key} {number(each)}" for key, each in value) or "usual"
    return "auto" if value is None else number(value) if isinstance(value, float) else str(value)
