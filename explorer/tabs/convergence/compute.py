"""How the error falls as nodes are added."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from explorer.model import methods, needs, problem
from explorer.model.grid import grid_on
from explorer.model.kinds import kind_of
from explorer.model.pictures.rows import fitted_row
from explorer.model.results import NotApplicableError, Notice, Result
from explorer.model.scheduling import budget
from explorer.state.scenario import Scenario
from explorer.state.views import Ability
from explorer.tabs.convergence import higher
from explorer.tabs.convergence.settings import STUDY_VIEW, Settings
from rbfcore import Kernel
from rbfcore.errors import RefusalError
from rbfcore.studies import fitted_rate
from rbfcore.toolkit.analysis import Diagnostics, Row, Smoothing, node_row, with_rates
from rbfcore.toolkit.arrays import EPS, Array
from rbfcore.toolkit.fits import System
from rbfcore.toolkit.registries import DISTRIBUTIONS, KERNELS

# As in Fasshauer's tables: each grid halves the spacing of the one before.
SIZES = {1: (3, 5, 9, 17, 33, 65), 2: (9, 25, 81, 289, 1089)}
FURTHER = {1: (129, 257, 513, 1025, 2049, 4097), 2: (4225, 16641, 66049)}
"""These are solved in double precision while that gives digits, and past 5,000 only sparsely."""
_MAX_CHECKED, _MAX_QUICK = 100, 1089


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
    """It offers to go on, if a row is past the budget."""
    remark: str = ""
    """It says why a series stops short of the largest size."""


def check(scenario: Scenario) -> None:
    needs.check_view(scenario, STUDY_VIEW)


def study(scenario: Scenario) -> Iterator[Convergence]:
    """Yield the study after each row. All series advance together, for an early picture."""
    check(scenario)
    variants, own = _variants(scenario), Settings.of(scenario)
    dim = own.space or scenario.dim
    usual = tuple(n for n in (SIZES | higher.SIZES)[dim] if n <= _MAX_QUICK)
    sizes = (higher.SIZES.get(dim) or usual + FURTHER[dim]) if own.further else usual
    tables: dict[str, list[Row]] = {label: [] for label in variants}
    expected = {label: _expected(each, dim) for label, each in variants.items()}
    steps = [(n, label) for n in sizes for label in variants]
    offer, remark = None, ""
    for done, (n, label) in enumerate(steps, 1):
        try:
            each, before = variants[label].with_n(n), tables[label]
            if n in usual:
                row, further = _row(each, before)
                before.append(row)
                offer = further or offer
            elif not before[-1]["rms_error_digits"]:
                remark = f"no more nodes: the error with {before[-1]['n']:,} is not verified"
            elif method := _cheap_method(each, before):
                before.append(_row(variants[label].changed(method=method).with_n(n), before)[0])
            else:
                remark = f"more than {before[-1]['n']:,} nodes would take too long"
        except NotApplicableError as refusal:
            # Greedy nodes run out before the largest sizes, which only ends their series.
            if n == sizes[0] and label != steps[0][1]:
                raise NotApplicableError(str(refusal), "Drop the comparison", versus=()) from None
            if n == sizes[0]:
                raise
        series = tuple(
            Series(name, with_rates(rows), fitted_rate(rows), expected[name])
            for name, rows in tables.items()
        )
        share = done / len(steps)
        yield Convergence(series, dim, share, offer, remark, provisional=share < 1)


def _expected(scenario: Scenario, dim: int) -> float:
    return kind_of(scenario).expected_rate(scenario, dim, Settings.of(scenario).stationary)


def _cheap_method(scenario: Scenario, before: list[Row]) -> str:
    """Return a method for a size past the usual ones, or "" if it would take long."""
    if Settings.of(scenario).space:
        return methods.DIRECT
    if not problem.kernel(scenario).epsilon:
        return ""
    return kind_of(scenario).method_for_many_nodes(scenario, _kernel(scenario, before))


def _kernel(scenario: Scenario, before: list[Row]) -> Kernel:
    kernel = problem.kernel(scenario)
    if not (Settings.of(scenario).stationary and before) or kernel.radial.scale_free:
        return kernel
    fill = problem.spacing(scenario)[0]
    return kernel.with_epsilon(kernel.epsilon * before[0]["fill_distance"] / fill)


def _variants(scenario: Scenario) -> dict[str, Scenario]:
    kernels = [scenario.kernel, *(name for name in Settings.of(scenario).versus if name in KERNELS)]
    placings = [
        scenario.nodes,
        *(name for name in Settings.of(scenario).versus if name not in KERNELS),
    ]

    def label(each: Scenario) -> str:
        kernel, nodes = each.kernel_kind.label, DISTRIBUTIONS[each.nodes][0]
        if len(set(placings)) == 1:
            return kernel
        return f"{kernel}, {nodes}" if len(set(kernels)) > 1 else nodes

    variants = [scenario.changed(kernel=name) for name in kernels]
    variants += [scenario.changed(nodes=name) for name in placings]
    return {label(each): each for each in variants}


def _row(scenario: Scenario, before: list[Row]) -> tuple[Row, Notice | None]:
    """Return the next row, and the offer to go on if it is past the budget."""
    if space := Settings.of(scenario).space:
        return higher.row(scenario, space, before, Settings.of(scenario).stationary), None
    fill, kernel = problem.spacing(scenario)[0], _kernel(scenario, before)
    nodes = problem.nodes(scenario)
    grid = grid_on(scenario.region, 1000 if scenario.dim == 1 else 40)
    points = grid.points[grid.inside]
    if not kind_of(scenario).can(Ability.SYSTEM_OF_VALUES):
        own = scenario.changed(epsilon=kernel.epsilon)
        return fitted_row(own, points) | {"fill_distance": fill}, None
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
    if (
        scenario.method == methods.AUTO
        and row["method"] == methods.DIRECT
        and not _is_reliable(row)
    ):
        # The library's sweeps give each of their many fits less than the page's budget.
        if not budget.affords(scenario.method, system):
            return row, budget.offer(system, f"With {len(nodes):,} nodes, more digits")
        row = row_by(method=methods.EXTENDED)
    # A second solve is spent on many nodes only if they have done no good.
    suspect = len(nodes) <= _MAX_CHECKED or (before and row["rms_error"] > before[-1]["rms_error"])
    if row["method"] == methods.EXTENDED and smoothing == 0 and suspect:
        row = _with_rounding_of_data(row, system, problem.data(scenario), points)
    return row, None


def _with_rounding_of_data(row: Row, system: System, data: Array, points: Array) -> Row:
    """Mark a row whose error may be only the data's last bits, magnified by the fit."""
    bits = EPS * data * np.random.default_rng(0).choice([-1, 1], len(data))
    fit = Diagnostics(system, bits[:, None], methods.EXTENDED)
    if fit.errors(points, np.zeros((len(points), 1)))[0].value < 0.05 * row["rms_error"]:
        return row
    note = f"With {len(data):,} nodes, the error may be the data's own rounding, magnified."
    return row | {"rms_error_digits": 0, "max_error_digits": 0, "note": note}


def _is_reliable(row: Row) -> bool:
    return bool(row["digits"] and row["condition_digits"])
