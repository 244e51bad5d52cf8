"""Radial basis function interpolation whose results are right, or say that they are not."""

from rbfcore import domains, functions, points, scales
from rbfcore.geometry import fill_distance, separation_distance
from rbfcore.interpolant import fit
from rbfcore.kernels import kernel
from rbfcore.kernels.bspline import BSplineKernel
from rbfcore.kernels.scaled import VariablyScaled
from rbfcore.plane.epsilon_plane import epsilon_plane
from rbfcore.report import AccuracyWarning

__all__ = [
    "AccuracyWarning",
    "BSplineKernel",
    "VariablyScaled",
    "domains",
    "epsilon_plane",
    "fill_distance",
    "fit",
    "functions",
    "kernel",
    "points",
    "scales",
    "separation_distance",
]
