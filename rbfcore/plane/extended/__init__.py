"""K at many complex z = ε², in multi-word numbers.

`translates` gives A, `anchors` takes the polynomials out of it, `norms` measures it and its
inverse, and `system` chooses the precision.
"""
