"""Two surfaces on shared scales."""

from dataclasses import dataclass, replace

from explorer.model.kinds import kind_of
from explorer.model.pictures.surface import Surface
from explorer.model.results import Field, Notice, Result
from explorer.notation import number
from explorer.state.choices import DOMAINS
from explorer.state.groups import FIT
from explorer.state.scenario import Scenario, fields_in


@dataclass(frozen=True, eq=False)
class Comparison(Result):
    sides: tuple[Surface | Notice, Surface | Notice]
    """The pinned scenario's result comes first, and then the present one's."""
    differences: tuple[tuple[str, str, str], ...]
    """Each is the name, pinned value and present value of a field that differs."""


def compare(request: tuple[Surface | Notice, Surface | Notice, Scenario, Scenario]) -> Comparison:
    a, b, pinned, present = request
    if isinstance(a, Surface) and isinstance(b, Surface):
        first, second = _shared(a.height, b.height)
        a, b = replace(a, height=first), replace(b, height=second)
        if isinstance(a.error, Field) and isinstance(b.error, Field):
            first, second = _shared(a.error, b.error)
            a, b = replace(a, error=first), replace(b, error=second)
    old, new = _settings(pinned), _settings(present)
    differences = tuple(
        (name, old.get(name, "–"), new.get(name, "–"))
        for name in {**old, **new}
        if old.get(name) != new.get(name)
    )
    return Comparison((a, b), differences)


def _settings(scenario: Scenario) -> dict[str, str]:
    kind = kind_of(scenario)
    unused = {"options", "scale_options", "n", "dim", "scheme", "gradients", *kind.ignores}
    unused |= {"domain", "nodes", "function"} if scenario.data else set()
    unused |= {"epsilon"} if scenario.kernel_kind.scale_free else set()
    unused |= set() if scenario.kernel == "formula" else {"kernel_formula"}
    plain = [name for name in fields_in(FIT) if name not in unused]
    specs = {**scenario.kernel_specs, **scenario.scale_specs}
    given = dict(scenario.options + scenario.scale_options)
    options = {name: number(given.get(name, spec.default)) for name, spec in specs.items()}
    fields = {name.replace("_", " "): _text(scenario, name) for name in plain}
    return {"fit": kind.label, **fields, **options}


def _shared(*fields: Field) -> list[Field]:
    low, high = min(f.low for f in fields), max(f.high for f in fields)
    return [replace(f, low=low, high=high) for f in fields]


def _text(scenario: Scenario, name: str) -> str:
    value = getattr(scenario, name)
    if name == "domain":
        return DOMAINS[value][0]
    if name == "data":
        return value.name if value else "none"
    if name == "points":
        return f"{len(value)} by hand" if value else "none"
    return "auto" if value is None else number(value, 6) if isinstance(value, float) else str(value)
