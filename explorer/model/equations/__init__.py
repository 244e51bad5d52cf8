"""A boundary value problem: what is posed, its solution in each form, and its matrix."""
