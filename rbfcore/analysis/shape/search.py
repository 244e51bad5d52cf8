"""The least value of a score over ε: a scan, then Brent's method in the best dips."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from rbfcore.analysis.diagnostics import RELIABLE_DIGITS, Diagnostic
from rbfcore.errors import RoundingError

Score = Callable[[float, str], Diagnostic]
"""A function from ε and a method to a score, which is not negative, and its digits."""

# Up to this many sites, extended precision is quick enough for the whole range.
_SMALL = 100
# Up to this many, the score has narrow dips, and a fine scan is cheap.
_TINY = 30
# A score with fewer digits is never taken for a minimum.
_MIN_DIGITS = 1


class Minimum(NamedTuple):
    epsilon: float
    score: float
    end: str | None
    """The end of the search at which it lies, if any: "lower", "upper" or "rounding".

    The last means that rounding spoils the score at every smaller ε.
    """


class Effort(NamedTuple):
    """How thorough a search is."""

    per_decade: int
    """The number of ε that the scan tries in a factor of ten."""
    patience: float
    """After this many steps without a gain, the scan stays in double precision."""
    dips: int
    """The number of local minima that are refined."""
    tolerance: float
    """The accuracy of log ε at a minimum."""


def effort_for(n: int, expensive: bool = False) -> Effort:
    """The effort for n sites. It is the least if each score is `expensive`."""
    if expensive or n > _SMALL:
        return Effort(6, 3, 1, 2e-2)
    return Effort(24 if n <= _TINY else 10, math.inf, 3, 5e-4)


def minimise(score: Score, low: float, high: float, effort: Effort, method: str) -> Minimum:
    """Find the ε from `low` to `high` that has the least score."""
    count = 3 + round(effort.per_decade * np.log10(high / low))
    logs = np.linspace(np.log(high), np.log(low), count)
    values = _scan(score, logs, method, effort.patience)
    if not np.isfinite(values).any():
        raise RoundingError(
            f"No ε from {low:.3g} to {high:.3g} gives a score that rounding leaves intact. The "
            "polynomial may fit the data exactly; otherwise add smoothing, or widen the bounds."
        )
    seen = dict(zip(logs, values, strict=False))

    def at(log: float) -> float:
        seen[log] = _if_reliable(score(math.exp(log), method))
        return math.log(min(max(seen[log], 1e-300), 1e300))

    for index in _dips(values)[: effort.dips]:
        bounds = logs[index + 1], logs[index - 1]
        options = {"xatol": effort.tolerance}
        optimize.minimize_scalar(at, bounds=bounds, method="bounded", options=options)
    best = min(seen, key=seen.__getitem__)
    return Minimum(math.exp(best), float(seen[best]), _end(values, seen[best]))


def least_below(measure: Callable[[float], float], cap: float, low: float, high: float) -> Minimum:
    """The least ε at which a measure that falls with ε is at most `cap`."""
    value = measure(low)
    if value <= cap:
        return Minimum(low, value, "lower")
    if (value := measure(high)) > cap:
        raise RoundingError(
            f"Even at ε = {high:.3g} the condition number is {value:.2g}, above the cap of "
            f"{cap:.2g}. Raise max_condition, or merge sites that nearly coincide."
        )
    while high > 1.002 * low:
        middle = math.sqrt(low * high)
        if (found := measure(middle)) <= cap:
            high, value = middle, found
        else:
            low = middle
    return Minimum(high, value, None)


def _if_reliable(result: Diagnostic) -> float:
    """The value, or infinity if rounding has spoiled it."""
    return result.value if result.digits >= _MIN_DIGITS else math.inf


def _scan(score: Score, logs: np.ndarray, method: str, patience: float) -> np.ndarray:
    """The scores from large ε to small. Extended precision is used only while they still fall."""
    values: list[float] = []
    stalled = 0
    for log in logs:
        if stalled < patience:
            result = score(math.exp(log), method)
        elif (result := score(math.exp(log), "direct")).digits < RELIABLE_DIGITS:
            break
        value = _if_reliable(result)
        stalled = 0 if value < 0.995 * min(values, default=math.inf) else stalled + 1
        values.append(value)
    return np.array(values)


def _dips(values: np.ndarray) -> list[int]:
    """The local minima that might hide the least value, best first."""
    inner = values[1:-1]
    is_dip = (inner < values[:-2]) & (inner <= values[2:]) & np.isfinite(values[2:])
    found = 1 + np.flatnonzero(is_dip & (inner <= 30 * values.min()))
    return sorted(found.tolist(), key=lambda index: values[index])


def _end(values: np.ndarray, best: float) -> str | None:
    """The end of the scan whose score is as good as the best, if there is one."""
    last = np.flatnonzero(np.isfinite(values))[-1]
    if values[last] <= best * (1 + 1e-4):
        return "lower" if last == len(values) - 1 else "rounding"
    return "upper" if values[0] <= best * (1 + 1e-4) else None
