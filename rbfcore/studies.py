"""Sweeps over ε and over N. Each returns a plain table: a list of rows that are dictionaries.

`progress(done, total)` is called after each row. Once `cancel()` is true, the rows that are
finished are returned. With an `executor`, such as a process pool or Dask's
`client.get_executor()`, the rows are computed there.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from functools import partial
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from rbfcore import solvers
from rbfcore.arrays import Array, as_columns, as_finite, as_points
from rbfcore.diagnostics import Diagnostics, Figure, check_points
from rbfcore.domains import Domain
from rbfcore.errors import RefusalError
from rbfcore.geometry import fill_distance
from rbfcore.kernels.base import Kernel, checked_kernel
from rbfcore.system import System

__all__ = ["expected_rate", "fitted_rate", "sweep_epsilon", "sweep_nodes"]

Row = dict[str, Any]
Function = Callable[[Array], ArrayLike]
Smoothing = float | Literal["auto"]

_UNKNOWN = Figure(math.nan, 0)


def sweep_epsilon(
    x: ArrayLike,
    y: ArrayLike,
    kernel: Kernel,
    epsilons: ArrayLike,
    *,
    f: Function | None = None,
    points: ArrayLike | None = None,
    degree: int | None = None,
    smoothing: Smoothing = 0.0,
    method: str = "auto",
    progress: Callable[[int, int], Any] | None = None,
    cancel: Callable[[], bool] | None = None,
    executor: futures.Executor | None = None,
) -> list[Row]:
    """A row for each ε: `epsilon`, `method`, `digits`, `note`, and five figures.

    Those are `rms_error` and `max_error` against `f`, and `power`, the power function's maximum,
    all at `points`; `loocv`, as a root mean square; and `condition`. Each has its own digits, as
    `loocv_digits` and so on, and is NaN where it does not exist. `method="auto"` uses doubles
    where they give a figure three digits, and extended precision elsewhere.
    """
    solvers.solver(method)
    by_gcv = isinstance(smoothing, str) and smoothing == "auto"
    system = System.checked(x, kernel, degree, 1.0 if by_gcv else smoothing)
    data = as_columns(y, len(system))
    where, truth = check_points(system, points, f, data)
    tasks = [
        partial(epsilon_row, system.with_epsilon(each), data, method, by_gcv, where, truth, where)
        for each in as_finite(epsilons, "epsilons").ravel().tolist()
    ]
    return _run(tasks, progress, cancel, executor)


def sweep_nodes(
    node_sets: Iterable[ArrayLike],
    f: Function,
    kernel: Kernel,
    points: ArrayLike,
    *,
    stationary: bool = False,
    domain: Domain | None = None,
    degree: int | None = None,
    smoothing: Smoothing = 0.0,
    method: str = "auto",
    progress: Callable[[int, int], Any] | None = None,
    cancel: Callable[[], bool] | None = None,
    executor: futures.Executor | None = None,
) -> list[Row]:
    """A row for each set of nodes, with the errors against `f` at `points`.

    Rows have `n`, `fill_distance` (in `domain`, by default the unit cube), `epsilon`, `method`,
    `digits`, `note`, `rms_error`, `max_error` and `condition` as in `sweep_epsilon`, and `rate`:
    the order in the fill distance of the RMS error since the row before. A `stationary` sweep
    starts from the kernel's ε and keeps ε times the fill distance fixed.
    """
    solvers.solver(method)
    where = as_points(points)
    sets = [as_points(each, "The nodes", where.shape[1]) for each in node_sets]
    fills = [fill_distance(each, domain) for each in sets]
    truth, kernel = as_columns(f(where), len(where)), checked_kernel(kernel)
    tasks = []
    for x, fill in zip(sets, fills, strict=True):
        each = kernel.with_epsilon(kernel.epsilon * fills[0] / fill) if stationary else kernel
        problem = x, as_columns(f(x), len(x)), each, degree, smoothing
        tasks.append(partial(node_row, *problem, method, where, truth, fill))
    return with_rates(_run(tasks, progress, cancel, executor))


def fitted_rate(rows: Sequence[Row]) -> float:
    """The slope of log RMS error against log fill distance, over the last three sure rows."""
    sure = [row for row in rows if row["rms_error_digits"]][-3:]
    logs = np.log([[row["fill_distance"], row["rms_error"]] for row in sure]).reshape(-1, 2)
    return float(np.polyfit(logs[:, 0], logs[:, 1], 1)[0]) if len(set(logs[:, 0])) > 1 else math.nan


def expected_rate(kernel: Kernel, dim: int, stationary: bool = False) -> float:
    """The order in the fill distance that theory gives the RMS error, for f in the native space.

    It is infinite for spectral convergence, 0 where the error stalls, and NaN where not known.
    Smoother functions often do better.
    """
    radial = checked_kernel(kernel).radial
    if kernel is not radial or not kernel.is_definite(dim):
        return math.nan
    if stationary and not radial.scale_free:
        return math.nan if kernel.order else 0.0
    return radial.power_order + dim / 2


def epsilon_row(
    system: System,
    data: Array,
    method: str,
    by_gcv: bool,
    points: Array,
    truth: Array | None,
    power_points: Array,
) -> Row:
    def measure(figures: dict[str, Figure]) -> Diagnostics:
        fit = Diagnostics(system, data, method, by_gcv)
        if truth is not None:
            figures["rms_error"], figures["max_error"] = fit.errors(points, truth)
        figures["condition"] = fit.condition()
        if system.has_native_space:
            figures["power"] = fit.power(power_points)
        figures["loocv"] = fit.loocv()
        return fit

    return {"epsilon": system.kernel.epsilon, **_row(measure, "loocv", "power")}


def node_row(
    x: Array,
    data: Array,
    kernel: Kernel,
    degree: int | None,
    smoothing: Smoothing,
    method: str,
    points: Array,
    truth: Array,
    fill: float,
) -> Row:
    def measure(figures: dict[str, Figure]) -> Diagnostics:
        by_gcv = smoothing == "auto"
        system = System.checked(x, kernel, degree, 1.0 if by_gcv else smoothing)
        fit = Diagnostics(system, data, method, by_gcv)
        figures["rms_error"], figures["max_error"] = fit.errors(points, truth)
        figures["condition"] = fit.condition()
        return fit

    return {"n": len(x), "fill_distance": fill, "epsilon": kernel.epsilon, **_row(measure)}


def with_rates(rows: list[Row]) -> list[Row]:
    rates = [math.nan, *(fitted_rate(pair) for pair in pairwise(rows))]
    return [{**row, "rate": rate} for row, rate in zip(rows, rates, strict=False)]


def _row(measure: Callable[[dict[str, Figure]], Diagnostics], *further: str) -> Row:
    """One fit that fails should not cost the rest of a long sweep."""
    figures = dict.fromkeys(("rms_error", "max_error", *further, "condition"), _UNKNOWN)
    try:
        solver = measure(figures).used
        row = {"method": solver.method, "digits": solver.digits, "note": ""}
    except RefusalError as error:
        row = {"method": "", "digits": 0, "note": str(error)}
    for name, figure in figures.items():
        row[name], row[f"{name}_digits"] = figure
    return row


def _run(
    tasks: Sequence[Callable[[], Row]],
    progress: Callable[[int, int], Any] | None,
    cancel: Callable[[], bool] | None,
    executor: futures.Executor | None,
) -> list[Row]:
    rows: dict[int, Row] = {}
    for index, row in _finished(tasks, cancel or (lambda: False), executor):
        rows[index] = row
        if progress:
            progress(len(rows), len(tasks))
    return [rows[index] for index in sorted(rows)]


def _finished(
    tasks: Sequence[Callable[[], Row]],
    cancel: Callable[[], bool],
    executor: futures.Executor | None,
) -> Iterator[tuple[int, Row]]:
    if executor is None:
        for index, task in enumerate(tasks):
            if cancel():
                return
            yield index, task()
        return
    pending = {executor.submit(task): index for index, task in enumerate(tasks)}
    try:
        while pending and not cancel():
            for future in futures.wait(pending, 0.05, futures.FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
    finally:
        for future in pending:
            future.cancel()
