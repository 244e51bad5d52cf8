"""What a scenario asks to have fitted: its nodes, its values and its kernel.

Nothing here depends on the kind of fit, which `explorer.model.kinds` adds.
"""

from explorer.model.problem.drawing import a_few, axes_info, axes_of, drawn, fault, field
from explorer.model.problem.functions import names, scale_function, truth
from explorer.model.problem.kernels import at_any_epsilon, degree, kernel, needed_degree, radial
from explorer.model.problem.sites import (
    centres,
    default_rho,
    has_exact_fill,
    is_large,
    kernel_system,
    measurements,
    nodes,
    nominal_count,
    samples,
    smoothing_shares,
    spacing,
    unit_length,
)
from explorer.model.problem.values import check_formula, data

__all__ = [
    "a_few",
    "at_any_epsilon",
    "axes_info",
    "axes_of",
    "centres",
    "check_formula",
    "data",
    "default_rho",
    "degree",
    "drawn",
    "fault",
    "field",
    "has_exact_fill",
    "is_large",
    "kernel",
    "kernel_system",
    "measurements",
    "names",
    "needed_degree",
    "nodes",
    "nominal_count",
    "radial",
    "samples",
    "scale_function",
    "smoothing_shares",
    "spacing",
    "truth",
    "unit_length",
]
