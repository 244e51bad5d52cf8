"""Radial basis function interpolation whose results are right, or say that they are not.

Start with `fit` and `kernel`, or for measurements with `autofit`. `select_epsilon` chooses the
shape parameter, and `epsilon_plane` and `studies` explore it. `points`, `domains` and `functions`
make test problems.

"Fasshauer 2007" in these docstrings is G. E. Fasshauer, *Meshfree Approximation Methods with
MATLAB*.

Examples
--------
>>> import rbfcore
>>> x = rbfcore.points.halton(100, dim=2)
>>> s = rbfcore.fit(x, rbfcore.functions.franke(x), rbfcore.kernel("gaussian", epsilon=5))
>>> s([[0.5, 0.5]]).round(3), s.report.digits >= 10
(array([0.326]), True)
"""

from rbfcore import domains, errors, functions, operators, points, scales, studies
from rbfcore._util.progress import watch
from rbfcore.analysis.plane.epsilon_plane import epsilon_plane
from rbfcore.analysis.shape.luh import Luh
from rbfcore.analysis.shape.select import select_epsilon
from rbfcore.fits.automatic.autofit import autofit
from rbfcore.fits.fitting import fit
from rbfcore.fits.moving import moving_least_squares
from rbfcore.fits.multilevel import multilevel
from rbfcore.fits.scipy_interface import RBFInterpolator
from rbfcore.fits.validation import cross_validate
from rbfcore.geometry.distances import fill_distance, separation_distance
from rbfcore.interpolant import Interpolant
from rbfcore.kernels import kernel
from rbfcore.kernels.anisotropic import Anisotropic
from rbfcore.kernels.base import Kernel
from rbfcore.kernels.bspline import BSplineKernel
from rbfcore.kernels.custom import custom_kernel
from rbfcore.kernels.radial import RadialKernel
from rbfcore.kernels.rescaled import Rescaled
from rbfcore.kernels.scaled import VariablyScaled
from rbfcore.kernels.spherical import Spherical
from rbfcore.pde.collocation import collocate
from rbfcore.pde.differences import differentiation_matrix
from rbfcore.report import AccuracyWarning, Report

__all__ = [
    "AccuracyWarning",
    "Anisotropic",
    "BSplineKernel",
    "Interpolant",
    "Kernel",
    "Luh",
    "RBFInterpolator",
    "RadialKernel",
    "Report",
    "Rescaled",
    "Spherical",
    "VariablyScaled",
    "autofit",
    "collocate",
    "cross_validate",
    "custom_kernel",
    "differentiation_matrix",
    "domains",
    "epsilon_plane",
    "errors",
    "fill_distance",
    "fit",
    "functions",
    "kernel",
    "moving_least_squares",
    "multilevel",
    "operators",
    "points",
    "scales",
    "select_epsilon",
    "separation_distance",
    "studies",
    "watch",
]
