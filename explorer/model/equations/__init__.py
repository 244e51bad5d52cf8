"""This package poses a boundary value problem, solves it by each method, and studies its matrix."""
