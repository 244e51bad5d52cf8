"""Between a slider's position and its value."""

import math


class SliderScale:
    _ZERO_GAP = 0.25

    def __init__(self, log: bool, zero: bool, integer: bool) -> None:
        self._log, self._zero, self._integer, self._least = log, zero, integer, -math.inf

    def track(self, low: float, high: float, step: float) -> tuple[float, float, float]:
        if not self._log:
            return float(low), float(high), float(step)
        self._least = math.log10(low)
        return self._least - self._zero * self._ZERO_GAP, math.log10(high), step

    def position(self, value: float) -> float:
        if not self._log:
            return value
        return max(math.log10(value), self._least) if value > 0 else -math.inf

    def value(self, position: float) -> float:
        if self._log and self._zero and position < self._least - self._ZERO_GAP / 2:
            return 0.0
        value = 10 ** max(position, self._least) if self._log else position
        return round(value) if self._integer else float(f"{value:.{3 if self._log else 12}g}")
