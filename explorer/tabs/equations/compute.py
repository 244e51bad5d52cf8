"""This module computes the error against ε or N, and the heat equation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.model import needs, problem
from explorer.model.equations import methods, posing
from explorer.model.equations.methods import method_of
from explorer.model.equations.methods.base import SweepPoint
from explorer.model.equations.nodal import piecewise_linear
from explorer.model.equations.solution import Solution
from explorer.model.equations.spectrum import MAX_EIGENVALUES, Discretisation
from explorer.model.methods import AUTO, DIRECT
from explorer.model.results import Field, NotApplicableError, Notice, Result, Setting, make_field
from explorer.model.scheduling.draft import coarser
from explorer.notation import number
from explorer.state.scenario import Scenario
from explorer.state.views import Premise
from rbfcore.errors import RefusalError
from rbfcore.toolkit.analysis import RELIABLE_DIGITS, Row, default_bounds
from rbfcore.toolkit.geometry import mean_spacing, volume

SIZES = {1: (5, 9, 17, 33, 65), 2: (16, 36, 81, 169, 361, 729)}
STEPS = 25


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    against: str
    span: tuple[float, float]
    direct: tuple[Row, ...]
    stable: tuple[Row, ...]
    progress: float


def check_sweep(scenario: Scenario) -> None:
    posing.check(scenario)
    posing.require_exact_solution(scenario)
    if "n" in vars(scenario):
        needs.check(scenario, Premise.SHAPE_PARAMETER)
    elif scenario.nodes == "edited":
        message = "Nodes that were placed by hand cannot be refined."
        raise NotApplicableError(message, "Use Halton nodes", nodes="halton")


def sweep(scenario: Scenario) -> Iterator[Sweep]:
    """Yield the error over whichever of ε and N the key leaves out, one more point at a time."""
    check_sweep(scenario)
    against = "epsilon" if "n" in vars(scenario) else "n"
    values: list[Any] = _epsilons(scenario) if against == "epsilon" else list(SIZES[scenario.dim])
    span = min(values), max(values)
    direct, stable = list[Row](), list[Row]()
    for done, value in enumerate(values, 1):
        each = scenario.changed(method=AUTO, **{against: value})
        row = _row(each, DIRECT) if method_of(each).has_solvers else None
        if row and against == "epsilon":
            direct.append(row)
        if not row or row["rms_error_digits"] < RELIABLE_DIGITS:
            row = _row(each, AUTO)
        stable.append(row)
        if not stable[0]["method"]:
            methods.solved(each)  # Its refusal names a way out.
        share = done / len(values)
        yield Sweep(against, span, tuple(direct), tuple(stable), share, provisional=share < 1)


def _epsilons(scenario: Scenario) -> list[float]:
    """List the sweep's values of ε. The largest, which is the cheapest, comes first."""
    system = problem.kernel_system(problem.at_any_epsilon(scenario))
    return np.geomspace(*default_bounds(system, mean_spacing(system.lifted)), STEPS).tolist()[::-1]


def _row(scenario: Scenario, solver: str) -> Row:
    n = scenario.n
    try:
        n = len(posing.nodes(scenario).points)
        point = method_of(scenario).sweep_point(scenario, solver)
    except RefusalError:
        point = SweepPoint("", math.nan, 0)
    return {"epsilon": scenario.epsilon, "n": n, **point._asdict()}


def of_matrix(found: Solution | Notice, eigenvalues: bool = True) -> Discretisation | Notice:
    """Return the solution's matrix, or the reason why a view of it cannot be drawn."""
    if isinstance(found, Notice):
        return found
    if found.discrete is None or (eigenvalues and found.discrete.eigenvalues is None):
        message = f"This is drawn for up to {MAX_EIGENVALUES} interior nodes."
        return Notice(message, "Use 400 nodes", {"n": 400})
    return found.discrete


def weights(discrete: Discretisation, focus: int | None) -> list[Row]:
    row = discrete.stencil(focus)[1]
    return [
        {**dict(zip("xy", point, strict=False)), "weight": weight}
        for point, weight in zip(discrete.nodes.points.tolist(), row.tolist(), strict=True)
        if weight
    ]


def eigenvalues(discrete: Discretisation) -> list[Row]:
    assert discrete.eigenvalues is not None
    values = np.sort(discrete.eigenvalues)[::-1].tolist()
    return [{"real": each.real, "imaginary": each.imag} for each in values]


def heat(request: tuple[Solution | Notice, float]) -> Setting | Notice:
    """Spread a bump beside the middle, with u = 0 on the boundary. Return u at the nodes too."""
    found, time = request
    if isinstance(discrete := of_matrix(found), Notice):
        return discrete
    assert isinstance(found, Solution)
    x, grid = discrete.nodes, coarser(found.residual.grid)
    domain = grid.domain
    (low, high), length = domain.bounds, volume(domain) ** (1 / domain.dim)
    time *= length**2 / (domain.dim * np.pi**2)
    # The first place would lie in the hole of the annulus.
    place = [0.3, 0.35][: domain.dim] if domain.is_convex else 0.23
    centre = low + (high - low) * place
    u, cut = discrete.heat(np.exp(-30 * np.sum((x.points - centre) ** 2, axis=1) / length**2), time)
    size = np.abs(u).max()
    caption = f"t = {number(time, 2)}, max |u| {'>' if cut else '='} {number(size, 2)}"
    if discrete.shift:
        caption += f"; without {discrete.shift_name}u"
    values = piecewise_linear(x.points, u, grid.points)
    field: Field = make_field(
        grid,
        values,
        "signed",
        x.points[: x.own],
        caption=caption if discrete.reliable else "may be noise",
        doubtful=not discrete.reliable,
        provisional=found.provisional,
    )
    return Setting((field, u[: x.own]))
