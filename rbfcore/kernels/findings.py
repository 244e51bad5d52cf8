"""What sampling and a power series tell about a function φ(r). None of it is a proof."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb, arb_series, ctx

from rbfcore._util.arrays import EPS, Array
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.errors import InputError
from rbfcore.kernels.steps import Steps, piece_at, results

_RADII = np.geomspace(1e-6, 1e6, 20_000)
_TERMS, _BITS = 200, 1024
_MAX_GROWTH = 12
# The series stands for φ where each term is at most this share of the last.
_RATIO = 0.6


@dataclass(frozen=True, eq=False)
class Findings:
    """Most of these are described in `RadialKernel`."""

    steps: Steps
    """These give φ inside its support."""
    support: float
    smoothness: float
    growth: float
    scale_free: bool
    analytic: bool
    singularity: str | None
    singular_radius: float
    singular_on_axis: bool
    at_zero: float | None
    lost_terms: int
    """The formula divides by this power of r, as sin(r)/r does by the first, so it cancels at 0."""
    series: Array
    """These are the coefficients of 1, r, r², …, or none if there is no such series."""
    series_radius: float


@lru_cache(maxsize=64)
def examine(recorded: Steps) -> Findings:
    """Examine φ, or refuse it with the reason why it cannot be a kernel."""
    support = _support(recorded)
    steps = piece_at(recorded, min(support / 2, 1))
    if steps[-1][0] == "constant":
        raise InputError("φ must depend on r, and not be constant up to a jump.")
    _check_finite(steps, support)
    terms, lost = _series(steps)
    at_zero = None if terms else _limit_at_zero(steps)
    smoothness = _smoothness_from_series(terms) if terms else _smoothness_from_values(steps)
    analytic = bool(terms) and smoothness == support == math.inf
    if support < math.inf:
        smoothness = min(smoothness, _smoothness_at_edge(steps, support))
    growth = -math.inf if support < math.inf else _growth(steps)
    if analytic and all(each.contains(0) for each in terms[2 * _MAX_GROWTH :]) and growth >= 0:
        raise InputError(
            "φ is a polynomial in r², whose matrix is singular on all but a few sites."
        )
    singularity, radius, on_axis = _singularity(terms[::2]) if analytic else (None, 1.0, True)
    series = np.array([0.0 if each.contains(0) else float(each) for each in terms])
    return Findings(
        steps=steps,
        support=support,
        smoothness=smoothness,
        growth=growth,
        scale_free=support == math.inf and _is_power(steps),
        analytic=analytic,
        singularity=singularity,
        singular_radius=radius,
        singular_on_axis=on_axis,
        at_zero=at_zero,
        lost_terms=lost,
        series=series,
        series_radius=min(_series_radius(series), support) if lost else 0.0,
    )


def _values(steps: Steps, r: Array) -> Array:
    return results(steps, r * r)[-1]


def _exact(steps: Steps, r: Any) -> Any:
    return results(steps, r * r, r)[-1]


def _support(steps: Steps) -> float:
    """Find where a condition first changes. From there on, φ must be zero."""

    def has_changed(r: Array) -> Array:
        found = results(steps, np.append(_RADII[0], r) ** 2)
        conditions = [np.zeros(len(r) + 1)]
        for step, value in zip(steps, found, strict=True):
            if step[0] in ("less", "where"):
                conditions.append((value if step[0] == "less" else found[step[1]]) + conditions[0])
        holds = np.array(conditions) != 0
        return (holds[:, 1:] != holds[:, :1]).any(axis=0)

    if not (changed := has_changed(_RADII)).any():
        return math.inf
    first = int(changed.argmax())
    low, high = _RADII[max(first - 1, 0)], _RADII[first]
    for _ in range(6):
        r = np.linspace(low, high, 257)
        k = max(int(has_changed(r).argmax()), 1)
        low, high = r[k - 1], r[k]
    if np.any(_values(steps, _RADII[first + 1 :]) != 0):
        raise InputError(
            f"φ changes its formula at r = {high:.4g}, and is not zero beyond. Use one smooth "
            "piece, which may be followed by zero, as in max(1 - r, 0)^2."
        )
    short = float(f"{high:.12g}")
    return short if abs(short - high) < 4 * EPS * high else float(low)


def _check_finite(steps: Steps, support: float) -> None:
    r = _RADII[(1 - 1e-9) * support > _RADII]
    # Nearer to 0, a formula such as (1 − cos r)/r² is left to its series.
    r = r[r > 1e-3 * min(support, 1)]
    found = results(steps, r * r)
    if not (sound := np.abs(found[-1]) < 1e100).all():
        at = r[sound.argmin()]
        if at > 100 and abs(found[-1][sound.argmin() - 1]) < 1:
            raise InputError(f"A part of φ overflows at r = {at:.3g}. Write it with exp(-r).")
        raise InputError(f"φ is too large or not finite at r = {at:.3g}. A kernel must be finite.")
    if np.ptp(found[-1]) <= 1e-13 * np.abs(found[-1]).max():
        raise InputError("φ must depend on r, but is constant for r between 0.001 and a million.")
    for name, *operands in steps:
        is_root = name == "power" and not (found[operands[1]] > 0 and found[operands[1]] % 1 == 0)
        if name in ("divide", "sqrt", "log") or is_root:
            index = operands[1] if name == "divide" else operands[0]
            if steps[index][0] != "constant" and (at := _first_zero(r, found[index])):
                raise InputError(
                    f"φ is infinite or not smooth near r = {at:.3g}, where it divides by zero, or "
                    "takes a root or logarithm of zero."
                )


def _first_zero(r: Array, values: Array) -> float:
    """Find a change of sign, or a sharp dip towards a double zero. Return 0 if there is none."""
    size, sign = np.abs(values), np.sign(values)
    left, middle, right = size[:-2], size[1:-1], size[2:]
    dips = (middle < left) & (middle < right) & (middle < np.maximum(left, right) / 4)
    zeros = (dips & (r[1:-1] < 100)) | (sign[1:-1] * sign[2:] < 0)
    return float(r[1:-1][zeros.argmax()]) if zeros.any() else 0.0


def _series(steps: Steps) -> tuple[list[Any], int]:
    """Return the coefficients of 1, r, r², …, and the power of r that divisions cancel."""
    with mp.precision(_BITS):
        before, ctx.cap = ctx.cap, _TERMS
        try:
            found = _exact(steps, arb_series([0, 1], prec=_TERMS))
            terms = [found[k] for k in range(found.prec)]
        except (ValueError, ZeroDivisionError):
            return [], 0
        finally:
            ctx.cap = before
    if len(terms) < 0.8 * _TERMS or not all(each.is_finite() for each in terms):
        return [], 0
    return terms, _TERMS - len(terms)


def _limit_at_zero(steps: Steps) -> float:
    with mp.precision(8 * _BITS):
        near, nearer = (_exact(steps, arb(2) ** -bits) for bits in (500, 1000))
        if not abs(near - nearer) < 1e-15 * (1 + abs(nearer)):
            raise InputError("φ is infinite or has no value at r = 0. A kernel must be finite.")
        return float(nearer) if abs(nearer) > 1e-25 else 0.0


def _smoothness_from_series(terms: list[Any]) -> float:
    """The first odd power rᵏ leaves k − 1 derivatives. A rounded constant leaves tiny ones."""
    odd = [k for k in range(1, len(terms) - 1, 2) if not terms[k].contains(0)]
    for k in odd:
        if abs(terms[k]) > 1e-12 * (abs(terms[k - 1]) + abs(terms[k + 1])):
            return k - 1
    return odd[0] - 1 if odd else math.inf


def _smoothness_from_values(steps: Steps) -> float:
    """Remove 1, r², r⁴, … by Richardson's extrapolation, and measure the power that is left."""
    evens = 10
    with mp.precision(4 * _BITS):
        values = [_exact(steps, arb(2) ** (k - 100)) for k in range(evens + 2)]
        for k in range(evens):
            values = [b - 4**k * a for a, b in pairwise(values)]
        power = float(abs(values[1] / values[0]).log()) / math.log(2)
    return _derivatives_of_power(power) if power < 2 * evens - 0.5 else 2 * evens - 1


def _smoothness_at_edge(steps: Steps, support: float) -> float:
    with mp.precision(_BITS):
        far, near = (_exact(steps, support * (1 - arb(2) ** -bits)) for bits in (24, 25))
        power = float(abs(far / near).log()) / math.log(2)
    if power < 0.05:
        raise InputError(f"φ jumps to zero at r = {support:.4g}. A kernel must be continuous.")
    return _derivatives_of_power(power) if power < 1000 else math.inf


def _derivatives_of_power(power: float) -> int:
    return max(math.ceil(power - 0.03) - 1, 0)


def _growth(steps: Steps) -> float:
    if np.abs(_values(steps, _RADII[-100:])).max() == 0 and _falls_fast(steps):
        return -math.inf
    with mp.precision(4 * _BITS):
        far, farther = (_exact(steps, arb(2) ** bits) for bits in (400, 800))
        power = float(abs(farther / far).log()) / math.log(2) / 400
    if power > _MAX_GROWTH:
        raise InputError(f"φ grows faster than r^{_MAX_GROWTH}, which is too fast for a kernel.")
    if not power > -1000:
        return -math.inf
    nearest = round(4 * power) / 4
    return nearest if abs(power - nearest) < 0.03 else round(power, 2)


def _falls_fast(steps: Steps) -> bool:
    with mp.precision(_BITS):
        return not abs(_exact(steps, arb(1e6))) > arb(10) ** -1000


def _is_power(steps: Steps) -> bool:
    with np.errstate(all="ignore"):
        values = _values(steps, 8.0 ** np.arange(-5, 6))
        ratios = values[1:] / values[:-1]
        return bool(np.all(np.abs(ratios / ratios[0] - 1) < 1e-14))


def _singularity(terms: list[Any]) -> tuple[str | None, float, bool]:
    """Find the nearest singularity's kind and |r|, and whether r is imaginary there.

    The `terms` are the coefficients aₙ of tⁿ. With one nearest singularity t₀, aₙ/aₙ₋₁ is about
    (1 + g/n)/t₀, and g + 1 is the order if it is a pole (Domb and Sykes 1957).
    """
    last = len(terms) - 1

    def inverse(n: int) -> float:
        """Extrapolate three ratios to n = ∞."""
        a, b, c = (k * k * terms[k] / terms[k - 1] for k in (n, n - 1, n - 2))
        return float((a - 2 * b + c) / 2)

    with mp.precision(_BITS):
        fine, coarse = inverse(last), inverse(last // 2 + 1)
        ratio = float(terms[last] / terms[last - 1])
        logs = [-math.inf if a.contains(0) else float(abs(a).log()) for a in terms]
    if fine < 0 and abs(coarse / fine - 1) < 0.02 and 0.2 < ratio / fine < 5:
        g = last * (ratio / fine - 1)
        is_pole = g > -0.5 and abs(g - round(g)) < 0.1
        radius = float(f"{(-fine) ** -0.5:.5g}")
        return "trivial pole" if is_pole else "branch point", radius, True
    # Otherwise the terms' envelope gives the radius of convergence. It grows if φ is entire.
    ends = [
        max(range(n - 8, n + 1), key=lambda k: logs[k] - k * _slope(logs, n))
        for n in (last // 4, last // 2, last)
    ]
    if not all(math.isfinite(logs[k]) for k in ends):
        return None, _steep_radius(logs), True
    early, late = ((logs[a] - logs[b]) / (b - a) for a, b in pairwise(ends))
    if late > early + 0.1:
        return None, _steep_radius(logs), True
    return "branch point", 0.95 * math.exp(min(early, late) / 2), False


def _steep_radius(logs: list[float]) -> float:
    """An entire φ grows as much by 7 times this |r| as the Gaussian does by 7. It is at most 1."""
    first = next(k for k, each in enumerate(logs) if math.isfinite(each))
    later = enumerate(logs[first + 1 :], 1)
    reach = min((49 + logs[first] - each) / (2 * n) for n, each in later)
    return math.exp(min(reach - math.log(7), 0))


def _slope(logs: list[float], n: int) -> float:
    """The mean slope of the terms' logarithms up to about the n-th."""
    slope = max(logs[k] / k for k in range(n - 8, n + 1))
    return slope if math.isfinite(slope) else 0.0


def _series_radius(series: Array) -> float:
    first = int(np.flatnonzero(series)[0])
    later = np.abs(series[first + 1 :] / series[first])
    return _RATIO / max((later ** (1 / np.arange(1, len(later) + 1))).max(), 1e-3)
