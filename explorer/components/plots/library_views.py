"""The page's views of an interpolant that comes from no scenario, as drawings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from explorer.components.plots.capture import drawing_of, in_doubles, surface_drawing
from explorer.components.plots.fields import CurvePlot, MapPlot
from explorer.components.plots.plane_plot import PlanePlot
from explorer.model import plane
from explorer.model.grid import Grid, full_grid, grid_within
from explorer.model.plane_cells import Cells, Window
from explorer.model.results import AxesInfo, Field, Style, make_field
from explorer.notation import number
from explorer.printing.captions import QUANTITIES, epsilon_words, kernel_words, polynomial_words
from explorer.printing.drawing import Drawing
from explorer.state.choices import MAX_N
from rbfcore.arrays import Array
from rbfcore.domains import Box, Domain
from rbfcore.errors import ContourError, InputError
from rbfcore.interpolant import Interpolant
from rbfcore.plane.epsilon_plane import EpsilonPlane
from rbfcore.solvers.auto import DENSE_LIMIT
from rbfcore.system import System

_SEARCH_SECONDS = 12.0


def checked(s: Interpolant) -> Interpolant:
    if not isinstance(s, Interpolant):
        raise InputError(f"s must be made by rbfcore.fit, but is a {type(s).__name__}.")
    return s


class Canvas:
    """An interpolant's sites, and the grid on which its functions are drawn."""

    def __init__(
        self, s: Interpolant, domain: Domain | None, labels: Sequence[str] | None, solves: bool
    ) -> None:
        """`solves` is whether each point of the grid costs a solve."""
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
        if solves:
            self.grid = grid_within(domain, n, 1.4e11 / n**2 if n <= DENSE_LIMIT else 128**2)
        spans = np.ptp(domain.bounds, axis=0)
        aspect = float(spans[0] / spans[-1])
        self.info = AxesInfo(
            tuple(names[:dim]), [*names, "s"][dim], aspect if 1 / 4 <= aspect <= 4 else 1.0
        )
        inside = np.flatnonzero(domain.contains(s.sites))
        self.shown = inside
        """The indices of the sites that are drawn."""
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

    def flat(self, field: Field, label: str, colours: str, heights: Array | None = None) -> Drawing:
        """A map; or a curve, with the nodes at `heights` or along the bottom."""
        if self.grid.dim == 1:
            curve = CurvePlot()
            curve.draw(field, label, heights)
            return drawing_of(curve)
        plot = MapPlot()
        plot.draw(field, label, colours)
        drawing = drawing_of(plot)
        image = in_doubles(field, np.where(self.grid.shown, field.values, np.nan))
        return replace(
            drawing, layers=(replace(drawing.layers[0], image=image), *drawing.layers[1:])
        )

    def surface(self, field: Field, heights: Array) -> Drawing:
        return surface_drawing(field, heights, field, self.info.value, "height", self.info.value)

    def captioned(self, drawing: Drawing, title: str = "", remark: str = "") -> Drawing:
        caption = " ".join(filter(None, [_setting(self._s), remark, self._remark]))
        return replace(drawing, title=title or QUANTITIES[drawing.quantity], caption=caption)


def plane_drawing(s: Interpolant, radius: float | None) -> Drawing:
    n, report = len(checked(s).sites), s.report
    if np.any(report.smoothing) or report.rank is not None or report.method == "partition":
        raise InputError(
            "The complex ε-plane is drawn for interpolation by one system: fit without smoothing, "
            "other centres or a partition of unity."
        )
    if n > plane.MAX_NODES:
        raise InputError(
            f"Each pixel of the ε-plane is a solve, so it is drawn for up to {plane.MAX_NODES} "
            f"sites, not {n:,}."
        )
    system = System.checked(s.sites, s.kernel.with_epsilon(1), s.degree)
    structure = EpsilonPlane(system, radius, _SEARCH_SECONDS)
    branch, radius = structure.branch_points(), structure.radius
    half = radius * (3 if len(branch) else 2.2)
    cells = Cells.covering(Window(-half, half, -half, half), int(np.clip(2400 / n, 12, 64)))
    sample = structure.sample(cells.centres, None, extended=True)
    seen, start = sample.visible_poles(), float(branch[0].imag) if len(branch) else None
    picture = plane.Picture(half, cells, sample, seen, radius, start, s.kernel.radial.singularity)
    try:
        inside, origin = structure.poles, structure.origin_order
        count = f"{len(inside) or 'No'} poles inside the contour{', and one at 0' * bool(origin)}."
    except ContourError:
        inside, origin = seen[np.abs(seen) < radius], 0
        count = "The poles inside the contour could not all be found."
    plot, epsilon = PlanePlot(1.2), s.kernel.epsilon
    plot.put_complex("inside", np.append(inside, [0] * bool(origin)))
    plot.put_complex("outside", seen[np.abs(seen) >= radius])
    for layer in ("halo", "contour"):
        plot.put_complex(layer, radius * np.exp(np.linspace(0, 2j * np.pi, 181)))
    if start and start < half:
        plot.name_singularity(s.kernel.radial.singularity or "")
        plot.put("branch", [0, 0], [start, -start])
        plot.put("cut", [0] * 5, [half, start, np.nan, -start, -half])
    if epsilon <= half:
        plot.put("epsilon", [epsilon], [0])
    plot.draw_layer(plane.layer((picture, "condition", ())))
    unknown = " Grey is out of reach." * bool(np.isnan(sample.log10_condition).any())
    drawing = drawing_of(plot)
    mark = f"ε varies ({'orange' if epsilon <= half else 'off the map'}: ε = {number(epsilon, 4)})"
    caption = f"{_setting(s, mark)} {count}{unknown}"
    return replace(drawing, title=QUANTITIES["condition number"], caption=caption)


def _setting(s: Interpolant, epsilon: str = "") -> str:
    kernel, report = s.kernel, s.report
    parts = [kernel_words(kernel)]
    if not kernel.radial.scale_free:
        parts.append(epsilon or epsilon_words(kernel.epsilon))
    parts.append(f"N = {len(s.sites):,}")
    if s.degree != kernel.order - 1:
        parts.append(polynomial_words(s.degree))
    if np.any(report.smoothing):
        most = "up to " * bool(np.ndim(report.smoothing))
        parts.append(f"smoothing {most}{number(np.max(report.smoothing))}")
    if report.rank is not None:
        parts.append(f"least squares of rank {report.rank:,}")
    if report.method == "partition":
        parts.append("partition of unity")
    return f"{', '.join(parts)}."


def _bounding_box(sites: Array) -> Box:
    """Widened along any axis on which all sites agree."""
    low, high = sites.min(axis=0), sites.max(axis=0)
    margin = np.where(low == high, (np.max(high - low) or max(np.abs(low).max(), 1)) / 2, 0)
    return Box(tuple(low - margin), tuple(high + margin))
