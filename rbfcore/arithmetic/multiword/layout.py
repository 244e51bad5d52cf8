"""This module says how multi-word numbers lie in memory.

A number is Σ dᵢ·BASE^(exponent − i). Its words dᵢ are whole numbers of either sign, at most BASE/2
in size, each in a float64. So products of words, and sums of hundreds of those, are exact, and the
work is the processor's fused multiply-add.

A matrix is an array of shape (panels, rows, words, LANES), where a panel holds LANES columns, one
in each SIMD lane. Each row of a panel has a span: its first word that is not zero, and the end of
its last. Products skip what lies outside, which is most of the factor of a flat kernel's matrix.

Products leave out the pairs of words that fall below the result's last word. That spoils the last
word, so a result is right to about a unit of the one before.
"""

from enum import IntEnum

BITS = 23
BASE = float(1 << BITS)
LANES = 32
MAX_TERMS = 400
"""So many products of words add up to less than 2⁵³, with room for carries."""


class Operation(IntEnum):
    """An instruction is (operation, target, a, b, end): registers, and the words to compute."""

    MULTIPLY = 0
    ADD = 1
    SUBTRACT = 2
    STORE = 3
    """Register a becomes output number b."""
    REQUIRE = 4
    """Fail if a is above 0 and below b."""
    # The rest work on a rounded to double precision, and give 0 where they are not defined.
    RECIPROCAL = 5
    RECIPROCAL_ROOT = 6
    LOG = 7
    IS_POSITIVE = 8


def weight_for(bits: float) -> int:
    """Return the exponent of the last word that a result needs to be right to 2^-bits."""
    return int(-bits // BITS) - 1
