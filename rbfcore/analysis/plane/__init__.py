"""The interpolant as a function of complex ε."""
