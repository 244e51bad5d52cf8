"""A function φ(r) as a list of steps in t = r², recorded by calling it on a symbol.

Even powers of r become powers of t, so 1/(1 + r²) takes the same steps as the inverse quadratic.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from rbfcore.errors import InputError

Step = tuple[Any, ...]
"""The name of an operation, and the indices of its operands. A "constant" has its value instead."""
Steps = tuple[Step, ...]

_MAX_STEPS, _MAX_FUNCTIONS, _MAX_POWER = 120, 8, 64
_OPERATORS = {"add": operator.add, "subtract": operator.sub, "multiply": operator.mul}
_OPERATORS |= {"divide": operator.truediv, "less": operator.lt}
# The names of the functions in NumPy and in python-flint.
_FUNCTIONS = {name: name for name in ("sqrt", "exp", "log", "sin", "cos")}
_FUNCTIONS |= {f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan")}
_COSTLY = "This formula is too costly to evaluate in extended precision"


def record(phi: Callable[[Any], Any]) -> Steps:
    """Record φ. Its value is the result of the last step."""
    steps: list[Step] = [("t",), ("r", 0)]
    try:
        result = phi(_Symbol(steps, None, odd=True))
    except (TypeError, AttributeError) as error:
        raise InputError(
            f"φ must be written with arithmetic and NumPy's elementary functions ({error})."
        ) from None
    if not isinstance(result, _Symbol):
        raise InputError("φ must depend on r.")
    recorded = _needed_for(result.index(), steps)
    if count_functions(recorded) > _MAX_FUNCTIONS:
        raise InputError(f"{_COSTLY}: use up to {_MAX_FUNCTIONS} functions such as exp and sin.")
    return recorded


def count_functions(steps: Steps) -> int:
    """Count the steps that need a series, and so take most of the time."""
    powers = sum(name == "power" and bool(2 * steps[rest[1]][1] % 1) for name, *rest in steps)
    return powers + sum(name in _FUNCTIONS and name != "sqrt" for name, *_ in steps)


def results(steps: Steps, t: Any, r: Any = None) -> list[Any]:
    """Run the steps on numbers, series or symbols. `r` is √t, unless it is given."""
    found: list[Any] = []
    with np.errstate(all="ignore"):
        for name, *operands in steps:
            if name == "t":
                found.append(t)
            elif name == "constant":
                found.append(operands[0])
            elif name == "r":
                found.append(_function("sqrt", t) if r is None else r)
            else:
                found.append(_operation(name, *(found[k] for k in operands)))
    return found


def piece_at(steps: Steps, r: float) -> Steps:
    """Return the steps of the smooth piece on which r lies. They have no conditions."""
    values = results(steps, np.array([r * r]))
    kept: list[Step] = []
    places: list[int] = []
    for (name, *operands), value in zip(steps, values, strict=True):
        if name == "where":
            condition, if_true, if_false = operands
            places.append(places[if_true if np.all(values[condition]) else if_false])
            continue
        inputs = [] if name == "constant" else [places[k] for k in operands]
        if name == "less" or (name != "t" and all(kept[k][0] == "constant" for k in inputs)):
            kept.append(("constant", float(np.ravel(value)[0])))
        else:
            kept.append((name, *inputs))
        places.append(len(kept) - 1)
    return _needed_for(places[-1], kept)


def _operation(name: str, *operands: Any) -> Any:
    if name == "power":
        base, power = operands
        return base ** (int(power) if power % 1 == 0 else power)
    if name == "where":
        return np.where(*operands)
    if name == "less":
        return np.where(operands[0] < operands[1], 1.0, 0.0)
    if name in _OPERATORS:
        return _OPERATORS[name](*operands)
    return _function(name, operands[0])


def _function(name: str, x: Any) -> Any:
    if isinstance(x, np.ndarray) and x.dtype == object:
        return np.frompyfunc(operator.methodcaller(_FUNCTIONS[name]), 1, 1)(x)
    if hasattr(x, _FUNCTIONS[name]):
        return getattr(x, _FUNCTIONS[name])()
    return getattr(np, name)(x)


def _needed_for(last: int, steps: list[Step]) -> Steps:
    """Drop the steps on which the result of this one does not depend."""
    needed = {last}
    for k in range(last, -1, -1):
        if k in needed and steps[k][0] != "constant":
            needed.update(steps[k][1:])
    places = {old: new for new, old in enumerate(sorted(needed))}
    return tuple(
        steps[k] if steps[k][0] == "constant" else (steps[k][0], *map(places.get, steps[k][1:]))
        for k in places
    )


class _Symbol(NDArrayOperatorsMixin):
    """The result of the step `factor`, or 1 if that is None. If it is `odd`, it is that times r."""

    def __init__(self, steps: list[Step], factor: int | None, odd: bool = False) -> None:
        self.steps, self.factor, self.odd = steps, factor, odd

    def index(self) -> int:
        """Return the step that gives the whole value."""
        if self.odd:
            return self._times(self.factor, 1)
        return self._of(1.0).index() if self.factor is None else self.factor

    def apply(self, name: str, *operands: Any) -> "_Symbol":
        indices = [self._of(each).index() for each in operands]
        return _Symbol(self.steps, self._add(name, *indices))

    def _add(self, *step: Any) -> int:
        if step not in self.steps:
            if len(self.steps) >= _MAX_STEPS:
                raise InputError(f"{_COSTLY}: use up to {_MAX_STEPS} numbers and operations.")
            self.steps.append(step)
        return self.steps.index(step)

    def _of(self, value: Any) -> "_Symbol":
        if isinstance(value, _Symbol):
            return value
        if not math.isfinite(value):
            raise InputError("A constant in φ is not finite.")
        return _Symbol(self.steps, self._add("constant", float(value)))

    def _times(self, a: int | None, b: int) -> int:
        return b if a is None else self._add("multiply", a, b)

    def _product(self, a: "_Symbol", b: "_Symbol") -> "_Symbol":
        factor = a.factor if b.factor is None else self._times(a.factor, b.factor)
        if a.odd and b.odd:
            factor = self._times(factor, 0)
        return _Symbol(self.steps, factor, a.odd != b.odd)

    def _quotient(self, a: "_Symbol", b: "_Symbol") -> "_Symbol":
        if b.odd or b.factor is None or self.steps[b.factor][0] != "constant":
            return self.apply("divide", a, b)
        factor = self.apply("divide", _Symbol(self.steps, a.factor), b).factor
        return _Symbol(self.steps, factor, a.odd)

    def _power(self, base: Any, power: Any) -> Any:
        if isinstance(power, _Symbol):
            return np.exp(power * np.log(base))
        if not abs(power) <= _MAX_POWER:
            raise InputError(f"{_COSTLY}: use powers up to {_MAX_POWER}.")
        if power in (0, 1):
            return base if power else 1.0
        if base.odd and power > 0 and power % 1 == 0:
            even = (base * base) ** (power // 2)
            return even * base if power % 2 else even
        if not base.odd and base.factor == 0 and power % 1:
            return _Symbol(self.steps, None, odd=True) ** (2 * power)
        return self.apply("sqrt", base) if power == 0.5 else self.apply("power", base, power)

    def __array_ufunc__(self, function: np.ufunc, method: str, *inputs: Any) -> Any:
        name = function.__name__
        if name in _REWRITTEN:
            return _REWRITTEN[name](*inputs)
        if name == "power":
            return self._power(*inputs)
        if name == "multiply":
            return self._product(*map(self._of, inputs))
        if name == "divide":
            return self._quotient(*map(self._of, inputs))
        if name in _OPERATORS or name in _FUNCTIONS:
            return self.apply(name, *inputs)
        raise InputError(f"A kernel's formula cannot use “{name}”.")

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function is np.sinc:
            return np.sin(np.pi * self) / (np.pi * self)
        if function is np.where:
            condition, *branches = arguments
            return self.apply("where", condition, *branches)
        return NotImplemented

    def __bool__(self) -> bool:
        raise TypeError("use np.where for a condition")


# Written with exp and log, a function is compiled, and is quick in extended precision.
_REWRITTEN: dict[str, Callable[..., Any]] = {
    "positive": lambda x: x,
    "negative": lambda x: -1.0 * x,
    "square": lambda x: x * x,
    "sqrt": lambda x: x**0.5,
    "hypot": lambda a, b: (a * a + b * b) ** 0.5,
    "cosh": lambda x: (np.exp(x) + 1 / np.exp(x)) * 0.5,
    "sinh": lambda x: (np.exp(x) - 1 / np.exp(x)) * 0.5,
    "tanh": lambda x: 1 - 2 / (np.exp(2 * x) + 1),
    "tan": lambda x: np.sin(x) / np.cos(x),
    "expm1": lambda x: np.exp(x) - 1,
    "log1p": lambda x: np.log(1 + x),
    "log2": lambda x: np.log(x) / math.log(2),
    "log10": lambda x: np.log(x) / math.log(10),
    "absolute": lambda x: np.where(x < 0, -x, x),
    "sign": lambda x: np.where(x < 0, -1.0, 1.0),
    "maximum": lambda a, b: np.where(a < b, b, a),
    "minimum": lambda a, b: np.where(a < b, a, b),
    "greater": lambda a, b: np.less(b, a),
    "less_equal": lambda a, b: 1 - np.less(b, a),
    "greater_equal": lambda a, b: 1 - np.less(a, b),
}
