"""The scenario: one frozen value that holds everything on the screen."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

from rbfcore import domains
from rbfcore.functions import FUNCTIONS
from rbfcore.kernels import KERNELS
from rbfcore.kernels.bspline import STENCILS
from rbfcore.options import Option, options_of
from rbfcore.points import DISTRIBUTIONS
from rbfcore.scales import FAULT_POSITION, SCALES, Fault
from rbfcore.solvers.choose import METHODS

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
MOST_VERSUS = 4
LEAST_N, MOST_N = 3, 2000
MOST_DEGREE = 12

_NOT_SIMPLICES = ("square", "disk")

Settings = tuple[tuple[str, float], ...]
"""Options that differ from their defaults, sorted by name."""

NODE_FIELDS = ("dim", "domain", "nodes", "n", "seed", "points", "greedy_epsilon")
KERNEL_FIELDS = ("kernel", "options", "stencil", "twice", "rho", "scale", "scale_options")
SYSTEM_FIELDS = (*NODE_FIELDS, *KERNEL_FIELDS, "degree", "smoothing", "centers")
DATA_FIELDS = ("function", "noise")
STUDY_FIELDS = (*SYSTEM_FIELDS, *DATA_FIELDS)
FIT_FIELDS = (*STUDY_FIELDS, "epsilon", "method")


@dataclass(frozen=True)
class Scenario:
    """An experiment, and how it is looked at. Construction checks every field."""

    dim: int = 2
    domain: str = "square"
    function: str = "franke"
    noise: float = 0.0
    nodes: str = "halton"
    n: int = 40
    seed: int = 0
    points: tuple[tuple[float, ...], ...] = ()
    """The nodes, if `nodes` is "edited"."""
    greedy_epsilon: float = 2.0
    """The ε that greedy nodes are chosen for. Being apart from `epsilon`, they hold still."""
    kernel: str = "multiquadric"
    options: Settings = ()
    epsilon: float = 2.0
    degree: int | None = None
    """None is the least that the kernel needs."""
    stencil: str = "none"
    twice: bool = False
    rho: float | None = None
    """None follows the separation distance."""
    scale: str = "none"
    scale_options: Settings = ()
    smoothing: float | None = 0.0
    """None is chosen by generalised cross-validation."""
    centers: int = 0
    """How many centres a least-squares fit has; 0 for interpolation."""
    method: str = "auto"

    tab: str = "overview"
    colour: str = "height"
    map: str = "error"
    node: int | None = None
    """Whose cardinal function is shown; None is the node nearest the middle."""
    basis: str = "cardinal"
    layer: str = "condition"
    probe: tuple[float, ...] | None = None
    """x₀ in s(x₀, ε); None is a point beside the middle."""
    radius: float | None = None
    """The contour's; None is where doubles work best."""
    criterion: str = "loocv"
    beta: float | None = None
    """Luh's, as are the next three; None follows the kernel."""
    sigma: float = 1.0
    b0: float = 1.0
    delta: float = 0.02
    versus: tuple[str, ...] = ()
    stationary: bool = False
    axis: str = "n"
    pinned: "Scenario | None" = None
    """What the Compare tab compares with."""

    def __post_init__(self) -> None:
        _one_of("dim", self.dim, (1, 2))
        _one_of("domain", self.domain, domains_in(self.dim))
        _one_of("function", self.function, functions_in(self.dim))
        for name, allowed in _CHOICES.items():
            _one_of(name, getattr(self, name), allowed)
        for name, (low, high) in _RANGES.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise ValueError(f"{name} must be between {low:g} and {high:g}, not {value:g}.")
        if 0 < self.epsilon < 1e-12:
            raise ValueError(f"epsilon must be 0 or at least 1e-12, not {self.epsilon:g}.")
        if self.probe and (len(self.probe) != self.dim or not all(map(math.isfinite, self.probe))):
            raise ValueError(f"probe must be {self.dim} finite numbers.")
        if self.nodes == "simplex" and self.domain in _NOT_SIMPLICES:
            raise ValueError("nodes must be on an interval or the triangle to be a simplex's.")
        for name in self.versus:
            _one_of("versus", name, VERSUS)
        if len(self.versus) > MOST_VERSUS:
            raise ValueError(f"versus takes up to {MOST_VERSUS} names.")
        self._check_points()
        for name, specs in (("options", self.kernel_specs), ("scale_options", self.scale_specs)):
            object.__setattr__(self, name, _checked(getattr(self, name), specs))

    def _check_points(self) -> None:
        if self.nodes != "edited":
            object.__setattr__(self, "points", ())
        elif not LEAST_N <= len(self.points) <= MOST_N:
            raise ValueError(f"points must be between {LEAST_N} and {MOST_N} in number.")
        elif not self.region.contains(self.points).all():
            raise ValueError("points must be in the domain.")

    @property
    def region(self) -> domains.Domain:
        return DOMAINS[self.domain][1]

    @property
    def kernel_specs(self) -> dict[str, Option]:
        specs = options_of(KERNELS[self.kernel])
        specs["p"] = specs.pop("p")  # The family's own options come first.
        return specs

    @property
    def scale_specs(self) -> dict[str, Option]:
        if self.scale == "none":
            return {}
        specs = options_of(SCALES[self.scale])
        if issubclass(SCALES[self.scale], Fault):
            low, high = self.region.bounds[:, -1].tolist()
            tip = "Where the fault lies." if self.dim == 1 else "The fault line's mean height."
            specs["position"] = Option(FAULT_POSITION[self.dim], (low, high), 0.01, tip)
            if self.dim == 1:
                del specs["amplitude"]
        return specs

    def changed(self, **changes: Any) -> "Scenario":
        """With these changes, and with whatever they make meaningless set back to its default."""
        moved = {name for name, value in changes.items() if getattr(self, name) != value}
        follow: dict[str, Any] = {}
        if "dim" in moved:
            dim = changes["dim"]
            _one_of("dim", dim, (1, 2))
            follow.update(domain=next(iter(domains_in(dim))), n=10 if dim == 1 else 40)
            if self.function not in functions_in(dim):
                follow["function"] = next(iter(functions_in(dim)))
        if "kernel" in moved:
            follow["beta"] = None
            follow["options"] = tuple(pair for pair in self.options if pair[0] == "p")
        if moved & {"scale", "dim", "domain"}:
            follow["scale_options"] = ()
        if moved & {"dim", "domain"}:
            follow["probe"] = None
            if self.nodes in ("edited", "simplex"):
                follow["nodes"] = "halton"
        if (
            changes.get("nodes") == "simplex"
            and "domain" not in changes
            and self.domain in _NOT_SIMPLICES
        ):
            follow.update(domain="triangle", probe=None, scale_options=())
        if "nodes" in moved and changes["nodes"] == "greedy":
            follow["greedy_epsilon"] = max(self.epsilon, 1e-3)
        if moved & set(NODE_FIELDS):
            follow["node"] = None
        if moved & set(SYSTEM_FIELDS):
            follow["radius"] = None
        return replace(self, **{**follow, **changes})

    def only(self, *names: str) -> "Scenario":
        """With all other fields at their defaults: the key of a result that needs just these."""
        if "nodes" in names and self.nodes == "greedy":
            names += KERNEL_FIELDS
        kept = {name: getattr(self, name) for name in ("dim", "domain", *names)}
        return Scenario(**{"function": "plane", **kept})


def domains_in(dim: int) -> dict[str, str]:
    return {name: label for name, (label, domain) in DOMAINS.items() if domain.dim == dim}


def functions_in(dim: int) -> dict[str, str]:
    return {name: f.label for name, f in FUNCTIONS.items() if not f.dims or dim in f.dims}


FIELD_NAMES = tuple(each.name for each in fields(Scenario))

_CHOICES: dict[str, Collection[str]] = {
    "nodes": (*DISTRIBUTIONS, "edited"),
    "stencil": ("none", *STENCILS),
    "kernel": KERNELS,
    "scale": ("none", *SCALES),
    "method": METHODS,
    "tab": TABS,
    "criterion": CRITERIA,
    "axis": ("n", "fill"),
    "colour": ("height", "error", "slope"),
    "map": ("error", "slope"),
    "basis": ("cardinal", "lebesgue"),
    "layer": ("condition", "size", "phase"),
}
_RANGES = {
    "noise": (0, 1),
    "n": (LEAST_N, MOST_N),
    "seed": (0, 2**31),
    "epsilon": (0, 1e9),
    "greedy_epsilon": (1e-3, 1e9),
    "rho": (1e-12, 1e9),
    "smoothing": (0, 1e12),
    "centers": (0, MOST_N),
    "degree": (-1, MOST_DEGREE),
    "node": (0, math.inf),
    "radius": (1e-9, 1e9),
    "beta": (-20, 20),
    "sigma": (1e-6, 1e6),
    "b0": (1e-6, 1e6),
    "delta": (1e-6, 1),
}


def _one_of(name: str, value: Any, allowed: Collection[Any]) -> None:
    if value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(str, allowed))}, not {value!r}.")


def _checked(settings: Iterable[tuple[str, float]], specs: dict[str, Option]) -> Settings:
    kept = {}
    for name, value in dict(settings).items():
        if name not in specs:
            raise ValueError(f"There is no option {name!r} here.")
        low, high = specs[name].usual
        if not low <= value <= high:
            raise ValueError(f"{name} must be between {low:g} and {high:g}, not {value:g}.")
        if value != specs[name].default:
            kept[name] = specs[name].checked(name, value)
    return tuple(sorted(kept.items()))
