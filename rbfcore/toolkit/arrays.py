"""Numbers: their checks, their sizes and digits, and words for counts and times."""

from rbfcore._util.arrays import EPS, Array, as_finite, as_int, listed, mean_size
from rbfcore._util.progress import duration, plural
from rbfcore.report import FEW_DIGITS
from rbfcore.solvers.rounding import WANTED_DIGITS, digits_of

__all__ = [
    "EPS",
    "FEW_DIGITS",
    "WANTED_DIGITS",
    "Array",
    "as_finite",
    "as_int",
    "digits_of",
    "duration",
    "listed",
    "mean_size",
    "plural",
]
