import os
import subprocess
import sys

from explorer.runtime.workers import Workers
from rbfcore.arithmetic.complex import products
from rbfcore.arithmetic.multiword import backend
from tests.explorer.runtime import jobs

LOOK = """
from explorer.runtime import machine_code
from rbfcore.arithmetic.multiword import backend
print(machine_code.load_stored(), backend.LOOPS.module is not None)
"""


def test_looking_for_the_machine_code_never_compiles_it(tmp_path):
    def look(**more):
        return subprocess.check_output([sys.executable, "-c", LOOK], env=os.environ | more).split()

    backend.LOOPS.load()
    products.LOOPS.load()
    assert look() == [b"True", b"True"]
    assert look(NUMBA_CACHE_DIR=str(tmp_path)) == [b"False", b"False"]
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_worker_gets_the_machine_code():
    backend.LOOPS.load()
    products.LOOPS.load()
    (loops,) = Workers(1).run(jobs.loops, None, lambda: False)
    assert loops.value == "rbfcore.arithmetic.multiword.loops"
