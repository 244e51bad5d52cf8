"""The map of a fit to measurements: one layer, its contours, and the sites."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import contourpy
import numpy as np

from explorer.data.dataset import Dataset, Samples
from explorer.data.rasters import round_step
from explorer.model.grid import Grid
from explorer.model.problem import a_few, axes_of, slices
from explorer.model.problem.fault_lines import fault_paths, strip_paths
from explorer.model.results import Field, Result, make_field
from explorer.notation import number
from rbfcore import Interpolant
from rbfcore.domains import Domain
from rbfcore.scales import Faults
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.fits import Validation, corrected_std

_MAX_SITES = 2500
# A fit that varies by less than this share of the data's spread counts as constant.
_LEVEL = 0.03


class Look(NamedTuple):
    layer: str = "fit"
    """Or "std", or "residuals"."""
    mask: str | float = "auto"
    held: tuple[float, ...] = ()
    """The slice."""
    ends: tuple[float, ...] = ()
    """The ends of the colour scale, if they are not to follow the data."""
    log: bool = False
    rescaled: bool = False


@dataclass(frozen=True, eq=False)
class DataMap(Result):
    field: Field
    """On the part of `region` that is in view."""
    region: Domain
    label: str
    colours: str
    values: Array | None
    """At the field's nodes, if they have such a value."""
    rows: Array
    contours: dict[float, list[Array]]
    """The paths at each level."""


def data_map(
    fit: Interpolant,
    data: Dataset,
    samples: Samples,
    grid: Grid,
    look: Look,
    held_out: Validation | None = None,
) -> DataMap:
    """`samples` are the measurements that were fitted, which `held_out` counts."""
    sites, values, rows = samples
    points = slices.padded(grid.points, look.held)
    shown = ~slices.hidden(data, grid, look.held, look.mask)
    on_grid, remarks = np.full(len(points), np.nan), []
    label, colours, ends = data.value, "height", look.ends
    if look.layer == "residuals":
        assert held_out
        sites, values, rows = sites[held_out.indices], held_out.errors, rows[held_out.indices]
        label, colours, on_grid[shown] = "measured − predicted", "signed", 0
        size = float(np.quantile(np.abs(values), 0.98)) or 1.0
        ends = ends or (-round_step(size), round_step(size))
        remarks.append(held_out.description)
    elif shown.any() and look.layer == "std":
        on_grid[shown] = corrected_std(fit, points[shown], held_out)
        label, colours = f"standard error of {data.value}", "power"
        if np.any(fit.report.smoothing):
            remarks.append("without noise")
        if held_out and held_out.std_factor != 1:
            remarks.append(f"scaled by {held_out.std_factor:g}")
    elif shown.any():
        on_grid[shown] = fit(points[shown])
    near = slices.near(data, sites, look.held)
    near = near[grid.domain.contains(sites[near, :2])]
    drawn = a_few(near, _MAX_SITES) if grid.dim == 2 else near[:: len(near) // 5000 + 1]
    log = look.log and look.layer == "fit" and grid.dim == 2 and min(ends or (1,)) > 0
    # The data set the fit's colours, so that no extrapolation can.
    scaled = values if look.layer == "fit" and grid.dim == 2 else on_grid
    drawing = make_field(grid, scaled, "plain", sites[drawn, :2])
    low, high = ends or (drawing.low, drawing.high)
    if log:
        least, most = ends or (values.min(), max(values.max(), 1.1 * values.min()))
        low, high = np.log10([least, most])
    contours = {}
    is_level = look.layer == "fit" and not look.ends and _is_level(on_grid, values, grid, data)
    if is_level:
        remarks.append("nearly constant")
    elif grid.dim == 2 and look.layer != "residuals" and shown.any():
        levels, words = _levels(on_grid, low, high, log)
        contours = _contours(grid, on_grid, levels)
        if contours:
            remarks.append(words)
    if len(drawn) < len(near) or look.held:
        where = " near the slice" if look.held else ""
        remarks.append(f"{len(drawn):,} of {len(sites):,} sites drawn{where}")
    with np.errstate(divide="ignore"):
        on_grid = np.log10(on_grid) if log else on_grid
    drawing = replace(
        drawing,
        values=on_grid,
        style="log" if log else "plain",
        low=float(low),
        high=float(high),
        caption="; ".join(remarks) if shown.any() else "all of this is far from the data",
        axes_info=axes_of(data, look.rescaled, hatched=look.mask == "none"),
    )
    if isinstance(scale := getattr(fit.kernel, "scale", None), Faults):
        lines, strip = fault_paths(scale, grid.domain), strip_paths(scale, grid.domain)
        drawing = replace(drawing, fault=lines, strip=strip)
    own = None if look.layer == "std" else values[drawn]
    return DataMap(drawing, data.drawn_region, label, colours, own, rows[drawn], contours)


def _is_level(fitted: Array, measured: Array, grid: Grid, data: Dataset) -> bool:
    """Whether the fit varies so much less than the data that contours would suggest a pattern."""
    finite = fitted[np.isfinite(fitted)]
    if grid.dim != 2 or not len(finite):
        return False
    zoom = np.ptp(grid.domain.bounds, axis=0) / np.ptp(data.drawn_region.bounds, axis=0)
    spread = np.ptp(np.quantile(measured, [0.1, 0.9]))
    return bool(np.ptp(finite) < _LEVEL * min(zoom.max(), 1) * spread)


def _levels(values: Array, low: float, high: float, log: bool) -> tuple[Array, str]:
    """Round ones within the colours, for the values in view."""
    finite = values[np.isfinite(values)]
    low, high = (10**low, 10**high) if log else (low, high)
    low, high = max(low, finite.min(initial=high)), min(high, finite.max(initial=low))
    if not high - low > 1e-9 * abs(high):
        return np.zeros(0), ""
    if log and high > 8 * low:
        decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high))
        steps = [1] if high > 1e4 * low else [1, 2, 5] if high > 50 * low else [1, 1.5, 2, 3, 5, 7]
        levels = np.outer(decades, steps).ravel()
        return levels[(low < levels) & (levels < high)], "contours as labelled"
    step = round_step((high - low) / 9)
    levels = step * np.arange(np.floor(low / step) + 1, high / step)
    return levels, f"contours every {number(step)}"


def _contours(grid: Grid, values: Array, levels: Array) -> dict[float, list[Array]]:
    x, y = (np.linspace(low, high, grid.side) for low, high in grid.domain.bounds.T)
    lines = contourpy.contour_generator(x, y, values.reshape(grid.side, -1).T, line_type="Separate")
    found = {float(f"{level:.12g}"): lines.lines(level) for level in levels}
    return {level: list(map(np.asarray, paths)) for level, paths in found.items() if paths}
