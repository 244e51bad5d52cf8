"""Scale functions c(x) for variably scaled kernels (Rossini 2016)."""

from rbfcore.scales.detection import detect
from rbfcore.scales.faults import Faults
from rbfcore.scales.named import FAULT_POSITION as FAULT_POSITION
from rbfcore.scales.named import SCALES as SCALES
from rbfcore.scales.named import Fault as Fault
from rbfcore.scales.named import Hemisphere, Jump, Kink
from rbfcore.scales.named import ScaleFunction as ScaleFunction
from rbfcore.scales.named import fault_offset as fault_offset

__all__ = ["Faults", "Hemisphere", "Jump", "Kink", "detect"]
