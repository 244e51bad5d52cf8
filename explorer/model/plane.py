"""Pictures of the complex ε-plane and its poles."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.model import problem
from explorer.model.results import NotApplicableError, Result
from explorer.state.scenario import Scenario
from rbfcore.arrays import Array
from rbfcore.errors import RefusalError
from rbfcore.kernels import KERNELS
from rbfcore.plane.epsilon_plane import EpsilonPlane
from rbfcore.plane.sample import PlaneSample

MAX_NODES = 120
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


def pictures(scenario: Scenario) -> Iterator[Picture]:
    """Of the condition number alone, coarse to fine."""
    return _pictures(scenario, with_values=False)


def pictures_with_values(scenario: Scenario) -> Iterator[Picture]:
    """These carry the interpolant too."""
    return _pictures(scenario, with_values=True)


def _pictures(scenario: Scenario, with_values: bool) -> Iterator[Picture]:
    plane, n = epsilon_plane(scenario, None), len(problem.nodes(scenario))
    branch = plane.branch_points()
    half_width = plane.radius * (3 if len(branch) else 2.2)
    values = problem.data(scenario) if with_values else None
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
            problem.kernel(problem.at_any_epsilon(scenario)).radial.singularity,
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
    plane = epsilon_plane(scenario, scenario.radius)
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


def probe(scenario: Scenario) -> tuple[float, ...]:
    low, high = scenario.region.bounds
    default = scenario.region.nearest((low + (high - low) * [0.65, 0.4][: scenario.dim])[None])[0]
    places = 4 - int(np.floor(np.log10(np.min(high - low))))
    return scenario.probe or tuple(default.round(places).tolist())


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


def epsilon_plane(scenario: Scenario, radius: float | None) -> EpsilonPlane:
    check(scenario)
    system = problem.system(problem.at_any_epsilon(scenario))
    try:
        return EpsilonPlane(system, radius)
    except RefusalError as error:
        raise NotApplicableError(str(error), "Use the usual radius", radius=None) from None


def _mirrored(quadrant: Array) -> Array:
    """s depends on ε², and is real where that is: each reflection conjugates it."""
    flip = np.conj if np.iscomplexobj(quadrant) else np.asarray
    upper = np.hstack([flip(quadrant[:, ::-1]), quadrant])
    return np.vstack([flip(upper[::-1]), upper])
