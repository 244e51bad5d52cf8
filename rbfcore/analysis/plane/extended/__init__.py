"""Solving with the matrix K at many complex z = ε², in multi-word numbers.

Each z takes one lane: one column of the processor's vector instructions.

`translates` gives A, `anchors` takes the polynomials out of it, `norms` measures it and its
inverse, and `system` chooses the precision.
"""
