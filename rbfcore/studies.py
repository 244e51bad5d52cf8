"""Sweeps over ε and over N. Each returns a plain table: a list of rows that are dictionaries."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from functools import partial
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from rbfcore import solvers
from rbfcore._util.arrays import Array, as_columns, as_finite, as_points
from rbfcore.analysis.diagnostics import Diagnostic, Diagnostics, check_points
from rbfcore.assembly.system import System
from rbfcore.domains import Domain
from rbfcore.errors import RefusalError
from rbfcore.geometry.distances import fill_distance
from rbfcore.kernels.base import Kernel, checked_kernel

__all__ = ["expected_rate", "fitted_rate", "sweep_epsilon", "sweep_nodes"]

Row = dict[str, Any]
Function = Callable[[Array], ArrayLike]
Smoothing = float | Literal["auto"]

_UNKNOWN = Diagnostic(math.nan, 0)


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
    """Measure errors and conditioning at each ε (as in Fasshauer 2007, §17.1).

    Parameters
    ----------
    x : array_like, shape (N, d)
    y : array_like, shape (N,) or (N, q)
    kernel : Kernel
        Its own ε is ignored.
    epsilons : array_like
    f : callable, optional
        The true function, for the errors.
    points : array_like, shape (M, d), optional
        Where errors and the power function are measured; by default, in the sites' hull.
    degree, smoothing, method : optional
        As in `fit`. The method "auto" uses double precision where that gives a quantity three
        digits, and extended precision elsewhere.
    progress : callable, optional
        Called as ``progress(done, total)`` after each row.
    cancel : callable, optional
        Once ``cancel()`` is true, the rows that are finished are returned.
    executor : concurrent.futures.Executor, optional
        Computes the rows: a process pool, say, or Dask's ``client.get_executor()``.

    Returns
    -------
    list of dict
        A row for each ε: `epsilon`, `method`, `digits`, `note`, and five quantities. Those are
        `rms_error` and `max_error`; `power`, the power function's maximum; `loocv`, as a root mean
        square; and `condition`. Each has its own digits, as `loocv_digits` and so on, and is NaN
        where it does not exist. A fit that is refused leaves its reason in `note`.

    Examples
    --------
    >>> import rbfcore
    >>> x, f = rbfcore.points.uniform(5), rbfcore.functions.sinc
    >>> rows = sweep_epsilon(x, f(x), rbfcore.kernel("gaussian"), [0.7, 3], f=f)
    >>> [f"{row['max_error']:.0e}" for row in rows]
    ['4e-05', '4e-02']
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
    """Measure how the error falls as nodes are added (as in Fasshauer 2007, §17.2 and §17.3).

    Parameters
    ----------
    node_sets : iterable of array_like, each of shape (N, d)
    f : callable
        The true function.
    kernel : Kernel
    points : array_like, shape (M, d)
        Where the errors are measured.
    stationary : bool, default False
        Start from the kernel's ε, and keep ε times the fill distance fixed.
    domain : Domain, optional
        The domain of the fill distance; by default, the unit cube.
    degree, smoothing, method, progress, cancel, executor : optional
        As in `sweep_epsilon`.

    Returns
    -------
    list of dict
        A row for each set: `n` and `fill_distance`; `epsilon`, `method`, `digits`, `note`,
        `rms_error`, `max_error` and `condition` as in `sweep_epsilon`; and `rate`, the order in the
        fill distance of the RMS error since the row before.

    Examples
    --------
    >>> import rbfcore
    >>> sets, grid = [rbfcore.points.uniform(n) for n in (9, 17, 33)], rbfcore.points.uniform(999)
    >>> rows = sweep_nodes(sets, rbfcore.functions.sinc, rbfcore.kernel("linear"), grid)
    >>> [round(row["rate"], 1) for row in rows]
    [nan, 2.0, 2.0]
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
    """The slope of log RMS error against log fill distance, over the last three reliable rows.

    Parameters
    ----------
    rows : sequence of dict
        From `sweep_nodes`. A row is reliable if its `rms_error_digits` is not 0.

    Returns
    -------
    float
        NaN without two reliable rows of different fill distance.

    Examples
    --------
    >>> rows = [{"fill_distance": h, "rms_error": h**3, "rms_error_digits": 9} for h in (0.2, 0.1)]
    >>> round(fitted_rate(rows), 9)
    3.0
    """
    reliable = [row for row in rows if row["rms_error_digits"]][-3:]
    logs = np.log([[row["fill_distance"], row["rms_error"]] for row in reliable]).reshape(-1, 2)
    if len(set(logs[:, 0])) < 2:
        return math.nan
    return float(np.polyfit(logs[:, 0], logs[:, 1], 1)[0])


def expected_rate(kernel: Kernel, dim: int, stationary: bool = False) -> float:
    """The order in the fill distance that theory gives the RMS error, for f in the native space.

    It is the order of the power function (Fasshauer 2007, §15.1), plus d/2. Smoother functions
    often do better.

    Parameters
    ----------
    kernel : Kernel
    dim : int
    stationary : bool, default False
        As in `sweep_nodes`.

    Returns
    -------
    float
        Infinite for spectral convergence, 0 where the error stalls, and NaN where not known.

    Examples
    --------
    >>> import rbfcore
    >>> expected_rate(rbfcore.kernel("thin_plate_spline"), dim=2)
    2.0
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
    """Compute one row of `sweep_epsilon`."""

    def measure(quantities: dict[str, Diagnostic]) -> Diagnostics:
        fit = Diagnostics(system, data, method, by_gcv)
        if truth is not None:
            quantities["rms_error"], quantities["max_error"] = fit.errors(points, truth)
        quantities["condition"] = fit.condition()
        if system.has_native_space:
            quantities["power"] = fit.power(power_points)
        quantities["loocv"] = fit.loocv()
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
    """Compute one row of `sweep_nodes`, without its rate."""

    def fitted() -> Diagnostics:
        by_gcv = smoothing == "auto"
        system = System.checked(x, kernel, degree, 1.0 if by_gcv else smoothing)
        return Diagnostics(system, data, method, by_gcv)

    found = error_row(fitted, points, truth)
    return {"n": len(x), "fill_distance": fill, "epsilon": kernel.epsilon, **found}


def error_row(
    fitted: Callable[[], Diagnostics], points: Array, truth: Array, condition: bool = True
) -> Row:
    """The errors of any system's solution, or why there is none."""

    def measure(quantities: dict[str, Diagnostic]) -> Diagnostics:
        fit = fitted()
        quantities["rms_error"], quantities["max_error"] = fit.errors(points, truth)
        if condition:
            quantities["condition"] = fit.condition()
        return fit

    return _row(measure)


def with_rates(rows: list[Row]) -> list[Row]:
    """Add to each row the rate of convergence since the row before."""
    rates = [math.nan, *(fitted_rate(pair) for pair in pairwise(rows))]
    return [{**row, "rate": rate} for row, rate in zip(rows, rates, strict=False)]


def _row(measure: Callable[[dict[str, Diagnostic]], Diagnostics], *further: str) -> Row:
    """Make a row of what `measure` finds. A refusal becomes its note, so the sweep goes on."""
    quantities = dict.fromkeys(("rms_error", "max_error", *further, "condition"), _UNKNOWN)
    try:
        solver = measure(quantities).used
        row = {"method": solver.method, "digits": solver.digits, "note": ""}
    except RefusalError as error:
        row = {"method": "", "digits": 0, "note": str(error)}
    for name, quantity in quantities.items():
        row[name], row[f"{name}_digits"] = quantity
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
    """Yield each row with its index as soon as it is finished, until the sweep is cancelled."""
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
