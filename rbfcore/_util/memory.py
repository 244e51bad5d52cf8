"""Refusing a solve before it exhausts the memory."""

from rbfcore._util import cgroups
from rbfcore.errors import MemoryLimitError

_NEGLIGIBLE = 1 << 27


def require(size: float, subject: str, remedy: str = "Use fewer points.") -> None:
    """Refuse unless that many bytes are free, with some to spare."""
    if size > _NEGLIGIBLE and size > 0.8 * (free := _available()):
        raise MemoryLimitError(
            f"{subject} would need {size / 2**30:,.1f} GB of memory, but {free / 2**30:,.1f} GB "
            f"are free. {remedy}",
            needed=size,
            free=free,
        )


def _available() -> float:
    import psutil  # It is slow to import, and seldom needed.

    return min(psutil.virtual_memory().available, cgroups.free_memory())
