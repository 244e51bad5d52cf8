import os

import pytest

from rbfcore._util import cgroups, memory, threads

GB = 1 << 30
NESTED = {
    "own": "0::/user/job",
    "user/memory.max": 4 * GB,
    "user/memory.current": 3 * GB,
    "user/memory.stat": f"anon 1\ninactive_file {GB}",
    "user/cpu.max": "250000 100000",
    "user/job/memory.max": "max",
    "user/job/cpu.max": "max 100000",
}
# A container sees its own group at the root.
FIRST_VERSION = {
    "own": "5:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc",
    "memory/memory.limit_in_bytes": 3 * GB,
    "memory/memory.usage_in_bytes": GB,
    "cpu,cpuacct/cpu.cfs_quota_us": 300000,
    "cpu,cpuacct/cpu.cfs_period_us": 100000,
}


@pytest.mark.parametrize("files", [NESTED, FIRST_VERSION])
def test_limits_count_with_what_the_whole_group_uses(files, tmp_path, monkeypatch):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(cgroups, "_ROOT", tmp_path)
    monkeypatch.setattr(cgroups, "_MEMBERSHIP", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert (cgroups.free_memory(), cgroups.cores()) == (2 * GB, 3)
    with pytest.raises(ValueError, match="GB of memory"):
        memory.require(1.7 * GB, "This")


def test_a_blas_that_cannot_be_asked_follows_the_environment(monkeypatch):
    monkeypatch.setattr(threads._blas(), "lib_controllers", [])
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert threads.allowed() == 1
    monkeypatch.setenv("VECLIB_MAXIMUM_THREADS", "7")
    assert threads.allowed() == 7
