"""NumPy's loops do the work until they have taken as long as loading the machine code does."""

from typing import Any

from rbfcore.arithmetic.compiled import policy
from rbfcore.arithmetic.multiword import numpy_loops

# In operations on words, of which NumPy does about 3e8 a second.
CALL = 3e4
_WORTH_LOADING, _WORTH_COMPILING = 1e8, 5e9

LOOPS = policy.MachineCode("rbfcore.arithmetic.multiword.loops", numpy_loops)
_spent = 0.0


def loops_for(work: float) -> Any:
    """Choose the module to do about that many operations on words."""
    global _spent
    if not LOOPS.module:
        _spent += work + CALL
        if _spent >= _WORTH_LOADING:
            LOOPS.request(worth_waiting=work >= _WORTH_COMPILING)
    return LOOPS.module or numpy_loops
