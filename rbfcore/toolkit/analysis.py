"""The parts of sweeps and of the complex ε-plane that the page computes step by step."""

from rbfcore.analysis.decay import log_far_field
from rbfcore.analysis.diagnostics import RELIABLE_DIGITS, Diagnostic, Diagnostics
from rbfcore.analysis.fourier import fourier_transform
from rbfcore.analysis.plane.epsilon_plane import EpsilonPlane
from rbfcore.analysis.plane.following import pole_trails
from rbfcore.analysis.plane.laurent import FewTerms
from rbfcore.analysis.plane.residue import residue_at
from rbfcore.analysis.plane.sample import PlaneSample
from rbfcore.analysis.plane.values import Goal, interpolant_at
from rbfcore.analysis.shape.select import Selection, default_bounds
from rbfcore.solvers.contour.complex_system import ComplexSystem
from rbfcore.solvers.contour.determinant import Determinant
from rbfcore.studies import Row, Smoothing, epsilon_row, error_row, node_row, with_rates

__all__ = [
    "RELIABLE_DIGITS",
    "ComplexSystem",
    "Determinant",
    "Diagnostic",
    "Diagnostics",
    "EpsilonPlane",
    "FewTerms",
    "Goal",
    "PlaneSample",
    "Row",
    "Selection",
    "Smoothing",
    "default_bounds",
    "epsilon_row",
    "error_row",
    "fourier_transform",
    "interpolant_at",
    "log_far_field",
    "node_row",
    "pole_trails",
    "residue_at",
    "with_rates",
]
