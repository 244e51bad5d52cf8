"""Faults as a scenario holds them, and the sizes that suit a scale function on its region."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from explorer.errors import FieldError
from rbfcore.scales import Faults
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.registries import Option

Lines = tuple[tuple[float, ...], ...]
"""For each line, the coordinates of its corners in turn. In 1D a line is one position."""

MAX_CORNERS = 500
_MAX_STRENGTH, _MAX_COORDINATE = 1e15, 1e100


def checked(scenario: Any, lines: Lines) -> Lines:
    if not lines:
        return ()
    if scenario.dim == 1:
        lines = tuple((position,) for line in lines for position in line)
    elif any(len(line) < 4 or len(line) % 2 for line in lines):
        raise FieldError("faults must have x and y for two or more corners of each line.")
    if sum(map(len, lines)) > MAX_CORNERS * scenario.dim:
        raise FieldError(
            f"The page takes faults with up to {MAX_CORNERS} corners. Simplify them, or use "
            "“rbf-explorer fit”."
        )
    if any(abs(number) > _MAX_COORDINATE for line in lines for number in line):
        raise FieldError("faults must have coordinates below 10¹⁰⁰.")
    Faults(as_corners(lines, scenario.dim))
    return lines


def as_corners(lines: Lines, dim: int) -> list[list[list[float]]]:
    return [np.reshape(line, (-1, dim)).tolist() for line in lines]


def as_lines(scenario: Any, corners: Iterable[Array]) -> Lines:
    """Round the corners to a millionth of the region's size, which keeps links short."""
    decimals = 6 - math.floor(math.log10(np.ptp(scenario.region.bounds, axis=0).min()))
    return tuple(tuple(round(k, decimals) for k in line.ravel().tolist()) for line in corners)


def lines_of(scenario: Any) -> Lines:
    """Return the scenario's faults. Until it has any, there is one through the middle."""
    if scenario.faults:
        return scenario.faults
    low, high = scenario.region.bounds
    middle, span = (low + high) / 2, high - low
    if scenario.dim == 1:
        return as_lines(scenario, [middle])
    return as_lines(scenario, [middle + span * [[-1, 0], [1, 0]]])


def size_of(scenario: Any) -> float:
    """Return the region's size, as the kernel measures distances."""
    size = float(np.ptp(scenario.region.bounds, axis=0).max())
    if scenario.data and scenario.data.geography.on_sphere:
        return math.radians(size)
    return 1.0 if scenario.rescaled else size


def strength_option(scenario: Any) -> Option:
    """Declare the strength of faults or of a typed formula, which may be in any units."""
    default = 1.0
    if scenario.scale == "faults":
        default = size_of(scenario) / 3
        if scenario.fault_kind == "kink":
            default /= np.ptp(scenario.region.bounds, axis=0).max()
    tip = "Multiplies c(x); 0 gives the plain kernel."
    return Option(float(f"{default:.1g}"), (0.0, _MAX_STRENGTH), 0.02, tip)


def with_scale(scenario: Any, scale: str) -> dict[str, Any]:
    """Return the changes that choose a scale function. A formula starts in the data's range."""
    if scale != "formula" or not scenario.data:
        return {"scale": scale}
    if scenario.scale_formula != type(scenario).scale_formula:
        return {"scale": scale}
    low, high = scenario.region.bounds[:, 0].tolist()
    middle = round((low + high) / 2, 1 - math.floor(math.log10(high - low)))
    sign = "+" if middle < 0 else "-"
    return {"scale": scale, "scale_formula": f"abs(x {sign} {abs(middle):.12g})"}
