"""The scenario: one frozen value that holds everything on the screen."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from explorer.data.dataset import Dataset
from explorer.data.formula import KernelFormula
from explorer.state import equations
from explorer.state.choices import DOMAINS, GREEDY, MAX_N, NOT_SIMPLICES, domains_in, functions_in
from explorer.state.declaration import FieldSpec, one_of, specs_of
from explorer.state.faults import strength_option
from explorer.state.fields import SharedFields
from explorer.state.groups import KERNEL, PLACE, Group
from explorer.tabs import TABS
from rbfcore import domains
from rbfcore.toolkit.registries import FAULT_POSITION, KERNELS, SCALES, Fault, Option, options_of


def _all_fields() -> dict[str, FieldSpec]:
    specs = specs_of(SharedFields)

    def insert(owner: str, more: list[FieldSpec], before: str) -> None:
        for spec in more:
            names = [each.name for each in specs]
            if spec.name in names:
                raise TypeError(f"{owner} declares {spec.name}, which is a field already.")
            specs.insert(names.index(before), spec)

    insert("An equation", equations.PARAMETERS, before="neighbors")
    for tab in TABS.values():
        insert(f"The tab {tab.title}", specs_of(tab), tab.before)
    return {spec.name: spec for spec in specs}


FIELDS = _all_fields()
"""The shared fields and those of all tabs, in the order of links."""


@cache
def fields_in(*parts: Group | str) -> tuple[str, ...]:
    """Return the names of these groups' fields, with any that are given by name."""
    names: list[str] = []
    for part in parts:
        if isinstance(part, str):
            names.append(FIELDS[part].name)
        else:
            names += fields_in(*part.builds_on)
            names += [name for name, spec in FIELDS.items() if spec.affects is part]
    return tuple(dict.fromkeys(names))


_DEFAULTS = {name: spec.default for name, spec in FIELDS.items()}
# A default needs checking only where the check looks at other fields.
_CHECKED = [
    (spec, bool(spec.check) or callable(spec.choices))
    for spec in FIELDS.values()
    if spec.choices or spec.limits or spec.check
]
_RESETS = [(spec, set(fields_in(*spec.reset_by))) for spec in FIELDS.values() if spec.reset_by]
_RESET_BY_DATA = (
    *("rescaled", "nodes", "noise", "transform", "block", "slice", "probe"),
    *("kernel", "options", "anisotropy", "stencil", "rho", "scale", "scale_options"),
    *("faults", "fault_kind", "fault_width"),
    *("scheme", "level", "gradients", "degree", "smoothing", "centers", "method"),
)


class Scenario(SharedFields):
    """An experiment, and how it is looked at. Construction checks every field.

    A key, which `only` makes, is a scenario that lacks some fields, and raises if one is read.
    """

    pinned: "Scenario | None"

    def __init__(self, **given: Any) -> None:
        values = vars(self)
        values.update(_DEFAULTS, **given)
        if len(values) > len(FIELDS):
            raise TypeError(f"There is no field {', '.join(values.keys() - FIELDS)}.")
        for spec, always in _CHECKED:
            if always or values[spec.name] is not spec.default:
                values[spec.name] = spec.checked(self, values[spec.name])

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("A scenario is frozen. Use changed().")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(frozenset(vars(self).values()))

    def __repr__(self) -> str:
        given = [f"{k}={value!r}" for k, value in vars(self).items() if value != _DEFAULTS[k]]
        return f"Scenario({', '.join(given)})"

    def only(self, *parts: Group | str) -> "Scenario":
        """Return the key of a result that depends on just these groups or fields, and the place."""
        names = fields_in(PLACE, *parts)
        if "nodes" in names and self.nodes in GREEDY:
            sampled = ("function", "formula") if self.nodes == "adaptive" else ()
            names = fields_in(PLACE, KERNEL, *parts, *sampled)
        return self._restricted(names)

    def without(self, *names: str) -> "Scenario":
        """Return the key of a result that sets these fields for itself."""
        return self._restricted(vars(self).keys() - names)

    def with_n(self, n: int) -> "Scenario":
        """Set the number of nodes for a study, which may go past the slider's end."""
        return self._unchecked({**vars(self), "n": n})

    def completed(self) -> "Scenario":
        """Give a key the defaults that it lacks, and a function that suits any dimension."""
        return Scenario(**{"function": "plane", **vars(self)}) if self._is_key else self

    @property
    def _is_key(self) -> bool:
        return len(vars(self)) < len(FIELDS)

    def _restricted(self, names: Iterable[str]) -> "Scenario":
        return self._unchecked({name: getattr(self, name) for name in names})

    @staticmethod
    def _unchecked(values: dict[str, Any]) -> "Scenario":
        made = object.__new__(Scenario)
        vars(made).update(values)
        return made

    @property
    def region(self) -> domains.Domain:
        """The region that is drawn. Data with more coordinates are drawn in their first two."""
        return self.data.drawn_region if self.data else DOMAINS[self.domain][1]

    @property
    def whole_region(self) -> domains.Domain:
        return self.data.region if self.data else self.region

    @property
    def has_learnt_faults(self) -> bool:
        """Whether its faults were found from the measurements, which flatters leaving one out."""
        return bool(self.data and self.scale == "faults" and self.fault_width)

    @property
    def scale_strength(self) -> float:
        return dict(self.scale_options).get("strength", self.scale_specs["strength"].default)

    @property
    def smoothed(self) -> bool:
        """Whether there is smoothing or least squares, with which repeated sites are all kept."""
        return self.smoothing != 0 or bool(self.centers)

    @property
    def kernel_kind(self) -> Any:
        """The kernel's class, or the typed kernel. Both have `label`, `analytic` and so on."""
        if self.kernel == "formula":
            return KernelFormula(self.kernel_formula).kernel
        return KERNELS[self.kernel]

    @property
    def kernel_specs(self) -> dict[str, Option]:
        specs = options_of(self.kernel_kind)
        specs["p"] = specs.pop("p")  # The family's own options come first.
        return specs

    @property
    def scale_specs(self) -> dict[str, Option]:
        if self.scale == "none":
            return {}
        if self.scale not in SCALES:
            return {"strength": strength_option(self)}
        specs = options_of(SCALES[self.scale])
        if issubclass(SCALES[self.scale], Fault):
            low, high = self.region.bounds[:, -1].tolist()
            tip = "Where the fault lies." if self.dim == 1 else "The fault line's mean height."
            specs["position"] = Option(FAULT_POSITION[self.dim], (low, high), 0.01, tip)
            if self.dim == 1:
                del specs["amplitude"]
        return specs

    def changed(self, **changes: Any) -> "Scenario":
        """Apply these changes, and set whatever they make meaningless back to its default."""
        if vars(self).get("n", 0) > MAX_N and "n" not in changes:
            return self.with_n(MAX_N).changed(**changes).with_n(self.n)
        if self._is_key:
            whole = self._unchecked({**_DEFAULTS, "function": "plane", **vars(self)})
            values = vars(whole.changed(**changes))
            return self._unchecked({name: values[name] for name in {**vars(self), **changes}})
        if changes.get("data", self.data) != self.data:
            changes = {**self._start_for(changes["data"]), **changes}
        moved = {name for name, value in changes.items() if getattr(self, name) != value}
        follow = {
            spec.name: spec.default for spec, causes in _RESETS if not moved.isdisjoint(causes)
        }
        if "dim" in moved:
            dim = changes["dim"]
            one_of("dim", dim, FIELDS["dim"].labels(self))
            follow.update(domain=next(iter(domains_in(dim))), n=10 if dim == 1 else 40)
            if self.function not in functions_in(dim):
                follow["function"] = next(iter(functions_in(dim)))
            for name in ("formula", "scale_formula", "source", "boundary"):
                if re.search(r"\by\b", getattr(self, name)):
                    follow[name] = getattr(Scenario, name)
        if "kernel" in moved:
            follow["options"] = tuple(pair for pair in self.options if pair[0] == "p")
        if moved & {"dim", "domain"} and self.nodes in ("edited", "simplex"):
            follow["nodes"] = "halton"
        if (
            changes.get("nodes") == "simplex"
            and "domain" not in changes
            and self.domain in NOT_SIMPLICES
        ):
            follow.update(domain="triangle", probe=None, scale_options=())
        if "nodes" in moved and changes["nodes"] in GREEDY:
            follow["greedy_epsilon"] = max(self.epsilon, 1e-3)
        after = Scenario(**{**vars(self), **follow, **changes})
        if after.data and "epsilon" not in changes and self._needs_new_epsilon(after):
            epsilon = float(f"{min(max(after.default_epsilon, 1e-12), 1e9):.3g}")
            return Scenario(**{**vars(after), "epsilon": epsilon})
        return after

    @property
    def default_epsilon(self) -> float:
        if not self.data:
            return Scenario.epsilon
        return self.data.default_epsilon(self.kernel_kind, self.rescaled)

    def _needs_new_epsilon(self, after: "Scenario") -> bool:
        was_unused = self.kernel_kind.scale_free and after.kernel_kind != self.kernel_kind
        if was_unused or after.data != self.data:
            return True
        return after.default_epsilon != self.default_epsilon

    def _start_for(self, data: Dataset | None) -> dict[str, Any]:
        """Return the settings with which other data open.

        The parts of a fit are chosen together, so either all of them are kept or none is.
        """
        if data and self.data and _is_same_survey(data, self.data):
            kept: dict[str, Any] = {"epsilon": self.epsilon}
            if data.value != self.data.value:
                kept["transform"] = Scenario.transform
            return kept
        defaults = {name: getattr(Scenario, name) for name in _RESET_BY_DATA}
        if data:
            return {**defaults, "dim": data.drawn_dim, "kernel": "thin_plate_spline"}
        return {**defaults, "epsilon": Scenario.epsilon}


def _is_same_survey(new: Dataset, old: Dataset) -> bool:
    """Tell whether the new data are another column of the old file, or a correction of it."""
    if (new.name, new.coordinates) != (old.name, old.coordinates):
        return False
    if new.geography.on_sphere != old.geography.on_sphere:
        return False
    # Unrelated files may share a name, so the sites must also cover much the same region.
    lows, highs = np.stack([new.region.bounds, old.region.bounds], axis=1)
    shared, whole = highs.min(axis=0) - lows.max(axis=0), highs.max(axis=0) - lows.min(axis=0)
    return bool((shared >= whole / 2).all())


for _spec in FIELDS.values():
    setattr(Scenario, _spec.name, _spec)
