"""Calls that are written down once, and can then be both made and printed as Python."""

import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any


class Expression:
    """Attribute access, calls and arithmetic on one of these give another, and compute nothing."""

    def __getattr__(self, name: str) -> "Expression":
        if name.startswith("_"):
            raise AttributeError(name)
        return _Attribute(self, name)

    def __call__(self, *arguments: Any, **keywords: Any) -> "Expression":
        return _Call(self, arguments, keywords)

    def __add__(self, other: Any) -> "Expression":
        return _Operation(self, "+", other)

    def __sub__(self, other: Any) -> "Expression":
        return _Operation(self, "-", other)

    def __mul__(self, other: Any) -> "Expression":
        return _Operation(self, "*", other)

    def __truediv__(self, other: Any) -> "Expression":
        return _Operation(self, "/", other)


@dataclass(frozen=True)
class Name(Expression):
    _name: str


@dataclass(frozen=True)
class _Attribute(Expression):
    _owner: Expression
    _name: str


@dataclass(frozen=True)
class _Call(Expression):
    _function: Expression
    _arguments: tuple[Any, ...]
    _keywords: dict[str, Any]


@dataclass(frozen=True)
class _Operation(Expression):
    _left: Expression
    _sign: str
    _right: Any


Assignment = tuple[str, Expression]

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


def evaluate(expression: Any, names: Mapping[str, Any]) -> Any:
    """Compute an expression's value. Anything but an `Expression` stands for itself."""
    match expression:
        case Name(name):
            return names[name]
        case _Attribute(owner, name):
            return getattr(evaluate(owner, names), name)
        case _Call(function, arguments, keywords):
            return evaluate(function, names)(
                *(evaluate(each, names) for each in arguments),
                **{key: evaluate(each, names) for key, each in keywords.items()},
            )
        case _Operation(left, sign, right):
            return _OPERATORS[sign](evaluate(left, names), evaluate(right, names))
    return expression


def run(assignments: Iterable[Assignment], names: Mapping[str, Any]) -> Any:
    """Make these assignments in order, and return the last value."""
    known = dict(names)
    for name, expression in assignments:
        known[name] = value = evaluate(expression, known)
    return value


def source(expression: Any) -> str:
    match expression:
        case Name(name):
            return name
        case _Attribute(owner, name):
            return f"{_operand(owner)}.{name}"
        case _Call(function, arguments, keywords):
            named = (f"{key}={source(each)}" for key, each in keywords.items())
            return f"{_operand(function)}({', '.join([*map(source, arguments), *named])})"
        case _Operation(left, sign, right):
            return f"{_operand(left)} {sign} {_operand(right)}"
    return repr(expression)


def _operand(expression: Any) -> str:
    return f"({source(expression)})" if isinstance(expression, _Operation) else source(expression)
