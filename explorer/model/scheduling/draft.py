"""Fewer points while a slider moves. The values stay true, and so do the status strip's figures."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from explorer.model.grid import Grid, grid_on
from explorer.model.results import Field

_SIDES = {1: 401, 2: 51}


@dataclass
class Draft:
    coarse: bool = False
    """Something was left out, so the result must be made again once the slider rests."""


_current = ContextVar[Draft | None]("draft", default=None)


@contextmanager
def drafting(wanted: bool) -> Iterator[Draft]:
    draft = Draft()
    token = _current.set(draft if wanted else None)
    try:
        yield draft
    finally:
        _current.reset(token)


def coarser(grid: Grid, side: int | None = None) -> Grid:
    """Return the grid to compute on: this one, or one with fewer points during a drag."""
    draft, side = _current.get(), side or _SIDES[grid.dim]
    if not draft or grid.side <= side:
        return grid
    draft.coarse = True
    return grid_on(grid.domain, side)


def thinned(field: Field) -> Field:
    """During a drag, keep every second point of a map that is computed already."""
    grid, draft = field.grid, _current.get()
    if not draft or grid.dim == 1:
        return field
    draft.coarse = True
    is_fine = grid.side % 2 and grid.side >= 2 * _SIDES[2] - 1
    fewer = grid_on(grid.domain, grid.side // 2 + 1) if is_fine else grid
    return replace(field, grid=fewer, values=fewer.resampled(grid, field.values), draft=True)
