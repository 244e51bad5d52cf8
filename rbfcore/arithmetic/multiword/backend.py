"""NumPy's loops do the work until they have taken as long as loading the machine code does."""

from typing import Any

from rbfcore.arithmetic.compiled import policy
from rbfcore.arithmetic.multiword import numpy_loops

# In operations on words, of which NumPy does about 3e8 a second.
CALL = 3e4
_WORTH_LOADING, _WORTH_COMPILING = 1e8, 5e9

_loops: Any = None
_spent = 0.0


def loops_for(work: float) -> Any:
    """Return the module of loops for a job of about that many operations on words."""
    global _spent
    if not _loops:
        _spent += work + CALL
        if _spent >= _WORTH_LOADING:
            policy.request(load, worth_waiting=work >= _WORTH_COMPILING)
    return _loops or numpy_loops


def load() -> None:
    """Load the machine code from disk, which takes a second, or compile it the first time ever."""
    global _loops
    _loops = policy.compiled_module("rbfcore.arithmetic.multiword.loops") or numpy_loops
