"""How the error falls as nodes are added."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from explorer.model import budget, methods, problem
from explorer.model.grid import grid_on
from explorer.model.results import NotApplicableError, Notice, Result
from explorer.state.scenario import Scenario
from explorer.tabs.convergence.settings import Settings
from rbfcore.errors import RefusalError
from rbfcore.kernels import KERNELS
from rbfcore.points import DISTRIBUTIONS
from rbfcore.studies import Row, Smoothing, expected_rate, fitted_rate, node_row, with_rates
from rbfcore.system import System

# As in Fasshauer's tables: each grid halves the spacing of the one before.
SIZES = {1: (3, 5, 9, 17, 33, 65), 2: (9, 25, 81, 289, 1089)}


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    rows: list[Row]
    fitted: float
    expected: float


@dataclass(frozen=True, eq=False)
class Convergence(Result):
    series: tuple[Series, ...]
    dim: int
    progress: float
    offer: Notice | None = None
    """To go on, if a row is past the budget."""


def check(scenario: Scenario) -> None:
    if scenario.data:
        message = "Convergence is studied on a known function, which can be sampled anywhere."
        raise NotApplicableError(message, "Use a test function", data=None)
    problem.check_values_only(scenario)
    if scenario.nodes == "edited":
        message = "Nodes that were placed by hand cannot be refined."
        raise NotApplicableError(message, "Use Halton nodes", nodes="halton")
    if scenario.centers:
        message = "Convergence is studied for interpolation and ridge regression."
        raise NotApplicableError(message, "Interpolate instead", centers=0)


def study(scenario: Scenario) -> Iterator[Convergence]:
    """All series advance together, so that the picture is useful early."""
    check(scenario)
    variants, sizes = _variants(scenario), SIZES[scenario.dim]
    tables: dict[str, list[Row]] = {label: [] for label in variants}
    expected = {
        label: expected_rate(problem.kernel(each), each.dim, Settings.of(each).stationary)
        for label, each in variants.items()
    }
    steps = [(n, label) for n in sizes for label in variants]
    offer = None
    for done, (n, label) in enumerate(steps, 1):
        try:
            row, further = _row(variants[label].changed(n=n), tables[label])
            tables[label].append(row)
            offer = further or offer
        except NotApplicableError:
            # Greedy nodes run out before the largest sizes.
            if n == sizes[0]:
                raise
        series = tuple(
            Series(name, with_rates(rows), fitted_rate(rows), expected[name])
            for name, rows in tables.items()
        )
        share = done / len(steps)
        yield Convergence(series, scenario.dim, share, offer, provisional=share < 1)


def _variants(scenario: Scenario) -> dict[str, Scenario]:
    kernels = [scenario.kernel, *(name for name in Settings.of(scenario).versus if name in KERNELS)]
    kinds = [
        scenario.nodes,
        *(name for name in Settings.of(scenario).versus if name not in KERNELS),
    ]

    def label(each: Scenario) -> str:
        parts = [KERNELS[each.kernel].label] * (len(set(kernels)) > 1 or len(set(kinds)) == 1)
        return ", ".join(parts + [DISTRIBUTIONS[each.nodes][0]] * (len(set(kinds)) > 1))

    variants = [scenario.changed(kernel=name) for name in kernels]
    variants += [scenario.changed(nodes=name) for name in kinds]
    return {label(each): each for each in variants}


def _row(scenario: Scenario, before: list[Row]) -> tuple[Row, Notice | None]:
    """The next row, and the way to it if it is past the budget."""
    fill, kernel = problem.spacing(scenario)[0], problem.kernel(scenario)
    if Settings.of(scenario).stationary and before and not kernel.radial.scale_free:
        kernel = kernel.with_epsilon(kernel.epsilon * before[0]["fill_distance"] / fill)
    nodes = problem.nodes(scenario)
    grid = grid_on(scenario.region, 1000 if scenario.dim == 1 else 40)
    points = grid.points[grid.inside]
    smoothing: Smoothing = "auto" if scenario.smoothing is None else scenario.smoothing
    row_by = partial(
        node_row,
        nodes,
        problem.data(scenario)[:, None],
        kernel,
        scenario.degree,
        smoothing,
        points=points,
        truth=problem.truth(scenario, points)[:, None],
        fill=fill,
    )
    try:
        system = System.checked(nodes, kernel, scenario.degree, float(smoothing != 0))
        budget.check(scenario.method, system)
    except NotApplicableError as refusal:
        if not before:
            raise
        blank = {name: 0 if name.endswith("digits") else math.nan for name in before[-1]}
        known = {"n": len(nodes), "fill_distance": fill, "epsilon": kernel.epsilon}
        return {**blank, **known, "method": "", "note": str(refusal)}, refusal.notice
    except RefusalError:
        return row_by(method=scenario.method), None  # Its note gives the reason.
    row = row_by(method=scenario.method)
    if scenario.method != methods.AUTO or row["method"] != methods.DIRECT or _is_sure(row):
        return row, None
    # The library's sweeps give each of their many fits less than the page's budget.
    if budget.affords(scenario.method, system):
        return row_by(method=methods.EXTENDED), None
    return row, budget.offer(system, f"With {len(nodes):,} nodes, more digits")


def _is_sure(row: Row) -> bool:
    return bool(row["digits"] and row["condition_digits"])
