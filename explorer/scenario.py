"""The scenario: one frozen value that holds everything on the screen."""

import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

from explorer.data.dataset import Dataset
from explorer.data.formula import Formula
from explorer.vocabulary import (
    CRITERIA,
    DOMAINS,
    KERNEL_FIELDS,
    MAX_DEGREE,
    MAX_N,
    MAX_VERSUS,
    MIN_N,
    NODE_FIELDS,
    PLACE_FIELDS,
    SYSTEM_FIELDS,
    TABS,
    VERSUS,
    domains_in,
    functions_in,
    scales_for,
)
from rbfcore import domains
from rbfcore.kernels import KERNELS
from rbfcore.kernels.bspline import STENCILS
from rbfcore.options import Option, options_of
from rbfcore.points import DISTRIBUTIONS
from rbfcore.scales import FAULT_POSITION, SCALES, Fault
from rbfcore.solvers.choose import METHODS

_NOT_SIMPLICES = ("square", "disk")

Settings = tuple[tuple[str, float], ...]
"""Options that differ from their defaults, sorted by name."""


@dataclass(frozen=True)
class Scenario:
    """An experiment, and how it is looked at. Construction checks every field."""

    dim: int = 2
    domain: str = "square"
    data: Dataset | None = None
    """A visitor's own. It stands in for the domain, the nodes and the function."""
    rescaled: bool = False
    """The data's axes are scaled alike."""
    function: str = "franke"
    formula: str = "sin(4*x) * exp(-r^2)"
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
    scale_formula: str = "abs(x - 0.5)"
    smoothing: float | None = 0.0
    """None is chosen by generalised cross-validation."""
    centers: int = 0
    """How many centres a least-squares fit has; 0 for interpolation."""
    method: str = "auto"

    tab: str = "overview"
    large: str = ""
    """The view that fills the tab."""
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
    lesson: str = ""
    step: int = 1
    present: bool = False

    def __post_init__(self) -> None:
        _one_of("dim", self.dim, (1, 2))
        _one_of("domain", self.domain, domains_in(self.dim))
        _one_of("function", self.function, functions_in(self.dim))
        _one_of("scale", self.scale, scales_for(bool(self.data)))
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
        if len(self.versus) > MAX_VERSUS:
            raise ValueError(f"versus takes up to {MAX_VERSUS} names.")
        for name in ("large", "lesson"):
            if not re.fullmatch(r"[\w-]{0,80}", getattr(self, name)):
                raise ValueError(f"{name} must be a short name.")
        if self.data and self.data.dim != self.dim:
            raise ValueError(f"dim must be {self.data.dim} with these data.")
        if self.rescaled and not self.data:
            raise ValueError("rescaled must be 0 without data.")
        Formula(self.formula, self.dim)
        Formula(self.scale_formula, self.dim)
        self._check_points()
        for name, specs in (("options", self.kernel_specs), ("scale_options", self.scale_specs)):
            object.__setattr__(self, name, _checked(getattr(self, name), specs))

    def _check_points(self) -> None:
        if self.nodes != "edited":
            object.__setattr__(self, "points", ())
        elif not MIN_N <= len(self.points) <= MAX_N:
            raise ValueError(f"points must be between {MIN_N} and {MAX_N} in number.")
        elif not self.region.contains(self.points).all():
            raise ValueError("points must be in the domain.")

    @property
    def region(self) -> domains.Domain:
        return self.data.region if self.data else DOMAINS[self.domain][1]

    @property
    def kernel_specs(self) -> dict[str, Option]:
        specs = options_of(KERNELS[self.kernel])
        specs["p"] = specs.pop("p")  # The family's own options come first.
        return specs

    @property
    def scale_specs(self) -> dict[str, Option]:
        if self.scale not in SCALES:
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
        if changes.get("data", self.data) != self.data:
            changes = {**self._start_for(changes["data"]), **changes}
        moved = {name for name, value in changes.items() if getattr(self, name) != value}
        follow: dict[str, Any] = {}
        if "dim" in moved:
            dim = changes["dim"]
            _one_of("dim", dim, (1, 2))
            follow.update(domain=next(iter(domains_in(dim))), n=10 if dim == 1 else 40)
            if self.function not in functions_in(dim):
                follow["function"] = next(iter(functions_in(dim)))
            for name in ("formula", "scale_formula"):
                if re.search(r"\by\b", getattr(self, name)):
                    follow[name] = getattr(Scenario, name)
        if "tab" in moved:
            follow["large"] = ""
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
        after = replace(self, **{**follow, **changes})
        if after.data and "epsilon" not in changes and self._needs_new_epsilon(after):
            return replace(
                after, epsilon=float(f"{min(max(after.default_epsilon, 1e-12), 1e9):.3g}")
            )
        return after

    @property
    def default_epsilon(self) -> float:
        if not self.data:
            return Scenario.epsilon
        return self.data.default_epsilon(KERNELS[self.kernel], self.rescaled)

    def _needs_new_epsilon(self, after: "Scenario") -> bool:
        unused = KERNELS[self.kernel].scale_free and after.kernel != self.kernel
        return unused or after.default_epsilon != self.default_epsilon

    def _start_for(self, data: Dataset | None) -> dict[str, Any]:
        """Other columns of the same file keep their kernel; anything else starts afresh."""
        names = ["rescaled", "nodes", "noise", "scale", "scale_options", "rho", "probe", "centers"]
        if data and self.data and data.name == self.data.name:
            return {**{name: getattr(Scenario, name) for name in names}, "dim": data.dim}
        names += ["kernel", "options", "stencil", "degree", "smoothing", "method"]
        usual = {name: getattr(Scenario, name) for name in names}
        if data:
            return {**usual, "dim": data.dim, "kernel": "thin_plate_spline"}
        return {**usual, "epsilon": Scenario.epsilon}

    def only(self, *names: str) -> "Scenario":
        """With all other fields at their defaults: the key of a result that needs just these."""
        if "nodes" in names and self.nodes == "greedy":
            names += KERNEL_FIELDS
        kept = {name: getattr(self, name) for name in (*PLACE_FIELDS, *names)}
        return Scenario(**{"function": "plane", **kept})


_CHOICES: dict[str, Collection[str]] = {
    "nodes": (*DISTRIBUTIONS, "edited"),
    "stencil": ("none", *STENCILS),
    "kernel": KERNELS,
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
    "n": (MIN_N, MAX_N),
    "seed": (0, 2**31),
    "epsilon": (0, 1e9),
    "greedy_epsilon": (1e-3, 1e9),
    "rho": (1e-12, 1e9),
    "smoothing": (0, 1e100),
    "centers": (0, MAX_N),
    "degree": (-1, MAX_DEGREE),
    "node": (0, math.inf),
    "radius": (1e-9, 1e9),
    "beta": (-20, 20),
    "sigma": (1e-6, 1e6),
    "b0": (1e-6, 1e6),
    "delta": (1e-6, 1),
    "step": (1, 100),
}


def _one_of(name: str, value: Any, allowed: Collection[Any]) -> None:
    if value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(str, allowed))}, not {value!r}.")


def _checked(settings: Iterable[tuple[str, float]], specs: dict[str, Option]) -> Settings:
    kept = {}
    for name, value in dict(settings).items():
        if name not in specs:
            raise ValueError(f"There is no option {name!r} here.")
        low, high = specs[name].slider
        if not low <= value <= high:
            raise ValueError(f"{name} must be between {low:g} and {high:g}, not {value:g}.")
        if value != specs[name].default:
            kept[name] = specs[name].checked(name, value)
    return tuple(sorted(kept.items()))
