"""Numeric options of kernels and scale functions: declared once, for checks and for controls."""

from dataclasses import dataclass, field, fields
from typing import Any

from rbfcore._util.arrays import as_int, as_real
from rbfcore.errors import InputError


@dataclass(frozen=True)
class Option:
    """One option. A slider covers the range `slider`, and `min` and `max` are its limits."""

    default: float
    slider: tuple[float, float]
    step: float
    tip: str
    min: float = -float("inf")
    max: float = float("inf")
    positive: bool = False

    @property
    def integer(self) -> bool:
        return isinstance(self.default, int)

    def checked(self, name: str, value: Any) -> float:
        number = (
            as_int(value, name, int(self.min)) if self.integer else as_real(value, name, self.min)
        )
        if self.positive and number <= 0:
            raise InputError(f"{name} must be positive, but is {number:g}.")
        if number > self.max:
            raise InputError(f"{name} must be at most {self.max:g}, but is {number:g}.")
        return number


def option(
    default: float, slider: tuple[float, float], step: float, tip: str, **limits: Any
) -> Any:
    """Declare a dataclass field that is an `Option`."""
    return field(default=default, metadata={"option": Option(default, slider, step, tip, **limits)})


def options_of(owner: Any) -> dict[str, Option]:
    """The options of a kernel or scale function, or of its class, by name."""
    return {each.name: each.metadata["option"] for each in fields(owner) if each.metadata}


def check_options(owner: Any) -> None:
    """Check the options of a frozen dataclass, and store each as a plain int or float."""
    for name, spec in options_of(owner).items():
        object.__setattr__(owner, name, spec.checked(name, getattr(owner, name)))
