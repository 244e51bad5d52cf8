"""This package computes with complex multi-word numbers, with one problem in each SIMD lane.

A complex array is a `Matrix` whose rows 2k and 2k + 1 are the real and imaginary parts of entry k,
and whose columns are independent problems. `products` has the one operation on them, which `loops`
does in machine code and `numpy_loops` without it. `ldl` factors with it, and `profile` gives
kernel values.
"""
