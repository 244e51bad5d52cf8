"""Typed formulas. They may come in a stranger's link, so nothing but arithmetic is run."""

import ast
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from explorer.errors import FormulaError
from rbfcore import RadialKernel, custom_kernel
from rbfcore.errors import InputError
from rbfcore.toolkit.arrays import Array, plural

MAX_LENGTH, MAX_DEPTH = 400, 40
_MAX_LABEL = 32

# Each function's name in NumPy, which both evaluation and the exported script use.
_FUNCTIONS = {
    **{name: name for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "sqrt", "abs")},
    **{name: name for name in ("log", "log2", "log10", "sign", "floor", "ceil", "sinc", "hypot")},
    **{f"{a}{name}": f"arc{name}" for a in ("a", "arc") for name in ("sin", "cos", "tan", "tan2")},
    **{"ln": "log", "min": "minimum", "max": "maximum", "pow": "power", "where": "where"},
}
_ARGUMENTS = {"hypot": 2, "arctan2": 2, "minimum": 2, "maximum": 2, "power": 2, "where": 3}
_CONSTANTS = {"pi": np.pi, "e": np.e}
_OPERATORS: dict[type, tuple[str, Callable[..., Any]]] = {
    ast.Add: ("+", np.add),
    ast.Sub: ("-", np.subtract),
    ast.Mult: ("*", np.multiply),
    ast.Div: ("/", np.divide),
    ast.Mod: ("%", np.mod),
    ast.Pow: ("**", np.power),
    ast.Lt: ("<", np.less),
    ast.LtE: ("<=", np.less_equal),
    ast.Gt: (">", np.greater),
    ast.GtE: (">=", np.greater_equal),
    ast.Eq: ("==", np.equal),
    ast.NotEq: ("!=", np.not_equal),
}
_SPELLINGS = str.maketrans(
    {"^": "**", "−": "-", "×": "*", "·": "*", "π": "pi", "²": "**2", "³": "**3"}
    | {"≤": "<=", "≥": ">="}
)
_NUMBER = r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"


@dataclass(frozen=True)
class Formula:
    """A function of x, y and r = ‖(x, y)‖, from points of shape (M, d) to shape (M,)."""

    text: str
    dim: int

    def __post_init__(self) -> None:
        _compiled(self.text, self._variables)

    def __call__(self, points: Array) -> Array:
        values = self.unchecked(points)
        if not (sound := np.abs(values) < 1e100).all():
            at = ", ".join(f"{c:.4g}" for c in points[sound.argmin()])
            kind = "too large" if np.isfinite(values[sound.argmin()]) else "not finite"
            raise FormulaError(f"The formula's value is {kind} at ({at}).")
        return values

    def unchecked(self, points: Any) -> Any:
        """Evaluate without checking the result, on any numbers that NumPy's functions take."""
        with np.errstate(all="ignore"):
            variables = dict(zip("xy", points.T, strict=False), r=np.linalg.norm(points, axis=1))
            return _compiled(self.text, self._variables).evaluate(variables) + np.zeros(len(points))

    @property
    def python(self) -> str:
        """The formula as NumPy code. It is written from the tree, so no typed text is in it."""
        return _compiled(self.text, self._variables).python

    @property
    def _variables(self) -> tuple[str, ...]:
        return ("x", "y", "r") if self.dim > 1 else ("x", "r")


@dataclass(frozen=True)
class KernelFormula:
    """A radial function φ(r), in which r stands for εr."""

    text: str

    def __call__(self, r: Any) -> Any:
        return evaluate(self.text, {"r": r})

    @property
    def python(self) -> str:
        """The formula as NumPy code. It is written from the tree, so no typed text is in it."""
        return _compiled(self.text, ("r",)).python

    @property
    def kernel(self) -> RadialKernel:
        """The kernel at ε = 1. It refuses a formula that cannot be a kernel."""
        return _typed_kernel(self.text)


@lru_cache(maxsize=64)
def _typed_kernel(text: str) -> RadialKernel:
    if re.search(r"ε|\beps", text):
        raise FormulaError("Leave ε out of the formula: r stands for εr.")
    label = " ".join(text.split())
    if len(label) > _MAX_LABEL:
        label = f"{label[: _MAX_LABEL - 1]}…"
    try:
        return custom_kernel(KernelFormula(text), label=label)
    except InputError as error:
        raise FormulaError(str(error)) from None


def evaluate(text: str, variables: dict[str, Any]) -> Any:
    """Evaluate a formula whose variables have any names."""
    with np.errstate(all="ignore"):
        return _compiled(text, tuple(variables)).evaluate(variables)


@dataclass(frozen=True)
class _Term:
    evaluate: Callable[[dict[str, Array]], Any]
    python: str


@lru_cache(maxsize=64)
def _compiled(text: str, variables: tuple[str, ...]) -> _Term:
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"A formula may have up to {MAX_LENGTH} characters.")
    source = " ".join(text.translate(_SPELLINGS).split())
    if not source:
        example = "1/cosh(r)" if variables == ("r",) else "sin(4*x)"
        raise FormulaError(f"Type a formula, such as {example}.")
    if stray := re.search(r"[^A-Za-z0-9_ .,+\-*/%()<>=!]", source):
        raise FormulaError(f"A formula cannot contain {stray.group()!r}.")
    if glued := re.search(rf"(?>{_NUMBER}) ?[A-Za-z_(]|\) ?[\w(]", source):
        raise FormulaError(f"An operator is missing in “{glued.group()}”. Write a product with *.")
    if source.count("(") != source.count(")"):
        raise FormulaError("The brackets do not match.")
    try:
        tree = ast.parse(source, mode="eval")
    except (SyntaxError, RecursionError, MemoryError):
        raise FormulaError("The formula is incomplete, or has a sign out of place.") from None
    return _term(tree.body, variables, 0)


def _term(node: ast.expr, variables: tuple[str, ...], depth: int) -> _Term:
    if depth > MAX_DEPTH:
        raise FormulaError(f"A formula may be nested up to {MAX_DEPTH} deep.")

    def inner(child: ast.expr) -> _Term:
        return _term(child, variables, depth + 1)

    match node:
        case ast.Constant(value=int() | float() as value):
            return _constant(float(min(value, 1e308)))
        case ast.Name(id=name) if name in _CONSTANTS:
            return _Term(lambda _: _CONSTANTS[name], f"np.{name}")
        case ast.Name(id=name) if name in variables:
            return _Term(lambda values: values[name], name)
        case ast.Name(id=name):
            known = ", ".join([*variables, *_CONSTANTS])
            hint = f"Write {name}(…)." if name in _FUNCTIONS else f"There are {known}."
            raise FormulaError(f"There is no variable {name[:20]} here. {hint}")
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return inner(operand)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return _applied(np.negative, "(-{})", inner(operand))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            sign, function = _OPERATORS[type(op)]
            return _applied(function, f"({{}} {sign} {{}})", inner(left), inner(right))
        case ast.Compare(left=left, ops=ops, comparators=rest) if {*map(type, ops)} <= {
            *_OPERATORS
        }:
            return _comparison(ops, [inner(each) for each in (left, *rest)])
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return _call(name, [inner(each) for each in arguments])
        case ast.Tuple():
            raise FormulaError("A comma separates a function's arguments. Write 0.5, not 0,5.")
    raise FormulaError("A formula has only numbers, arithmetic, comparisons and functions.")


def _constant(value: float) -> _Term:
    return _Term(lambda _: value, repr(value))


def _applied(function: Callable[..., Any], template: str, *terms: _Term) -> _Term:
    return _Term(
        lambda values: function(*(term.evaluate(values) for term in terms)),
        template.format(*(term.python for term in terms)),
    )


def _comparison(operators: list[ast.cmpop], terms: list[_Term]) -> _Term:
    """Make a term that is 1 where the comparison holds, and 0 elsewhere."""
    if len(terms) > 3:
        raise FormulaError("A comparison may have up to three parts.")
    pairs = [_OPERATORS[type(each)] for each in operators]

    def holds(*values: Any) -> Any:
        parts = [test(*values[k : k + 2]) for k, (_, test) in enumerate(pairs)]
        return 1.0 * parts[0] * parts[-1]

    tests = " * ".join(f"({{{k}}} {sign} {{{k + 1}}})" for k, (sign, _) in enumerate(pairs))
    term = _applied(holds, f"(1.0 * {tests})", *terms)
    # The middle part is written twice, which nesting would make exponential.
    if len(term.python) > 20 * MAX_LENGTH:
        raise FormulaError("The comparisons are nested too deep.")
    return term


def _call(name: str, arguments: list[_Term]) -> _Term:
    if name not in _FUNCTIONS:
        raise FormulaError(
            f"There is no function {name[:20]}. Try sin, exp, log, sqrt, abs or max."
        )
    own = _FUNCTIONS[name]
    if len(arguments) != (count := _ARGUMENTS.get(own, 1)):
        raise FormulaError(f"{name} takes {plural(count, 'argument')}.")
    return _applied(getattr(np, own), f"np.{own}({', '.join(['{}'] * count)})", *arguments)
