from rbfcore.solvers import SOLVERS
from rbfcore.solvers.auto import DENSE_LIMIT, prefers_sparse  # noqa: F401
from rbfcore.solvers.escalation import EXTENDED_LIMIT, WANTED_DIGITS  # noqa: F401

METHODS = tuple(SOLVERS)
IN_DOUBLES = tuple(name for name, each in SOLVERS.items() if each.in_doubles)
