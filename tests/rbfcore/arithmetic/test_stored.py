"""Machine code that is kept on disk."""

import runpy
import sys
from types import ModuleType

import numba
import pytest

SOURCE = """
from rbfcore.arithmetic.compiled.stored import stored

@stored("f8(f8)")
def double(x):
    return 2 * x
"""


@pytest.mark.parametrize("damaged", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("share_left", [0, 0.5])
def test_a_damaged_cache_is_compiled_once_and_then_loads(
    damaged, share_left, tmp_path, monkeypatch
):
    def loads_from_disk():
        double = runpy.run_path(str(tmp_path / "small.py"), run_name="small")["double"]
        assert double(4) == 8
        return bool(double.stats.cache_hits)

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setitem(sys.modules, "small", ModuleType("small"))
    (tmp_path / "small.py").write_text(SOURCE, encoding="utf-8")
    assert not loads_from_disk()
    (file,) = tmp_path.rglob(damaged)
    content = file.read_bytes()
    file.write_bytes(content[: int(share_left * len(content))])
    assert [loads_from_disk(), loads_from_disk()] == [False, True]
