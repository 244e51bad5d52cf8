"""Radial basis function interpolation whose results are right, or say that they are not."""

from rbfcore import domains, errors, functions, points, scales, studies
from rbfcore.fitting import fit
from rbfcore.geometry import fill_distance, separation_distance
from rbfcore.interpolant import Interpolant
from rbfcore.kernels import kernel
from rbfcore.kernels.base import Kernel
from rbfcore.kernels.bspline import BSplineKernel
from rbfcore.kernels.radial import RadialKernel
from rbfcore.kernels.rescaled import Rescaled
from rbfcore.kernels.scaled import VariablyScaled
from rbfcore.plane.epsilon_plane import epsilon_plane
from rbfcore.report import AccuracyWarning, Report
from rbfcore.shape.luh import Luh
from rbfcore.shape.select import select_epsilon

__all__ = [
    "AccuracyWarning",
    "BSplineKernel",
    "Interpolant",
    "Kernel",
    "Luh",
    "RadialKernel",
    "Report",
    "Rescaled",
    "VariablyScaled",
    "domains",
    "epsilon_plane",
    "errors",
    "fill_distance",
    "fit",
    "functions",
    "kernel",
    "points",
    "scales",
    "select_epsilon",
    "separation_distance",
    "studies",
]
