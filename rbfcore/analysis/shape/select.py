"""Choosing ε by one of several criteria."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util.arrays import Array, as_columns, as_real, mean_size
from rbfcore.analysis.diagnostics import RELIABLE_DIGITS, Diagnostic, Diagnostics, check_points
from rbfcore.analysis.shape import rules
from rbfcore.analysis.shape.search import Minimum, Score, effort_for, least_below, minimise
from rbfcore.assembly.measurements import shares_of
from rbfcore.assembly.system import System
from rbfcore.errors import InputError, NotDefiniteError
from rbfcore.kernels.base import Kernel
from rbfcore.solvers.smoothing import RidgePath

CRITERIA = ("loocv", "likelihood", "error", "power", "safe", "hardy", "franke")
MAX_SITES = 1500
"""Past this many, the search looks at a neighbourhood of this size."""

_ENDS = {
    "lower": "The best ε lies at the lower end of the search; flatter may do better still.",
    "upper": "The best ε lies at the upper end of the search; the data may be rough or noisy.",
    "rounding": "The best ε lies at the end of what rounding allows; flatter may do better still.",
}


@dataclass(frozen=True)
class Selection:
    """What `select_epsilon` chose.

    Attributes
    ----------
    epsilon : float
    smoothing : float
        As it was given, or as chosen for "auto".
    score : float
        The criterion's value there; NaN for a rule of thumb.
    at_end : bool
        The best value lies at an end of the search, which `notes` names.
    notes : tuple of str

    Examples
    --------
    >>> import rbfcore
    >>> choice = select_epsilon([0, 1, 2], [0, 1, 0], rbfcore.kernel("gaussian"), "hardy")
    >>> round(choice.epsilon, 3), choice.score, choice.at_end
    (1.227, nan, False)
    """

    epsilon: float
    smoothing: float
    score: float
    at_end: bool = False
    notes: tuple[str, ...] = ()


def select_epsilon(
    x: ArrayLike,
    y: ArrayLike,
    kernel: Kernel,
    criterion: str = "loocv",
    *,
    degree: int | None = None,
    smoothing: float | Literal["auto"] = 0.0,
    norm: float = 2,
    f: Callable[[Array], ArrayLike] | None = None,
    points: ArrayLike | None = None,
    max_condition: float = 1e12,
    bounds: tuple[float, float] | None = None,
    method: str = "auto",
    weights: ArrayLike | None = None,
) -> Selection:
    """Choose ε for interpolating `y` at `x` with this kind of kernel.

    Parameters
    ----------
    x : array_like, shape (N, d)
    y : array_like, shape (N,) or (N, q)
    kernel : Kernel
        Its own ε is ignored, unless ε does not change its interpolant.
    criterion : str, default "loocv"
        - "loocv": the least leave-one-out errors cₖ/(K⁻¹)ₖₖ (Fasshauer 2007, §17.1.3).
        - "likelihood": the greatest (restricted) likelihood of a Gaussian process.
        - "error": the least error against `f` at `points`.
        - "power": the least maximum of the power function at `points`, under `max_condition`.
        - "safe": the least ε whose condition number is at most `max_condition`.
        - "hardy": 1/(0.815d), for the mean distance d to the nearest site (Fasshauer 2007, §16.2).
        - "franke": 0.8√N/D, for the diameter D of the smallest enclosing ball (the same section).
    degree : int, optional
        As in `fit`.
    smoothing : float or "auto", default 0
        With "auto", "loocv" and "likelihood" choose it too.
    norm : {1, 2, inf}, default 2
        The norm of the errors. 1 is only for "loocv".
    f : callable, optional
        The true function, which "error" needs.
    points : array_like, shape (M, d), optional
        By default, points in the sites' hull.
    max_condition : float, default 1e12
    bounds : (float, float), optional
        The least and the greatest ε to try. By default they follow the sites' width and spacing.
    method : {"auto", "direct", "extended"}, default "auto"
        "direct" keeps the search to the scores that double precision gets right.
    weights : array_like, shape (N,), optional
        They share out the smoothing among the sites, as in `fit`.

    Returns
    -------
    Selection
        With `epsilon`, `smoothing`, `score`, `at_end` and `notes`.

    Raises
    ------
    rbfcore.errors.NotDefiniteError
        For "likelihood" and "power", if there is no native space.
    rbfcore.errors.RoundingError
        If rounding leaves nothing to decide by.

    Examples
    --------
    >>> import rbfcore
    >>> x = rbfcore.points.uniform(5)
    >>> gaussian = rbfcore.kernel("gaussian")
    >>> round(select_epsilon(x, rbfcore.functions.sinc(x), gaussian, norm=np.inf).epsilon, 1)
    1.0
    """
    _check(criterion, norm, f, method)
    joint = isinstance(smoothing, str) and smoothing == "auto"
    if joint and criterion not in ("loocv", "likelihood"):
        raise InputError("Only the criteria 'loocv' and 'likelihood' can choose the smoothing.")
    system = System.checked(x, kernel, degree, 1.0 if joint else smoothing)
    if weights is not None:
        ridge = system.ridge * shares_of(weights, len(system))
        system = System.checked(x, kernel, degree, ridge)
    data = as_columns(y, len(system))
    spacing = rules.mean_spacing(system.lifted)
    if criterion in ("hardy", "franke"):
        return Selection(getattr(rules, criterion)(system.lifted), system.smoothing, math.nan)
    if criterion in ("likelihood", "power") and not system.has_native_space:
        raise NotDefiniteError(
            f"The criterion {criterion!r} needs a definite kernel, with the polynomials that its "
            "order asks for."
        )
    system, data, notes = system.middle(data, MAX_SITES, "The choice")
    low, high = default_bounds(system, spacing) if bounds is None else _checked_bounds(bounds)
    where, truth = check_points(system, points, f if criterion == "error" else None, data)
    chosen: dict[float, float] = {}

    def score(epsilon: float, how: str) -> Diagnostic:
        if joint:
            chosen[epsilon], value = _with_best_smoothing(
                system.with_epsilon(epsilon), data, criterion, norm
            )
            return Diagnostic(value, RELIABLE_DIGITS)
        fit = Diagnostics(system.with_epsilon(epsilon), data, how)
        if truth is not None:
            rms, largest = fit.errors(where, truth)
            return largest if norm == math.inf else rms
        if criterion == "power":
            return fit.power(where)
        return fit.loocv(norm) if criterion == "loocv" else fit.likelihood()

    if system.kernel.radial.scale_free:
        epsilon = system.kernel.epsilon
        found = Minimum(epsilon, score(epsilon, method).value if joint else math.nan, None)
        notes += ("ε does not change this kernel's interpolant, so it stays as it was.",)
    elif criterion in ("safe", "power"):
        cap = as_real(max_condition, "max_condition", 1)
        power = score if criterion == "power" else None
        found = _under_cap(system, data, power, cap, (low, high), method)
    else:
        found = minimise(score, low, high, effort_for(len(system), expensive=joint), method)
    if found.end:
        notes += (_ENDS[found.end],)
    smoothed = chosen.get(found.epsilon, system.smoothing)
    return Selection(found.epsilon, smoothed, found.score, bool(found.end), notes)


def default_bounds(system: System, spacing: float) -> tuple[float, float]:
    """The range of ε: from a kernel that is nearly flat, to one that misses the nearest site."""
    width = float(np.linalg.norm(np.ptp(system.lifted, axis=0)))
    return 0.02 / width, min(system.kernel.radial.support, 4) / spacing


def _check(criterion: str, norm: float, f: object, method: str) -> None:
    if criterion not in CRITERIA:
        raise InputError(f"Unknown criterion {criterion!r}. The criteria: {', '.join(CRITERIA)}.")
    if norm not in (1, 2, math.inf) or (criterion, norm) == ("error", 1):
        raise InputError(f"norm must be 2, inf or, for 'loocv', 1; not {norm!r}.")
    if criterion == "error" and not callable(f):
        raise InputError("The criterion 'error' needs the true function, as f=…")
    if method not in ("auto", "direct", "extended"):
        raise InputError(f"Here method must be 'auto', 'direct' or 'extended', not {method!r}.")


def _checked_bounds(bounds: tuple[float, float]) -> tuple[float, float]:
    if np.shape(bounds) == (2,):
        low, high = (as_real(each, "bounds") for each in bounds)
        if 0 < low < high:
            return low, high
    raise InputError(f"bounds must be two numbers with 0 < low < high, not {bounds!r}.")


def _with_best_smoothing(
    system: System, data: Array, criterion: str, norm: float
) -> tuple[float, float]:
    """The best smoothing at the system's ε, and its score."""
    path = RidgePath(system, data)
    if criterion == "loocv":
        system.check_leave_one_out()

    def score(smoothing: float) -> float:
        if criterion == "likelihood":
            return path.likelihood(smoothing)
        return mean_size(path.loocv(smoothing), norm)

    best = path.best(score)
    return best, score(best)


def _under_cap(
    system: System,
    data: Array,
    power: Score | None,
    cap: float,
    bounds: tuple[float, float],
    method: str,
) -> Minimum:
    """The least ε whose condition number is at most `cap`, or from there on the least `power`."""
    low, high = bounds
    # Double precision tells on which side of a low cap the condition number is.
    how = "direct" if cap <= 1e13 else method

    def condition(epsilon: float) -> float:
        found = Diagnostics(system.with_epsilon(epsilon), data, how).condition()
        return found.value if found.digits or cap <= 1e13 else math.inf

    safe = least_below(condition, cap, low, high)
    if not power or safe.epsilon >= high:
        return safe
    found = minimise(power, safe.epsilon, high, effort_for(len(system), expensive=True), method)
    # Ending at the cap is what this criterion is meant to do.
    return found._replace(end=safe.end) if found.end == "lower" else found
