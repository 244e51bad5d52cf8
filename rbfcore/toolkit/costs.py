"""What solves and their quantities cost, for planning frames and budgets."""

from rbfcore.analysis.plane.extended.system import plane_seconds
from rbfcore.pde.stencils.multiword import stencil_seconds
from rbfcore.solvers.auto import DENSE_LIMIT, prefers_sparse
from rbfcore.solvers.costs import (
    LEBESGUE,
    POWER,
    SLOPE,
    VALUES,
    Prices,
    Work,
    auto_affords_extended,
    extended_fits_in_memory,
    extended_seconds,
    extended_takes_at_most,
    is_past_budget,
    seconds,
)

__all__ = [
    "DENSE_LIMIT",
    "LEBESGUE",
    "POWER",
    "SLOPE",
    "VALUES",
    "Prices",
    "Work",
    "auto_affords_extended",
    "extended_fits_in_memory",
    "extended_seconds",
    "extended_takes_at_most",
    "is_past_budget",
    "plane_seconds",
    "prefers_sparse",
    "seconds",
    "stencil_seconds",
]
