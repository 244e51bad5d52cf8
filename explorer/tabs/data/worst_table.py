"""The worst sites as the screen shows them. Their download has every digit."""

import math
from collections.abc import Sequence

import numpy as np

from explorer.notation import exact, number

# A number is shown to about this many digits of its column's spread, and at least to whole units.
_DIGITS = 4


def on_screen(
    header: Sequence[str], sites: Sequence[Sequence[float | str]]
) -> tuple[list[str], list[list[str]]]:
    """Write the header and the rows. A site is its row, its error, its coordinates and its value.

    The value goes before the coordinates, since a narrow table drops its last columns.
    """
    rows, errors, *coordinates, values = zip(*sites, strict=True)
    columns = [
        [str(row) for row in rows],
        [number(float(error)) for error in errors],
        *map(_rounded, [values, *coordinates]),
    ]
    names = [*header[:2], header[-1], *header[2:-1]]
    return names, [list(cells) for cells in zip(*columns, strict=True)]


def _rounded(column: Sequence[float | str]) -> list[str]:
    if isinstance(column[0], str):  # These are dates.
        return list(map(str, column))
    numbers = np.array(column, float)
    if spread := np.ptp(numbers):
        decimals = max(_DIGITS - math.floor(math.log10(spread)), 0)
        # A small measurement beside large ones must not read as 0.
        is_small = np.abs(numbers) < 10.0 ** (2 - decimals)
        small = [float(f"{each:.3g}") for each in numbers]
        numbers = np.where(is_small, small, numbers.round(decimals))
    return list(map(exact, numbers.tolist()))
