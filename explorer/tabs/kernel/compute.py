"""The kernel itself: its shape, its decay and its matrix."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

import rbfcore
from explorer.model import problem
from explorer.model.grid import grid_on
from explorer.model.kinds import kind_of
from explorer.model.pictures import plane
from explorer.model.problem.slices import padded, position
from explorer.model.results import Field, NotApplicableError, Result, make_field
from explorer.model.scheduling import fits
from explorer.notation import number, superscript
from explorer.state.choices import MAX_N
from explorer.state.faults import with_scale
from explorer.state.scenario import Scenario
from explorer.state.views import Ability
from explorer.tabs.kernel import profiles
from explorer.tabs.kernel.settings import Settings
from rbfcore import Kernel
from rbfcore.domains import Domain
from rbfcore.toolkit.analysis import log_far_field
from rbfcore.toolkit.arrays import EPS, Array
from rbfcore.toolkit.fits import System

LOST = "its shape is lost in rounding"
_IMAGE_SIDE = 256
# The adapted B-spline is built on the first few nodes; its rate does not depend on their number.
_MAX_KNOTS = 150


@dataclass(frozen=True, eq=False)
class Profile(Result):
    radii: Array
    curves: dict[str, Array]
    """The values by label, the present kernel's first."""
    doubtful: bool
    words: str


@dataclass(frozen=True, eq=False)
class Translate(Result):
    field: Field
    peak: Array
    """The translate's value at its centre."""


@dataclass(frozen=True, eq=False)
class Lifted(Result):
    scale: Field
    heights: Array


@dataclass(frozen=True, eq=False)
class Curve:
    logs: Array
    rate: float
    """This is the predicted slope, or −∞ if there is none."""


@dataclass(frozen=True, eq=False)
class Decay(Result):
    log_radii: Array
    curves: tuple[Curve, ...]
    """The kernel's, and that of the B-spline on the nodes if there are polynomials."""


@dataclass(frozen=True, eq=False)
class Matrix(Result):
    image: Array
    n: int
    nonzero_share: float | None
    """It is given if `image` is the sparsity pattern."""
    eigenvalues: Array
    """They are sorted by falling magnitude."""
    noise: float
    """Eigenvalues below this are rounding error."""
    words: str
    """They say how it differs from the kernel's matrix at the nodes."""


def profile(scenario: Scenario) -> Profile:
    system = _system(scenario)
    kernels: list[Any] = [system.kernel, *profiles.others(scenario)]
    support = 1.15 * max(each.support_radius for each in kernels)
    radii = np.linspace(0, support if support < 3 * system.diameter else system.diameter, 301)
    curves: dict[str, Array] = {}
    for each in kernels:
        label = each.radial.label
        curves[f"{label}, usual" if label in curves else label] = _along_axis(system, each, radii)
    own = curves[system.kernel.radial.label]
    noise = EPS * system.kernel.rounding_scale(np.abs(own).max(), system.diameter)
    words = f"{_words(scenario, system)} {kind_of(scenario).kernel_remark}".strip()
    return Profile(radii, curves, bool(np.ptp(own) < 1e3 * noise), words)


def _along_axis(system: System, kernel: Kernel, radii: Array) -> Array:
    dim = system.lifted.shape[1]
    ray = np.outer(radii, np.eye(dim)[0])
    return kernel.between(ray, np.zeros((1, dim)), kernel.epsilon**2)[:, 0]


def translate(scenario: Scenario) -> Translate:
    system = _system(scenario)
    kernel, grid = system.kernel, grid_on(scenario.region, 801 if scenario.dim == 1 else 101)
    middle, far = _along_axis(system, kernel, np.array([0, system.diameter]))
    points, mode = padded(grid.points, position(scenario.data)), Settings.of(scenario).translate
    if mode == "several":
        spread = _inner_grid(scenario.region, 5 if scenario.dim == 1 else 9)
        centre = padded(scenario.region.nearest(spread), position(scenario.data))
    else:
        centre = np.array([plane.probe(scenario)])
    peak = np.full(len(centre), middle)
    translates, others = kernel.matrix(points, system.sites if mode == "spline" else centre), None
    noise = EPS * kernel.rounding_scale(np.abs(translates).max(), system.diameter)
    if mode == "spline":
        weights, centre = _spline_weights(system, centre[0]), system.sites
        values, peak = translates @ weights, kernel.matrix(centre, centre) @ weights
        noise *= np.abs(weights).sum()
    elif scenario.dim == 1:
        values, others = translates[:, len(centre) // 2], translates.T if len(centre) > 1 else None
    else:
        # Where they overlap, the one that stands out is seen.
        values = translates.max(axis=1) if far < middle else translates.min(axis=1)
    doubtful = bool(np.ptp(values) < 1e3 * noise)
    field = make_field(
        grid,
        values,
        "plain",
        centre[:, :2],
        fault=problem.fault(scenario),
        axes_info=problem.axes_info(scenario),
        caption=LOST if doubtful else "",
        doubtful=doubtful,
        others=others,
    )
    return Translate(field, peak)


def _inner_grid(domain: Domain, count: int) -> Array:
    low, high = domain.bounds
    return low + (high - low) * (0.15 + 0.7 * rbfcore.points.uniform(count, domain.dim))


def _spline_weights(system: System, point: Array) -> Array:
    """Take 1 at the nearest node and 0 elsewhere, and project out the polynomials."""
    if not 0 < len(system.polynomials) < len(system):
        message = "A B-spline on the nodes annihilates polynomials, and fewer than there are nodes."
        raise NotApplicableError(message, "Use degree 1", degree=1)
    node, q = (
        np.argmin(np.linalg.norm(system.sites - point, axis=1)),
        np.linalg.qr(system.polynomial_block)[0],
    )
    return np.eye(1, len(system), int(node))[0] - q @ q[node]


def lifted(scenario: Scenario) -> Lifted:
    _check_size(scenario)
    scale = problem.scale_function(scenario)
    if not scale:
        message = "A scale function c lifts each node to (x, c(x)). There is none at present."
        if scenario.whole_region.dim > 2:
            message = "A scale function takes one or two coordinates."
            raise NotApplicableError(message, "Use a test function", data=None)
        if "scale" in (kind := kind_of(scenario)).refuses:
            offer, changes = kind.way_out
            message = f"{kind.subject} takes no scale function."
            raise NotApplicableError(message, f"{offer} and use the kink", scale="kink", **changes)
        if scenario.data:
            raise NotApplicableError(message, "Type one", **with_scale(scenario, "formula"))
        raise NotApplicableError(message, "Use the kink", scale="kink")
    nodes, grid = (
        problem.nodes(scenario),
        grid_on(scenario.region, 801 if scenario.dim == 1 else 101),
    )
    lift = problem.kernel(problem.at_any_epsilon(scenario)).lift
    strength = scenario.scale_strength if scenario.scale == "formula" else 1.0
    values, heights = strength * scale(grid.points), strength * scale(nodes)
    fill, separation = problem.spacing(scenario)
    raised = lift(np.unique(nodes, axis=0))
    # Lifting lengthens every distance, so the grid's distance is at least the exact plain one.
    after = max(rbfcore.fill_distance(raised, lift(grid.points)), fill)
    caption = (
        f"h {number(fill, 2)} → {number(after, 2)}, "
        f"q {number(separation, 2)} → {number(rbfcore.separation_distance(raised), 2)}"
    )
    return Lifted(
        problem.field(scenario, grid, values, "plain", caption=caption, to_scale=True), heights
    )


def decay(scenario: Scenario) -> Iterator[Decay]:
    system = _system(scenario)
    kernel = system.kernel
    if len(system) > _MAX_KNOTS:
        knots = np.random.default_rng(0).permutation(system.sites)[:_MAX_KNOTS]
        system = System.checked(knots, kernel, system.degree)
    unit = max(1 / kernel.epsilon, system.diameter)
    nearest = min(0.01 * system.diameter, 0.1 / kernel.epsilon)
    farthest = 1e3 * unit if math.isfinite(kernel.growth) else system.diameter + 12 / kernel.epsilon
    log_radii = np.linspace(np.log10(nearest), np.log10(farthest), 120)
    plain, adapted = log_far_field(system, 10**log_radii)
    curves = [Curve(plain, kernel.growth)]
    if adapted is not None and kind_of(scenario).can(Ability.SYSTEM_OF_VALUES):
        # Differences of an oscillating tail are no smaller than the tail.
        gain = 0 if kernel.radial.oscillates else system.degree + 1
        curves.append(Curve(adapted, kernel.growth - gain))
    yield Decay(log_radii, tuple(curves))


def matrix(scenario: Scenario) -> Iterator[Matrix]:
    system, kind = _system(scenario), kind_of(scenario)
    kind.check(scenario)
    a = kind.matrix(scenario, fits.verified(scenario) if scenario.smoothed else None)
    n = len(a)
    eigenvalues = linalg.eigvalsh(a)
    scale = system.kernel.rounding_scale(np.abs(a).max(), system.diameter)
    noise = 4 * EPS * max(np.abs(eigenvalues).max(), np.sqrt(n) * scale)
    starts = np.linspace(0, n, min(n, _IMAGE_SIDE), endpoint=False).astype(int)
    share = float(np.mean(a != 0)) if system.kernel.support_radius < system.diameter else None
    if share is None:
        image = a[np.ix_(starts, starts)]
    else:
        order = reverse_cuthill_mckee(sparse.csr_matrix(a), symmetric_mode=True)
        pattern = a[np.ix_(order, order)] != 0
        image = np.logical_or.reduceat(np.logical_or.reduceat(pattern, starts, 0), starts, 1)
    ordered = eigenvalues[np.argsort(-np.abs(eigenvalues))]
    yield Matrix(image.astype(np.float32), n, share, ordered, noise, kind.words(scenario))


def _system(scenario: Scenario) -> System:
    _check_size(scenario)
    if not problem.kernel(scenario).epsilon:
        raise NotApplicableError(
            "At ε = 0 the kernel is a constant.", "Raise ε", epsilon=scenario.default_epsilon
        )
    return problem.kernel_system(scenario)


def _check_size(scenario: Scenario) -> None:
    if problem.is_large(scenario):
        message = f"The kernel and its matrix are drawn for up to {MAX_N:,} sites."
        raise NotApplicableError(message, "Use a test function", data=None)


def _words(scenario: Scenario, system: System) -> str:
    kernel, radial, dim = system.kernel, system.kernel.radial, system.sites.shape[1]
    if not kernel.is_definite(dim):
        order = kernel.why_not_definite(dim)
    else:
        kind = (
            f"Conditionally positive definite of order {kernel.order}"
            if kernel.order
            else "Positive definite"
        )
        where = "every dimension" if radial.max_dim == math.inf else f"up to {radial.max_dim:g}D"
        if scenario.kernel == "formula":
            where = f"{dim}D"
        order = f"{kind}, in {where}."
    if radial.p != 2 and system.lifted.shape[1] > 1:
        smoothness = "Its smoothness is that of the norm at best."
    elif radial.smoothness == math.inf:
        smoothness = "Infinitely smooth."
    elif radial.smoothness:
        smoothness = f"Smoothness C{superscript(int(radial.smoothness))}."
    else:
        smoothness = "Continuous, with a corner at its centre."
    compact = kernel.support_radius < math.inf
    support = f"Zero beyond r = {number(kernel.support_radius)}." if compact else "Global support."
    if scenario.kernel == "formula":
        support += " These are numerical findings, not proofs."
    return f"{order} {smoothness} {support}"
