"""The scenario: one frozen value that holds everything on the screen."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

from rbfcore import domains
from rbfcore.functions import FUNCTIONS
from rbfcore.kernels import KERNELS
from rbfcore.options import Option, options_of
from rbfcore.points import DISTRIBUTIONS
from rbfcore.scales import FAULT_POSITION, SCALES, Fault
from rbfcore.solvers.choose import METHODS

DOMAINS: dict[str, tuple[str, domains.Domain]] = {
    "interval": ("[−1, 1]", domains.interval(-1, 1)),
    "unit_interval": ("[0, 1]", domains.interval()),
    "square": ("Unit square", domains.square()),
    "disk": ("Unit disk", domains.disk()),
}
TABS = {"overview": "Overview", "complex": "Complex ε"}
LEAST_N, MOST_N = 3, 2000
MOST_DEGREE = 12

Settings = tuple[tuple[str, float], ...]
"""Options that differ from their defaults, sorted by name."""

NODE_FIELDS = ("dim", "domain", "nodes", "n", "seed")
SYSTEM_FIELDS = (*NODE_FIELDS, "kernel", "options", "degree", "scale", "scale_options")
DATA_FIELDS = ("function", "noise")
FIT_FIELDS = (*SYSTEM_FIELDS, *DATA_FIELDS, "epsilon", "method")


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
    kernel: str = "multiquadric"
    options: Settings = ()
    epsilon: float = 2.0
    degree: int | None = None
    """None is the least that the kernel needs."""
    scale: str = "none"
    scale_options: Settings = ()
    method: str = "auto"

    tab: str = "overview"
    colour: str = "height"
    node: int | None = None
    """Whose cardinal function is shown; None is the node nearest the middle."""
    basis: str = "cardinal"
    layer: str = "condition"
    probe: tuple[float, ...] | None = None
    """x₀ in s(x₀, ε); None is a point beside the middle."""
    radius: float | None = None
    """The contour's; None is where doubles work best."""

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
        for name, specs in (("options", self.kernel_specs), ("scale_options", self.scale_specs)):
            object.__setattr__(self, name, _checked(getattr(self, name), specs))

    @property
    def region(self) -> domains.Domain:
        return DOMAINS[self.domain][1]

    @property
    def kernel_specs(self) -> dict[str, Option]:
        return options_of(KERNELS[self.kernel])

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
            follow["options"] = ()
        if moved & {"scale", "dim", "domain"}:
            follow["scale_options"] = ()
        if moved & {"dim", "domain"}:
            follow["probe"] = None
        if moved & set(NODE_FIELDS):
            follow["node"] = None
        if moved & set(SYSTEM_FIELDS):
            follow["radius"] = None
        return replace(self, **{**follow, **changes})

    def only(self, *names: str) -> "Scenario":
        """With all other fields at their defaults: the key of a result that needs just these."""
        kept = {name: getattr(self, name) for name in ("dim", "domain", *names)}
        return Scenario(**{"function": "plane", **kept})


def domains_in(dim: int) -> dict[str, str]:
    return {name: label for name, (label, domain) in DOMAINS.items() if domain.dim == dim}


def functions_in(dim: int) -> dict[str, str]:
    return {name: f.label for name, f in FUNCTIONS.items() if not f.dims or dim in f.dims}


FIELD_NAMES = tuple(each.name for each in fields(Scenario))

_CHOICES: dict[str, Collection[str]] = {
    "nodes": DISTRIBUTIONS,
    "kernel": KERNELS,
    "scale": ("none", *SCALES),
    "method": METHODS,
    "tab": TABS,
    "colour": ("height", "error"),
    "basis": ("cardinal", "lebesgue"),
    "layer": ("condition", "size", "phase"),
}
_RANGES = {
    "noise": (0, 1),
    "n": (LEAST_N, MOST_N),
    "seed": (0, 2**31),
    "epsilon": (0, 1e9),
    "degree": (-1, MOST_DEGREE),
    "node": (0, math.inf),
    "radius": (1e-9, 1e9),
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
