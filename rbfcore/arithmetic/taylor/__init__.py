"""Truncated Taylor series, which carry derivatives through a formula written with NumPy.

`series` has the type and its arithmetic. `elementary` has the rules for the smooth functions, and
`piecewise` those for kinks, steps and choices.
"""

from rbfcore.arithmetic.taylor.series import Taylor

__all__ = ["Taylor"]
