"""A tape is a kernel's formula as a list of operations, recorded by running it on a symbol."""

from functools import lru_cache, partialmethod
from typing import Any, NamedTuple

import numpy as np

from rbfcore.arithmetic.protocols import Profile

Step = tuple[str, tuple[int | float, ...]]
"""An operation and its operands: floats are constants, 0 is t, and k is the k-th step's result."""

_LONGEST = 100


class Tape(NamedTuple):
    steps: tuple[Step, ...]
    at_zero: float | None
    support: float


def record(kernel: Profile, any_power: bool = False) -> Tape | None:
    """Record the profile, or return None if it needs more than arithmetic, roots, exp and log.

    With `any_power`, powers other than whole and half ones go through exp and log. That costs
    digits, which double precision cannot spare.
    """
    recorded = _record if kernel.is_hashable else _record.__wrapped__
    return recorded(kernel.with_epsilon(1), any_power)


@lru_cache(maxsize=128)
def _record(kernel: Profile, any_power: bool) -> Tape | None:
    steps: list[Step] = []
    try:
        result: Any = kernel.profile(_Symbol(steps, 0, any_power))  # type: ignore[arg-type]
    except (TypeError, AttributeError, ValueError):  # The formula wants a real array.
        return None
    if not isinstance(result, _Symbol) or not 0 < result.index <= len(steps) <= _LONGEST:
        return None
    return Tape(tuple(steps[: result.index]), kernel.at_zero, kernel.support)


def record_derivatives(kernel: Profile, order: int) -> tuple[Tape, tuple[int, ...]] | None:
    """Record the profile and its derivatives. Return the tape, and the step that gives each."""
    steps: list[Step] = []
    if not record(kernel, any_power=True):
        return None
    results = kernel.profile_derivatives(_Symbol(steps, 0, True), order)
    return Tape(tuple(steps), kernel.at_zero, kernel.support), tuple(r.index for r in results)


class _Symbol:
    """A placeholder for t, which records each operation on it."""

    dtype = np.dtype(float)

    def __init__(self, steps: list[Step], index: int, any_power: bool) -> None:
        self._steps, self.index, self._any_power = steps, index, any_power

    def _apply(self, operation: str, *operands: Any) -> "_Symbol":
        self._steps.append(
            (
                operation,
                tuple(o.index if isinstance(o, _Symbol) else _Constant(o) for o in operands),
            )
        )
        return _Symbol(self._steps, len(self._steps), self._any_power)

    def _binary(self, operation: str, swapped: bool, other: Any) -> "_Symbol":
        return self._apply(operation, *((other, self) if swapped else (self, other)))

    __add__ = __radd__ = partialmethod(_binary, "fadd", False)
    __mul__ = __rmul__ = partialmethod(_binary, "fmul", False)
    __sub__, __rsub__ = partialmethod(_binary, "fsub", False), partialmethod(_binary, "fsub", True)
    __truediv__ = partialmethod(_binary, "fdiv", False)
    __rtruediv__ = partialmethod(_binary, "fdiv", True)

    def __neg__(self) -> "_Symbol":
        return self._apply("fneg", self)

    def __pow__(self, power: float) -> Any:
        if 2 * power % 1 and self._any_power:
            return self._apply("exp", self._apply("log", self) * power)
        if 2 * power % 1 or (abs(power) > 16 and not self._any_power):
            raise TypeError("Only small whole and half powers are compiled.")
        if power < 0:
            return self._apply("fdiv", 1.0, self**-power)
        if power == 0:
            return 1.0
        if power in (0.5, 1):
            return self if power == 1 else self._apply("sqrt", self)
        if power % 2:
            last = power % 1 or 1
            return self._apply("fmul", self ** (power - last), self**last)
        half = self ** (power / 2)
        return self._apply("fmul", half, half)

    def __array_ufunc__(self, function: np.ufunc, method: str, *inputs: Any) -> Any:
        if function.__name__ not in ("sqrt", "exp", "log"):
            return NotImplemented
        return self._apply(function.__name__, self)


class _Constant(float):
    """A constant operand. Unlike a plain float, it never equals the index of a step."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, float) and float(self) == float(other)

    __hash__ = float.__hash__
