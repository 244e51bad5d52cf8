"""This package does the arithmetic: compiled kernels, multi-word numbers and Taylor series."""
