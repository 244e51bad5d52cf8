"""The registries that menus and links are made from, and the types of their entries."""

from rbfcore._util.options import Option, options_of
from rbfcore.assembly.transforms import TRANSFORMS, as_transform
from rbfcore.functions import FUNCTIONS
from rbfcore.kernels import KERNELS
from rbfcore.kernels.base import Radial
from rbfcore.kernels.bspline import STENCILS
from rbfcore.kernels.wrapper import Wrapper
from rbfcore.points import DISTRIBUTIONS
from rbfcore.scales import FAULT_POSITION, SCALES, Fault, ScaleFunction
from rbfcore.solvers import SOLVERS

__all__ = [
    "DISTRIBUTIONS",
    "FAULT_POSITION",
    "FUNCTIONS",
    "KERNELS",
    "SCALES",
    "SOLVERS",
    "STENCILS",
    "TRANSFORMS",
    "Fault",
    "Option",
    "Radial",
    "ScaleFunction",
    "Wrapper",
    "as_transform",
    "options_of",
]
