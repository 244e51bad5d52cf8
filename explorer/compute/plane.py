"""Pictures of the complex ε-plane, its poles, and the Laurent series on its contour."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.compute import problem
from explorer.compute.grid import grid_on
from explorer.compute.results import Field, NotApplicableError, Result, make_field
from explorer.notation import number
from explorer.scenario import Scenario
from rbfcore.arrays import Array
from rbfcore.kernels import KERNELS
from rbfcore.plane.epsilon_plane import EpsilonPlane
from rbfcore.plane.sample import PlaneSample

MAX_NODES = 120
SHOWN_POWERS = (-2, 0, 2, 4, 6, 8)
# Past this many nodes, poles are sought only if doubles can sample the contour.
_MAX_NODES_IN_EXTENDED = 64


@dataclass(frozen=True, eq=False)
class Picture(Result):
    """The first quadrant, sampled at the centres of a grid's cells."""

    half_width: float
    sample: PlaneSample
    poles: Array
    """Those that show in the sample."""
    default_radius: float
    branch: float | None
    """Where the branch points or trivial poles begin on the imaginary axis."""
    singularity: str | None


@dataclass(frozen=True, eq=False)
class Layer(Result):
    """One quantity on the whole plane; rows run along the imaginary axis. NaN is beyond doubles."""

    name: str
    half_width: float
    image: Array
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Poles(Result):
    """All poles inside the contour."""

    radius: float
    inside: Array
    determinant_order: int
    origin_order: int


@dataclass(frozen=True, eq=False)
class Laurent(Result):
    powers: Array
    sizes: Array
    """The largest magnitude of each term on the contour."""
    noise: float
    functions: tuple[Field, ...]
    """d₋₂, d₀, …, each with its size as its caption."""


def pictures(scenario: Scenario) -> Iterator[Picture]:
    """Coarse to fine. The Complex ε tab's carry the interpolant too."""
    plane, n = _plane(scenario), len(problem.nodes(scenario))
    branch = plane.branch_points()
    half_width = plane.radius * (3 if len(branch) else 2.2)
    values = problem.data(scenario) if scenario.tab == "complex" else None
    finest = int(np.clip((80 if values is not None else 64) * (40 / n) ** 1.1, 24, 128))
    sides = [max(finest // 6, 8), finest // 2, finest]
    for side in sides:
        axis = (np.arange(side) + 0.5) / side * half_width
        sample = plane.sample(axis + 1j * axis[:, None], values)
        yield Picture(
            half_width,
            sample,
            sample.visible_poles(),
            plane.radius,
            float(branch[0].imag) if len(branch) else None,
            problem.kernel(scenario).radial.singularity,
            provisional=side < finest,
        )


def layer(request: tuple[Picture, str, tuple[float, ...]]) -> Layer:
    picture, name, probe = request
    sample = picture.sample
    with np.errstate(all="ignore"):
        if name == "condition":
            image = np.log10(_mirrored(sample.condition))
        else:
            values = _mirrored(sample.interpolant(probe))
            image = np.angle(values) if name == "phase" else np.log10(np.abs(values))
    unresolved = ~_mirrored(sample.resolved)
    image[unresolved | ~np.isfinite(image)] = np.nan
    finite = image[np.isfinite(image)] if np.isfinite(image).any() else np.zeros(1)
    if name == "phase":
        low, high = -np.pi, np.pi
    else:
        low, high = np.quantile(finite, [0, 1] if name == "condition" else [0.02, 0.98])
        high = max(high, low + 1e-3)
    return Layer(name, picture.half_width, image.astype(np.float32), low, high)


def poles(scenario: Scenario) -> Iterator[Poles]:
    plane = _plane(scenario)
    # B-splines and special functions make each determinant many times dearer.
    dear = scenario.stencil != "none" or scenario.kernel == "poisson"
    if len(problem.nodes(scenario)) > _MAX_NODES_IN_EXTENDED / (3 if dear else 1):
        on_contour = plane.sample(plane.radius * np.exp(0.5j * np.pi * np.linspace(0, 1, 9)))
        if not on_contour.resolved.all():
            raise NotApplicableError(
                "The contour lies where doubles fail, so the poles inside it were not sought.",
                "Use 20 nodes",
                n=20,
            )
    yield Poles(plane.radius, plane.poles, plane.determinant_order, plane.origin_order)


def laurent(scenario: Scenario) -> Iterator[Laurent]:
    plane, nodes, kernel = _plane(scenario), problem.nodes(scenario), problem.kernel(scenario)
    grid = grid_on(scenario.region, 201 if scenario.dim == 1 else 36)
    served = np.ones(len(grid.points), bool)
    if kernel.radial.singularity:
        # Seen from a point far outside the hull, a branch point lies inside the contour.
        reach = kernel.for_sites(nodes).reach(grid.points, nodes)
        served = reach * plane.radius < 0.96
    try:
        series = plane.laurent(problem.data(scenario), grid.points[served])
    except ValueError as error:
        if scenario.radius is not None:
            raise NotApplicableError(str(error), "Use the usual radius", radius=None) from None
        fewer = max(len(nodes) // 2, 3)
        raise NotApplicableError(str(error), f"Use {fewer} nodes", n=fewer) from None
    sizes, noise = np.abs(series.terms).max(axis=0), float(series.noise.max())

    def function(power: int) -> Field:
        values, floor = np.full(len(served), np.nan), noise / plane.radius**power
        values[served] = series.coefficient(power)
        size = np.nanmax(np.abs(values))
        if size < 3 * floor:
            return make_field(
                grid, values * 0, "signed", nodes, caption=f"< {number(3 * floor, 1)}"
            )
        # A spike in one corner should not leave the rest of the map blank.
        most = np.nanquantile(np.abs(values), 0.9)
        scale = most if size > 5 * most > 15 * floor else size
        caption = f"±{number(scale, 2)}{'+' * bool(scale < size)}"
        return Field(grid, values, "signed", -scale, scale, nodes, caption)

    yield Laurent(series.powers, sizes, noise, tuple(map(function, SHOWN_POWERS)))


def probe(scenario: Scenario) -> tuple[float, ...]:
    low, high = scenario.region.bounds
    usual = scenario.region.nearest((low + (high - low) * [0.65, 0.4][: scenario.dim])[None])[0]
    places = 4 - int(np.floor(np.log10(np.min(high - low))))
    return scenario.probe or tuple(usual.round(places).tolist())


def check(scenario: Scenario) -> None:
    """Refuse a scenario that has no ε-plane, or none that can be drawn in reasonable time."""
    kind, n = KERNELS[scenario.kernel], len(problem.nodes(scenario))
    if not kind.analytic:
        why = "does not depend on ε" if kind.scale_free else "is not analytic in ε"
        raise NotApplicableError(
            f"With the {kind.label} kernel the interpolant {why}, so it has no complex ε-plane.",
            "Use the multiquadric",
            kernel="multiquadric",
        )
    if scenario.smoothing != 0 or scenario.centers:
        message = "The complex ε-plane is drawn for interpolation, not for approximation."
        raise NotApplicableError(message, "Interpolate instead", smoothing=0.0, centers=0)
    if n > MAX_NODES:
        raise NotApplicableError(
            f"Each pixel of this picture is a solve, so it is drawn for up to {MAX_NODES} nodes, "
            f"not {n}.",
            "Use 40 nodes",
            n=40,
        )


def _plane(scenario: Scenario) -> EpsilonPlane:
    check(scenario)
    system = problem.system(scenario)
    try:
        return EpsilonPlane(system, scenario.radius)
    except ValueError as error:
        raise NotApplicableError(str(error), "Use the usual radius", radius=None) from None


def _mirrored(quadrant: Array) -> Array:
    """s depends on ε², and is real where that is: each reflection conjugates it."""
    flip = np.conj if np.iscomplexobj(quadrant) else np.asarray
    upper = np.hstack([flip(quadrant[:, ::-1]), quadrant])
    return np.vstack([flip(upper[::-1]), upper])
