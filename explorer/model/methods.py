"""The methods that the page turns to by itself."""

from rbfcore.toolkit.registries import SOLVERS

AUTO, DIRECT, SPARSE, EXTENDED, PARTITION = "auto", "direct", "sparse", "extended", "partition"


def is_slow(method: str) -> bool:
    """Whether the method works beyond double precision even where that would do."""
    return method != AUTO and not SOLVERS[method].in_doubles


def in_doubles(reported: str) -> bool:
    """Whether a report's method keeps to double precision, as moving least squares does."""
    return reported not in SOLVERS or SOLVERS[reported].in_doubles
