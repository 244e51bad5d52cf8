"""The error against ε or N, and the heat equation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.model import budget, needs, problem
from explorer.model.draft import coarser
from explorer.model.equations import methods, posing, solution
from explorer.model.equations.solution import Solution
from explorer.model.equations.spectrum import MAX_EIGENVALUES, Discretisation
from explorer.model.methods import AUTO, DIRECT
from explorer.model.results import Field, NotApplicableError, Notice, Result, Setting, make_field
from explorer.model.selection import sample_points
from explorer.notation import number
from explorer.state.scenario import Scenario
from explorer.state.views import Premise
from rbfcore.diagnostics import SURE, Diagnostics
from rbfcore.errors import RefusalError
from rbfcore.repulsion import volume
from rbfcore.shape.rules import mean_spacing
from rbfcore.shape.select import default_bounds
from rbfcore.solvers.rounding import digits_of
from rbfcore.studies import Row, error_row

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
    if scenario.given == "typed":
        raise solution.unknown()
    if "n" in vars(scenario):
        needs.check(scenario, Premise.SHAPE_PARAMETER)
    elif scenario.nodes == "edited":
        message = "Nodes that were placed by hand cannot be refined."
        raise NotApplicableError(message, "Use Halton nodes", nodes="halton")


def sweep(scenario: Scenario) -> Iterator[Sweep]:
    """Over whichever of ε and N the key leaves out."""
    check_sweep(scenario)
    values: list[Any] = list(SIZES[scenario.dim])
    if (against := "epsilon" if "n" in vars(scenario) else "n") == "epsilon":
        system = problem.kernel_system(problem.at_any_epsilon(scenario))
        values = np.geomspace(*default_bounds(system, mean_spacing(system.lifted)), STEPS).tolist()
    direct, stable = list[Row](), list[Row]()
    for done, value in enumerate(values[:: -1 if against == "epsilon" else 1], 1):
        each = scenario.changed(method=AUTO, **{against: value})
        rows = [_row(each, method) for method in (DIRECT,) * (each.form != "fd")]
        direct += rows * (against == "epsilon")
        sure = rows and rows[0]["rms_error_digits"] >= SURE
        stable.append(rows[0] if sure else _row(each, AUTO))
        if not stable[0]["method"]:
            methods.solved(each)  # Its refusal names a way out.
        span, share = (values[0], values[-1]), done / len(values)
        yield Sweep(against, span, tuple(direct), tuple(stable), share, provisional=share < 1)


def _row(scenario: Scenario, method: str) -> Row:
    blank = {"method": "", "rms_error": math.nan, "rms_error_digits": 0}
    known = {"epsilon": scenario.epsilon, "n": scenario.n}
    try:
        known["n"] = len(posing.nodes(scenario).points)
        if scenario.form == "fd":
            solved = methods.Differenced(scenario)
            _, rms, _ = solution.errors(
                scenario, solved, solution.grid_for(scenario, 0), np.zeros(0)
            )
            digits = digits_of(10.0**-solved.digits * np.abs(solved.at_nodes).max(), rms)
            return {**known, "method": solved.method, "rms_error": rms, "rms_error_digits": digits}
        posed, points = methods.collocation_system(scenario), sample_points(scenario)
        budget.check(method, posed.system)
    except RefusalError:
        return known | blank
    data, truth = posed.scaled_values[:, None], problem.truth(scenario, points)[:, None]
    row = error_row(lambda: Diagnostics(posed.system, data, method), points, truth, False)
    return known | {name: row[name] for name in blank}


def of_matrix(found: Solution | Notice, eigenvalues: bool = True) -> Discretisation | Notice:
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
    """From a bump beside the middle, with u = 0 on the boundary. It gives u at the nodes too."""
    found, time = request
    if isinstance(discrete := of_matrix(found), Notice):
        return discrete
    assert isinstance(found, Solution)
    x, grid = discrete.nodes, coarser(found.residual.grid)
    domain = grid.domain
    (low, high), length = domain.bounds, volume(domain) ** (1 / domain.dim)
    time *= length**2 / (domain.dim * np.pi**2)
    centre = low + (high - low) * ([0.3, 0.35][: domain.dim] if domain.is_convex else 0.23)
    u, cut = discrete.heat(np.exp(-30 * np.sum((x.points - centre) ** 2, axis=1) / length**2), time)
    size = np.abs(u).max()
    caption = f"t = {number(time, 2)}, max |u| {'>' if cut else '='} {number(size, 2)}"
    caption += "; without k²u" * bool(discrete.shift)
    values = methods.linear(x.points, u, grid.points)
    field: Field = make_field(
        grid,
        values,
        "signed",
        x.points[: x.own],
        caption=caption if discrete.sure else "may be noise",
        doubtful=not discrete.sure,
        provisional=found.provisional,
    )
    return Setting((field, u[: x.own]))
