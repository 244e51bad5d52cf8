"""Pictures of the complex ε-plane and its poles."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.model import needs, problem
from explorer.model.grid import grid_on
from explorer.model.pictures.plane_cells import Cells, Window
from explorer.model.problem.slices import padded, position
from explorer.model.results import NotApplicableError, Result
from explorer.state.scenario import Scenario
from explorer.state.views import PLANE_NEEDS
from rbfcore.errors import ContourError, RefusalError
from rbfcore.toolkit.analysis import EpsilonPlane, PlaneSample
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.costs import plane_seconds
from rbfcore.toolkit.fits import System

MAX_NODES = 200
# Estimated seconds on one core: for the pole search, and for even the coarsest filled picture.
_SEARCH_SECONDS, _MAX_SECONDS = 12.0, 60.0
_MIN_SIDE = 8
# The colours of each layer run between these quantiles of its values.
_COLOURED_SHARES = {"condition": (0, 1), "largest": (0, 0.998), "size": (0.02, 0.98)}
# By dimension, the side of the grid on which the largest |s| is sought, beside random points.
_SEARCH_SIDES = {1: 20, 2: 5}


class Zoomed(NamedTuple):
    scenario: Scenario
    window: Window


class WithLargest(NamedTuple):
    """The key of a picture that also has the largest |s| in each cell."""

    key: Scenario | Zoomed


PictureKey = Scenario | Zoomed | WithLargest


def scenario_of(key: PictureKey) -> Scenario:
    inner = key.key if isinstance(key, WithLargest) else key
    return inner.scenario if isinstance(inner, Zoomed) else inner


@dataclass(frozen=True, eq=False)
class Picture(Result):
    """The plane, or a window of it, sampled at the centres of cells."""

    half_width: float
    """This is half the width of the whole plane, before any zoom."""
    cells: Cells
    sample: PlaneSample
    poles: Array
    """These are the poles that show in the sample."""
    default_radius: float
    branch: float | None
    """The branch points or trivial poles begin here on the imaginary axis."""
    singularity: str | None
    largest: Array | None = None
    """This is the largest |s| over the domain at each centre, if it was asked for."""


@dataclass(frozen=True, eq=False)
class Layer(Result):
    """One quantity in a picture's cells; rows run along the imaginary axis. NaN is not known."""

    name: str
    picture: Picture
    image: Array
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Poles(Result):
    """The result of a search for all poles inside the contour."""

    radius: float
    inside: Array
    determinant_order: int
    origin_order: int


def pictures(key: Scenario | Zoomed) -> Iterator[Picture]:
    """Yield pictures of the condition number alone, from coarse to fine."""
    return _pictures(key, with_values=False)


def pictures_with_values(key: PictureKey) -> Iterator[Picture]:
    """Yield pictures that carry the interpolant too, from coarse to fine."""
    if isinstance(key, WithLargest):
        return _pictures(key.key, with_values=True, points=search_points(scenario_of(key)))
    return _pictures(key, with_values=True)


def search_points(scenario: Scenario) -> Array:
    """Return the points at which the largest |s| is sought. A residue tends to peak at the edge."""
    region = scenario.region
    even = grid_on(region, _SEARCH_SIDES[region.dim]).points
    # The even points may all be nodes, where no pole shows.
    low, high = region.bounds
    scattered = np.random.default_rng(0).uniform(low, high, even.shape)
    return padded(np.vstack([even, region.nearest(scattered)]), position(scenario.data))


def _largest(sample: PlaneSample, points: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.fmax.reduce([np.abs(sample.interpolant(point)) for point in points])


def _pictures(
    key: Scenario | Zoomed, with_values: bool, points: Array | None = None
) -> Iterator[Picture]:
    scenario, zoom = key if isinstance(key, Zoomed) else (key, None)
    plane, system = (
        epsilon_plane(scenario, None),
        problem.kernel_system(problem.at_any_epsilon(scenario)),
    )
    branch = plane.branch_points()
    half_width = plane.radius * (3 if len(branch) else 2.2)
    window = zoom or Window(-half_width, half_width, -half_width, half_width)
    values = problem.data(scenario) if with_values else None

    def picture(side: int, extended: bool, provisional: bool) -> Picture:
        cells = Cells.covering(window, side)
        sample = plane.sample(cells.centres, values, extended)
        return Picture(
            half_width,
            cells,
            sample,
            sample.visible_poles() if min(sample.resolved.shape) >= 3 else np.zeros(0, complex),
            plane.radius,
            float(branch[0].imag) if len(branch) else None,
            system.kernel.radial.singularity,
            None if points is None else _largest(sample, points),
            provisional=provisional,
        )

    # Double precision gives a first picture at once, and shows how much of it needs more.
    first = picture(12 if len(system) < 64 else _MIN_SIDE, False, True)
    if not zoom:
        yield first
    unknown = np.isnan(first.sample.log10_condition)
    each = plane_seconds(system, first.cells.centres[unknown] ** 2)
    filling = each[np.isfinite(each)].sum() / unknown.size
    extended = filling * _MIN_SIDE**2 <= _MAX_SECONDS
    sides = _sides(system, filling * extended, 6 if zoom else 2 if with_values else 1.2)
    for side in sides:
        yield picture(side, extended, side < sides[-1])


def _sides(system: System, filling: float, patience: float) -> list[int]:
    """Return the sides of the pictures that there is time for.

    Filling a cell takes `filling` seconds on average. With few nodes the last picture may take
    `patience` seconds, and with many nodes more.
    """
    n, terms = len(system), len(system.kernel.unwrapped.terms(system.lifted.shape[1]) or "1")
    in_doubles = (
        2e-5 + n**2 * (1.2e-7 + 1e-8 * terms * system.kernel.radial.rounding**0.5) + 1e-9 * n**3
    )
    seconds = max(patience, 4.9 * min(patience, 3) * (n / MAX_NODES) ** 3)
    finest = int(np.clip(math.sqrt(seconds / (in_doubles + filling)), _MIN_SIDE, 128))
    return [side for side in (finest // 6, int(finest / 2.5)) if side >= _MIN_SIDE] + [finest]


def layer(request: tuple[Picture, str, tuple[float, ...]]) -> Layer:
    picture, name, probe = request
    sample, unfold = picture.sample, picture.cells.unfold
    image = unfold(sample.log10_condition)
    if name == "largest":
        assert picture.largest is not None
        with np.errstate(divide="ignore"):
            image = np.where(np.isnan(image), np.nan, np.log10(unfold(picture.largest)))
    elif name != "condition":
        with np.errstate(all="ignore"):
            values = unfold(sample.interpolant(probe))
            values[np.isnan(image)] = np.nan
            image = np.angle(values) if name == "phase" else np.log10(np.abs(values))
    image[~np.isfinite(image)] = np.nan
    finite = image[np.isfinite(image)] if np.isfinite(image).any() else np.zeros(1)
    if name == "phase":
        low, high = -np.pi, np.pi
    else:
        low, high = np.quantile(finite, _COLOURED_SHARES[name])
        high = max(high, low + 1e-3)
    return Layer(name, picture, image.astype(np.float32), low, high)


def poles(scenario: Scenario) -> Iterator[Poles]:
    plane = epsilon_plane(scenario, scenario.radius)
    try:
        inside = plane.poles
    except ContourError as error:
        # Few poles lie near the origin, but a smaller circle needs more digits.
        if len(problem.nodes(scenario)) <= 64 and scenario.radius is None:
            smaller = float(f"{0.7 * plane.radius:.2g}")
            raise NotApplicableError(str(error), "Use a smaller contour", radius=smaller) from None
        fewer = max(min(len(problem.nodes(scenario)) // 2, 40), 3)
        raise NotApplicableError(str(error), f"Use {fewer} nodes", n=fewer) from None
    yield Poles(plane.radius, inside, plane.determinant_order, plane.origin_order)


@contextmanager
def on_contour(scenario: Scenario) -> Iterator[None]:
    """Give a way out to any refusal of work on the contour."""
    try:
        yield
    except RefusalError as error:
        if scenario.radius is not None:
            raise NotApplicableError(str(error), "Use the usual radius", radius=None) from None
        if scenario.stencil != "none":
            raise NotApplicableError(str(error), "Drop the stencil", stencil="none") from None
        fewer = max(len(problem.nodes(scenario)) // 2, 3)
        raise NotApplicableError(str(error), f"Use {fewer} nodes", n=fewer) from None


def probe(scenario: Scenario) -> tuple[float, ...]:
    low, high = scenario.region.bounds
    default = scenario.region.nearest((low + (high - low) * [0.65, 0.4][: scenario.dim])[None])[0]
    places = 4 - int(np.floor(np.log10(np.min(high - low))))
    return (*(scenario.probe or default.round(places).tolist()), *position(scenario.data))


def check(key: PictureKey) -> None:
    """Refuse a scenario that has no ε-plane, or none that can be drawn in reasonable time."""
    scenario = scenario_of(key)
    needs.check(scenario, *PLANE_NEEDS)
    n = len(problem.nodes(scenario))
    if n > MAX_NODES:
        raise NotApplicableError(
            f"Each pixel of this picture is a solve, so it is drawn for up to {MAX_NODES} nodes, "
            f"not {n}.",
            "Use 40 nodes",
            n=40,
        )


def epsilon_plane(scenario: Scenario, radius: float | None) -> EpsilonPlane:
    check(scenario)
    system = problem.kernel_system(problem.at_any_epsilon(scenario))
    try:
        return EpsilonPlane(system, radius, _SEARCH_SECONDS)
    except RefusalError as error:
        raise NotApplicableError(str(error), "Use the usual radius", radius=None) from None
