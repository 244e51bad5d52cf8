"""What a scenario's fields may hold, with labels."""

from functools import cache

from rbfcore import domains
from rbfcore.toolkit.registries import DISTRIBUTIONS, FUNCTIONS, KERNELS, SCALES, SOLVERS, STENCILS

DOMAINS: dict[str, tuple[str, domains.Domain]] = {
    "interval": ("[−1, 1]", domains.interval(-1, 1)),
    "unit_interval": ("[0, 1]", domains.interval()),
    "square": ("Unit square", domains.square()),
    "disk": ("Unit disk", domains.disk()),
    "triangle": ("Triangle", domains.triangle()),
    "l_shape": ("L shape", domains.l_shape()),
    "annulus": ("Annulus", domains.annulus(0.4)),
    # Small enough for Luh's theorem.
    "small_interval": ("[0, 1/16]", domains.interval(0, 1 / 16)),
    "small_triangle": ("Triangle, side 0.05", domains.triangle(0.05)),
}
NOT_SIMPLICES = ("square", "disk", "l_shape", "annulus")
NODE_LABELS = {name: label for name, (label, _) in DISTRIBUTIONS.items()} | {
    "edited": "Edited by hand"
}
STENCIL_LABELS = {name: name.capitalize() for name in ("none", *STENCILS)}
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
GREEDY = "greedy", "adaptive"
MIN_N, MAX_N = 3, 2000
MAX_DEGREE = 12


@cache
def domains_in(dim: int) -> dict[str, str]:
    return {name: label for name, (label, domain) in DOMAINS.items() if domain.dim == dim}


@cache
def functions_in(dim: int) -> dict[str, str]:
    named = {name: f.label for name, f in FUNCTIONS.items() if not f.dims or dim in f.dims}
    return {**named, "formula": "Typed formula"}


@cache
def scales_for(own_data: bool) -> dict[str, str]:
    """List the scale functions. The named ones are sized for the test domains, not for data."""
    named = {} if own_data else {name: kind.label for name, kind in SCALES.items()}
    return {"none": "None", **named, "faults": "Faults", "formula": "Typed formula"}


def kernel_labels() -> dict[str, str]:
    return {name: kind.label for name, kind in KERNELS.items()}


def method_labels() -> dict[str, str]:
    return {name: solver.label for name, solver in SOLVERS.items()}
