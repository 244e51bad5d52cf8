"""Numeric options of kernels and scale functions: declared once, for checks and for controls."""

from dataclasses import dataclass, field, fields
from typing import Any

from rbfcore.arrays import as_real, as_whole


@dataclass(frozen=True)
class Option:
    """One option. `usual` is the range worth a slider; `least` and `most` are what is allowed."""

    default: float
    usual: tuple[float, float]
    step: float
    tip: str
    least: float = -float("inf")
    most: float = float("inf")
    positive: bool = False

    @property
    def whole(self) -> bool:
        return isinstance(self.default, int)

    def checked(self, name: str, value: Any) -> float:
        number = (
            as_whole(value, name, int(self.least))
            if self.whole
            else as_real(value, name, self.least)
        )
        if self.positive and number <= 0:
            raise ValueError(f"{name} must be positive, but is {number:g}.")
        if number > self.most:
            raise ValueError(f"{name} must be at most {self.most:g}, but is {number:g}.")
        return number


def option(default: float, usual: tuple[float, float], step: float, tip: str, **limits: Any) -> Any:
    """A dataclass field that is an `Option`."""
    return field(default=default, metadata={"option": Option(default, usual, step, tip, **limits)})


def options_of(owner: Any) -> dict[str, Option]:
    """The options of a kernel or scale function, or of its class, by name."""
    return {each.name: each.metadata["option"] for each in fields(owner) if each.metadata}


def check_options(owner: Any) -> None:
    """Check the options of a frozen dataclass, and store each as a plain int or float."""
    for name, spec in options_of(owner).items():
        object.__setattr__(owner, name, spec.checked(name, getattr(owner, name)))
