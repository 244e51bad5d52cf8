"""The least value of a score over ε: a scan, then Brent's method in the best dips."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from rbfcore.diagnostics import SURE, Figure
from rbfcore.errors import RoundingError

Score = Callable[[float, str], Figure]
"""From ε and a method to a figure that is not negative."""

# Up to this many sites, extended precision is quick enough for the whole range.
_SMALL = 100
# A figure with fewer digits is never taken for a minimum.
_MIN_DIGITS = 1


class Minimum(NamedTuple):
    epsilon: float
    score: float
    end: str | None
    """"lower", "upper", or "rounding" where smaller ε could not be vouched for."""


def minimise(score: Score, low: float, high: float, n: int, method: str) -> Minimum:
    per_decade = 24 if n <= 30 else 10 if n <= _SMALL else 6
    logs = np.linspace(np.log(high), np.log(low), 3 + round(per_decade * np.log10(high / low)))
    values = _scan(score, logs, method, patience=math.inf if n <= _SMALL else 3)
    if not np.isfinite(values).any():
        raise RoundingError(
            f"No ε from {low:.3g} to {high:.3g} gives a score that rounding leaves intact. The "
            "polynomial may fit the data exactly; otherwise add smoothing, or widen the bounds."
        )
    seen = dict(zip(logs, values, strict=False))

    def at(log: float) -> float:
        seen[log] = _sure(score(math.exp(log), method))
        return math.log(min(max(seen[log], 1e-300), 1e300))

    for index in _dips(values)[: 3 if n <= _SMALL else 1]:
        bounds = logs[index + 1], logs[index - 1]
        options = {"xatol": 5e-4 if n <= _SMALL else 2e-2}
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


def _sure(figure: Figure) -> float:
    return figure.value if figure.digits >= _MIN_DIGITS else math.inf


def _scan(score: Score, logs: np.ndarray, method: str, patience: float) -> np.ndarray:
    """From peaked to flat. Extended precision is paid for only while the score still falls."""
    values: list[float] = []
    stalled = 0
    for log in logs:
        if stalled < patience:
            figure = score(math.exp(log), method)
        elif (figure := score(math.exp(log), "direct")).digits < SURE:
            break
        value = _sure(figure)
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
    last = np.flatnonzero(np.isfinite(values))[-1]
    if values[last] <= best * (1 + 1e-4):
        return "lower" if last == len(values) - 1 else "rounding"
    return "upper" if values[0] <= best * (1 + 1e-4) else None
