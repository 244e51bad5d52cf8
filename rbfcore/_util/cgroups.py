"""The share of the machine that Linux's control groups leave this process."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_MEMBERSHIP, _ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# The limit, the use, and the part of that which is only cached files: in version 2, then 1.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def free_memory() -> float:
    """The bytes left under the tightest limit. Other processes of the group count against it."""
    free = math.inf
    for folder in _folders("memory"):
        for limit, used, cached in _MEMORY_FILES:
            with suppress(OSError, ValueError):
                room = int((folder / limit).read_text())
                with suppress(OSError, ValueError):
                    room -= int((folder / used).read_text())
                    lines = (folder / "memory.stat").read_text().splitlines()
                    room += int(dict(map(str.split, lines)).get(cached, 0))
                free = min(free, max(room, 0))
    return free


def cores() -> int:
    """Count the cores that this process may keep busy."""
    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for folder in _folders("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                quota, period = (
                    int(w) for name in names for w in (folder / name).read_text().split()
                )
                count = min(count, math.ceil(quota / period)) if quota > 0 else count
    return count


def _folders(controller: str) -> Iterator[Path]:
    """Yield this process's groups and all above them. A container sees only the last few."""
    lines = ["0::/"]
    with suppress(OSError):
        lines += _MEMBERSHIP.read_text().splitlines()
    for line in lines:
        _, controllers, group = [*line.split(":", 2), "", ""][:3]
        if not controllers or controller in controllers.split(","):
            path = PurePosixPath(group.lstrip("/"))
            # Version 2 names no controllers, and has one tree for them all.
            for mount in {controllers, controller} if controllers else {""}:
                yield from (_ROOT / mount / each for each in (path, *path.parents))
