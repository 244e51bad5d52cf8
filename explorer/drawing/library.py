"""The page's views of an interpolant that comes from no scenario, as drawings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.drawing.captions import PLANE_TITLE, notes
from explorer.drawing.description import Drawing
from explorer.drawing.fields import field_drawing, surface_drawing
from explorer.drawing.limits import with_range
from explorer.drawing.plane import PlaneMarks, plane_drawing, with_epsilon
from explorer.drawing.words import epsilon_words, kernel_words, polynomial_words
from explorer.model.grid import Grid, full_grid, grid_on, grid_within
from explorer.model.pictures import plane, plane_smoothing
from explorer.model.pictures.plane_cells import Cells, Window
from explorer.model.results import AxesInfo, Field, Style, make_field
from explorer.notation import number
from explorer.state.choices import MAX_N
from rbfcore import Interpolant
from rbfcore.domains import Box, Domain
from rbfcore.errors import ContourError, InputError
from rbfcore.toolkit.analysis import EpsilonPlane
from rbfcore.toolkit.arrays import Array, as_finite, as_int
from rbfcore.toolkit.costs import DENSE_LIMIT
from rbfcore.toolkit.fits import System

_SEARCH_SECONDS = 12.0
# The most points along an axis, by dimension, and in the ε-plane, where each is a solve.
_MAX_SIDES, _MAX_PLANE_SIDE = {1: 1_000_000, 2: 2001}, 512


class Naming(NamedTuple):
    """How titles and captions name the fits of one method."""

    words: str = ""
    cardinal_name: str = "cardinal function"
    interpolates: bool = True


_NAMINGS = {
    "moving_least_squares": Naming("moving least squares", "generating function", False),
    "partition": Naming("partition of unity"),
}


def naming(s: Interpolant) -> Naming:
    return _NAMINGS.get(s.report.method, Naming())


def checked(s: Interpolant) -> Interpolant:
    if not isinstance(s, Interpolant):
        raise InputError(f"s must be made by rbfcore.fit, but is a {type(s).__name__}.")
    return s


class Canvas:
    """An interpolant's sites, and the grid on which its functions are drawn."""

    def __init__(
        self,
        s: Interpolant,
        domain: Domain | None,
        labels: Sequence[str] | None,
        resolution: int | None = None,
        clim: ArrayLike | None = None,
        *,
        solves: bool,
    ) -> None:
        """`solves` tells whether each point of the grid costs a solve."""
        self._s, (n, dim) = checked(s), s.sites.shape
        if dim > 2:
            raise InputError(
                f"Only interpolants in 1D and 2D can be drawn, and these sites have {dim} "
                "coordinates. Evaluate it on a plane through them, and plot those values."
            )
        domain = _bounding_box(s.sites) if domain is None else domain
        if not isinstance(domain, Domain) or domain.dim != dim:
            raise InputError(f"domain must be one of rbfcore.domains in {dim}D, not {domain!r}.")
        names = [*"xy"[:dim]] if labels is None else [str(label) for label in labels]
        if isinstance(labels, str) or len(names) not in (dim, dim + 1):
            raise InputError(f"labels must list {dim} or {dim + 1} names, not {labels!r}.")
        self.grid: Grid = full_grid(domain, n)
        if resolution is not None:
            self.grid = grid_on(domain, _checked_side(resolution, _MAX_SIDES[dim]))
        elif solves:
            self.grid = grid_within(domain, n, 1.4e11 / n**2 if n <= DENSE_LIMIT else 128**2)
        self.clim = _checked_range(clim)
        spans = np.ptp(domain.bounds, axis=0)
        aspect = float(spans[0] / spans[-1])
        self.info = AxesInfo(
            tuple(names[:dim]), [*names, "s"][dim], aspect if 1 / 4 <= aspect <= 4 else 1.0
        )
        inside = np.flatnonzero(domain.contains(s.sites))
        self.shown = inside
        """These are the indices of the sites that are drawn."""
        self._remark = ""
        if dim == 2 and len(inside) > MAX_N:
            self.shown = np.sort(np.random.default_rng(0).choice(inside, MAX_N, replace=False))
            self._remark = f"{MAX_N:,} of the sites are drawn."

    def field(self, values: Array, style: Style, node: int | None = None) -> Field:
        place = np.flatnonzero(self.shown == node)
        marked = int(place[0]) if len(place) else None
        nodes = self._s.sites[self.shown]
        field = make_field(self.grid, values, style, nodes, marked=marked, axes_info=self.info)
        # The page lifts zeros onto the scale, but a user can read these values.
        with np.errstate(divide="ignore"):
            return replace(field, values=np.log10(values)) if style == "log" else field

    def data(self, column: int | None) -> Array:
        """Give the values that were fitted, which an approximant does not pass through."""
        problem = self._s.problem
        # A condition on a derivative says nothing of the height at its site.
        if problem.system.functionals is not None:
            return one_column(self._s(self._s.sites), column)
        transform = problem.measurements.transform
        return one_column(
            transform.inverse(problem.values) if transform else problem.values, column
        )

    def flat(self, field: Field, label: str, colours: str, heights: Array | None = None) -> Drawing:
        """Draw a map; or a curve, with the nodes at `heights` or along the bottom."""
        return field_drawing(field, label, colours, heights)

    def surface(self, field: Field, heights: Array) -> Drawing:
        return surface_drawing(field, heights, self.info.value, field, self.info.value, "height")

    def captioned(self, drawing: Drawing, title: str, remark: str = "") -> Drawing:
        caption = " ".join(filter(None, [_settings(self._s), remark, self._remark]))
        return with_range(replace(drawing, title=title, caption=caption), self.clim)


def _checked_side(resolution: int, most: int) -> int:
    if (side := as_int(resolution, "resolution", 2)) > most:
        raise InputError(f"resolution must be at most {most:,} for this plot, not {side:,}.")
    return side


def _checked_range(clim: ArrayLike | None) -> tuple[float, float] | None:
    if clim is None:
        return None
    ends = as_finite(clim, "clim")
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise InputError(f"clim must be two numbers, the smaller first, not {clim!r}.")
    return float(ends[0]), float(ends[1])


def one_column(values: Array, column: int | None) -> Array:
    """Pick the column that the user has named, or the only one."""
    columns = values.reshape(len(values), -1)
    count = columns.shape[1]
    if column is None and count > 1:
        raise InputError(f"s has {count} columns of values. Choose one, such as column=0.")
    if column is not None and as_int(column, "column", 0) >= count:
        raise InputError(f"column must be below {count}, not {column}.")
    return columns[:, int(column or 0)]


def is_approximant(s: Interpolant) -> bool:
    """Tell whether the fit need not pass through its data."""
    is_smoothed = bool(np.any(s.report.smoothing)) or s.report.rank is not None
    return is_smoothed or not naming(s).interpolates


def plane_of(
    s: Interpolant, radius: float | None, resolution: int | None, clim: ArrayLike | None
) -> Drawing:
    """Draw the condition number of the fit's own matrix over complex ε, with its poles."""
    n = len(checked(s).sites)
    _check_plane(s)
    ends, side = _checked_range(clim), int(np.clip(2400 / n, 12, 64))
    if resolution is not None:
        side = _checked_side(resolution, _MAX_PLANE_SIDE)
    system = System.checked(s.sites, s.kernel.with_epsilon(1), s.degree)
    structure = EpsilonPlane(system, radius, _SEARCH_SECONDS)
    branch, radius = structure.branch_points(), structure.radius
    half = radius * (3 if len(branch) else 2.2)
    cells = Cells.covering(Window(-half, half, -half, half), side)
    sample = structure.sample(cells.centres, None, extended=True)
    seen, start = sample.visible_poles(), float(branch[0].imag) if len(branch) else None
    singularity = s.kernel.radial.singularity
    picture = plane.Picture(half, cells, sample, seen, radius, start, singularity)
    inside, count = _poles_inside(structure, seen)
    outside = seen[np.abs(seen) >= radius]
    marks = PlaneMarks(inside, outside, radius, singularity or "", size=1.2)
    drawing = plane_drawing(plane.layer((picture, "condition", ())), marks)
    drawing = with_epsilon(drawing, s.kernel.epsilon)
    sentences = [_settings(s, "ε varies"), count, *notes(drawing)]
    if np.isnan(sample.log10_condition).any():
        sentences.append("Grey is out of reach.")
    if plane_smoothing.factor(cells) > 1:
        sentences.append(f"Blended from {len(cells.columns)} × {len(cells.rows)} cells.")
    return with_range(replace(drawing, title=PLANE_TITLE, caption=" ".join(sentences)), ends)


def _check_plane(s: Interpolant) -> None:
    if not s.supports("coefficients"):
        raise InputError(
            f"This fit ({_method_words(s)}) solves no single matrix, so it has no complex ε-plane. "
            "Use rbfcore.fit with method='direct' or 'extended'."
        )
    if is_approximant(s) or s.problem.system.functionals is not None:
        raise InputError(
            "The complex ε-plane is drawn for the interpolation of values: fit without smoothing, "
            "other centres or conditions on derivatives."
        )
    if len(s.sites) > plane.MAX_NODES:
        raise InputError(
            f"Each pixel of the ε-plane is a solve, so it is drawn for up to {plane.MAX_NODES} "
            f"sites, not {len(s.sites):,}."
        )


def _poles_inside(structure: EpsilonPlane, seen: Array) -> tuple[Array, str]:
    """Find the poles inside the contour, and count them in a sentence."""
    try:
        inside, has_origin = structure.poles, structure.origin_order > 0
    except ContourError:
        some = seen[np.abs(seen) < structure.radius]
        return some, "The poles inside the contour could not all be found."
    count = f"{len(inside) or 'No'} poles inside the contour"
    if has_origin:
        return np.append(inside, 0j), f"{count}, and one at 0."
    return inside, f"{count}."


def _settings(s: Interpolant, epsilon: str = "") -> str:
    kernel, smoothing = s.kernel, s.report.smoothing
    parts = [kernel_words(kernel)]
    if not kernel.radial.scale_free:
        parts.append(epsilon or epsilon_words(kernel.epsilon))
    parts.append(f"N = {len(s.sites):,}")
    if s.degree != kernel.order - 1:
        parts.append(polynomial_words(s.degree))
    if np.any(smoothing):
        amount = number(np.max(smoothing))
        parts.append(f"smoothing up to {amount}" if np.ndim(smoothing) else f"smoothing {amount}")
    if transform := s.problem.measurements.transform:
        parts.append(f"fitted to the {transform.label}")
    if method := _method_words(s):
        parts.append(method)
    return f"{', '.join(parts)}."


def _method_words(s: Interpolant) -> str:
    """Name the kind of fit, unless it is plain interpolation."""
    if levels := getattr(s, "levels", None):
        return f"multilevel interpolation on {len(levels)} levels"
    if s.problem.system.functionals is not None:
        return "collocation"
    if s.report.rank is not None:
        return f"least squares of rank {s.report.rank:,}"
    return naming(s).words


def _bounding_box(sites: Array) -> Box:
    """Find the sites' box, and widen it along any axis on which they all agree."""
    low, high = sites.min(axis=0), sites.max(axis=0)
    margin = np.where(low == high, (np.max(high - low) or max(np.abs(low).max(), 1)) / 2, 0)
    return Box(tuple(low - margin), tuple(high + margin))
