"""This package computes with fixed-point numbers of any length, many at a time.

`matrix` holds them and `cholesky` factors them. `program` and `elementary` turn formulas into
instructions on them. `loops` does the work in machine code, and `numpy_loops` without it;
`backend` chooses between them.
"""
