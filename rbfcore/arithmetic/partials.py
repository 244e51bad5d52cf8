"""This module gives the partial derivatives of g(z‖d‖²) from those of g, in any arithmetic.

The derivative γ is the sum, over multi-indices k ≤ γ/2 with j = |γ| − |k|, of
zʲg⁽ʲ⁾(t) · ∏ᵢ γᵢ!/(kᵢ!(γᵢ − 2kᵢ)!) · (2dᵢ)^(γᵢ − 2kᵢ).
"""

import math
from collections.abc import Sequence
from functools import cache, reduce
from itertools import product
from operator import add, mul
from typing import Any

Index = tuple[int, ...]
"""How many derivatives to take along each axis."""
Terms = dict[Index, Any]
"""A differential operator: the coefficient of each partial derivative."""


def order_of(terms: Terms) -> int:
    return max(map(sum, terms), default=0)


def on_both_sides(in_x: Terms, in_y: Terms) -> Terms:
    """Combine an operator in x and an operator in y into one operator in d = x − y."""
    both: Terms = {}
    for beta, b in in_y.items():
        signed = 0 - b if sum(beta) % 2 else b
        for alpha, a in in_x.items():
            _accumulate(both, tuple(map(add, alpha, beta)), a * signed)
    return both


def applied(terms: Terms, gaps: Sequence[Any], z: Any, profiles: Sequence[Any]) -> Any:
    """Apply the operator to g(z‖d‖²) at d = `gaps`. `profiles` are g, g′, … at those points."""
    factors: dict[int, Terms] = {}
    for gamma, coefficient in terms.items():
        for j, power, count in _expansion(gamma):
            term = coefficient if count == 1 else coefficient * count
            _accumulate(factors.setdefault(j, {}), power, term)
    monomials: Terms = {}
    parts = []
    for j, polynomial in factors.items():
        scaled = ((power, reduce(mul, [z] * j, each)) for power, each in polynomial.items())
        sums = (c * _monomial(gaps, power, monomials) if any(power) else c for power, c in scaled)
        parts.append(profiles[j] * reduce(add, sums))
    return reduce(add, parts)


@cache
def _expansion(gamma: Index) -> list[tuple[int, Index, int]]:
    """List, for each k, the order j, the powers of d, and the integer that multiplies them."""
    found = []
    for k in product(*(range(each // 2 + 1) for each in gamma)):
        power = tuple(each - 2 * half for each, half in zip(gamma, k, strict=True))
        count = math.prod(map(math.factorial, gamma)) // math.prod(map(math.factorial, k + power))
        found.append((sum(gamma) - sum(k), power, count << sum(power)))
    return found


def _monomial(gaps: Sequence[Any], power: Index, known: Terms) -> Any:
    if power not in known:
        axis = power.index(max(power))
        rest = (*power[:axis], power[axis] - 1, *power[axis + 1 :])
        known[power] = gaps[axis] * _monomial(gaps, rest, known) if any(rest) else gaps[axis]
    return known[power]


def _accumulate(terms: Terms, index: Index, value: Any) -> None:
    terms[index] = terms[index] + value if index in terms else value
