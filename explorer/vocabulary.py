"""What a scenario's fields may hold, with labels, and which fields each result depends on."""

from functools import cache

from rbfcore import domains
from rbfcore.functions import FUNCTIONS
from rbfcore.kernels import KERNELS
from rbfcore.points import DISTRIBUTIONS
from rbfcore.scales import SCALES

DOMAINS: dict[str, tuple[str, domains.Domain]] = {
    "interval": ("[−1, 1]", domains.interval(-1, 1)),
    "unit_interval": ("[0, 1]", domains.interval()),
    "square": ("Unit square", domains.square()),
    "disk": ("Unit disk", domains.disk()),
    "triangle": ("Triangle", domains.triangle()),
    # Small enough for Luh's theorem.
    "small_interval": ("[0, 1/16]", domains.interval(0, 1 / 16)),
    "small_triangle": ("Triangle, side 0.05", domains.triangle(0.05)),
}
TABS = {
    "overview": "Overview",
    "shape": "Shape parameter",
    "complex": "Complex ε",
    "convergence": "Convergence",
    "kernel": "Kernel",
    "compare": "Compare",
    "data": "Data",
}
CRITERIA = {
    "loocv": "Leave-one-out",
    "loocv_1": "Leave-one-out, mean",
    "loocv_max": "Leave-one-out, max",
    "likelihood": "Likelihood",
    "error": "True error",
    "power": "Power function, capped",
    "safe": "Smallest safe ε",
    "hardy": "Hardy's rule",
    "franke": "Franke's rule",
}
VERSUS = {
    **{name: kind.label for name, kind in KERNELS.items()},
    **{name: f"{label} nodes" for name, (label, _) in DISTRIBUTIONS.items() if name != "simplex"},
}
"""What the Convergence tab can compare with."""
MAX_VERSUS = 4
MIN_N, MAX_N = 3, 2000
MAX_DEGREE = 12

PLACE_FIELDS = ("dim", "domain", "data", "rescaled")
NODE_FIELDS = (*PLACE_FIELDS, "nodes", "n", "seed", "points", "greedy_epsilon")
SCALE_FIELDS = ("scale", "scale_options", "scale_formula")
KERNEL_FIELDS = ("kernel", "options", "stencil", "twice", "rho", *SCALE_FIELDS)
SYSTEM_FIELDS = (*NODE_FIELDS, *KERNEL_FIELDS, "degree", "smoothing", "centers")
DATA_FIELDS = ("function", "formula", "noise")
STUDY_FIELDS = (*SYSTEM_FIELDS, *DATA_FIELDS)
FIT_FIELDS = (*STUDY_FIELDS, "epsilon", "method")


@cache
def domains_in(dim: int) -> dict[str, str]:
    return {name: label for name, (label, domain) in DOMAINS.items() if domain.dim == dim}


@cache
def functions_in(dim: int) -> dict[str, str]:
    named = {name: f.label for name, f in FUNCTIONS.items() if not f.dims or dim in f.dims}
    return {**named, "formula": "Typed formula"}


def scales_for(own_data: bool) -> dict[str, str]:
    """The named scale functions are sized for the test domains."""
    named = {} if own_data else {name: kind.label for name, kind in SCALES.items()}
    return {"none": "None", **named, "formula": "Typed formula"}
