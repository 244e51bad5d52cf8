"""Round numbers along an axis and their labels, by the rules of the page's notation.js."""

import math

import numpy as np

from explorer.notation import superscript


def round_numbers(low: float, high: float, count: float) -> list[float]:
    """Find round numbers between two ends, with at most about `count` steps."""
    rough = (high - low) / count
    if not 0 < rough < math.inf:
        return []
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(m * decade for m in (1, 2, 5, 10) if m * decade >= 0.85 * rough)
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [k * step for k in range(first, last + 1)]


def round_logs(low: float, high: float, count: float) -> list[float]:
    """Find the logarithms of round numbers between two logarithms."""
    if high - low > 2.4:
        return round_numbers(low, high, min(count, 0.9 * (high - low)))
    if high - low < 0.7:
        return [math.log10(value) for value in round_numbers(10**low, 10**high, count)]
    within = (1, 3) if high - low > 1.7 else (1, 2, 5)
    logs = [math.floor(low) + k + math.log10(m) for k in range(4) for m in within]
    return [log for log in logs if low - 1e-9 <= log <= high + 1e-9]


def round_days(low: float, high: float) -> list[float]:
    """Find three round times between two counts of days."""
    span = high - low
    # The unit is a day, an hour, a minute, a second or a decimal part of one.
    in_a_day = [1, 24, 1440, *(86400 * 10**k for k in range(10))]
    unit = 1 / next((each for each in in_a_day if span * each > 10), in_a_day[-1])
    days = np.round((low + span * np.array([0.12, 0.5, 0.88])) / unit) * unit
    if span > 200:
        period = "M8[Y]" if span > 2000 else "M8[M]"
        starts = (days + span / 20).astype(int).astype("M8[D]").astype(period)
        days = starts.astype("M8[D]").astype(float)
    return days.tolist()


def label(value: float, power: bool = False) -> str:
    """Write a number such as 0.25, 10⁻⁶ or 3×10⁸. With `power`, 100 is 10² too."""
    if not power and (value == 0 or 1e-3 <= abs(value) < 1e8):
        return f"{value + 0.0:.12g}".replace("-", "−")
    mantissa, exponent = f"{value:.11e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".").replace("-", "−")
    head = {"1": "", "−1": "−"}.get(mantissa, f"{mantissa}×")
    return f"{head}10{superscript(int(exponent))}"
