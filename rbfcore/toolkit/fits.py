"""A fit's system and measurements, and the steps of choosing and validating one."""

from rbfcore.assembly.measurements import Measurements, shares_of
from rbfcore.assembly.system import System
from rbfcore.fits.automatic.autofit import checked_measurements, choose_model, method_for
from rbfcore.fits.automatic.model import Space, anisotropy_words, block_words
from rbfcore.fits.automatic.strength import with_best_strength
from rbfcore.fits.validation import corrected_std
from rbfcore.fits.weighted import check_weight
from rbfcore.kernels.scaled import learnt_faults
from rbfcore.report import Validation
from rbfcore.scales.detection import findings

__all__ = [
    "Measurements",
    "Space",
    "System",
    "Validation",
    "anisotropy_words",
    "block_words",
    "check_weight",
    "checked_measurements",
    "choose_model",
    "corrected_std",
    "findings",
    "learnt_faults",
    "method_for",
    "shares_of",
    "with_best_strength",
]
