"""Two surfaces on shared scales."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.model.kinds import kind_of
from explorer.model.pictures.surface import Surface
from explorer.model.results import Field, Notice, Result
from explorer.notation import number
from explorer.state.choices import DOMAINS
from explorer.state.groups import FIT
from explorer.state.scenario import FIELDS, Scenario, fields_in
from explorer.tabs.compare.settings import Settings, left_sides

_MAX_NAMED = 3


@dataclass(frozen=True, eq=False)
class Comparison(Result):
    sides: tuple[Surface | Notice, Surface | Notice]
    """The pinned scenario's result comes first, and then the present one's."""
    differences: tuple[tuple[str, str, str], ...]
    """Each is the name, pinned value and present value of a field that differs."""
    words: str
    """They name what differs, in a sentence."""
    classical: str = ""
    """The label of the classical method that takes the pinned scenario's place, if any."""


def compare(request: tuple[Surface | Notice, Surface | Notice, Scenario, Scenario]) -> Comparison:
    """Compare two results, given their keys. The first key may be that of a classical method."""
    a, b, pinned, present = request
    classical = left_sides(pinned)[Settings.of(pinned).classical] if _is_classical(pinned) else ""
    if isinstance(a, Surface) and isinstance(b, Surface):
        name = classical.lower() or "pinned"
        first, second = _shared(a.height, b.height, name)
        a, b = replace(a, height=first), replace(b, height=second)
        if isinstance(a.error, Field) and isinstance(b.error, Field):
            first, second = _shared(a.error, b.error, name)
            a, b = replace(a, error=first), replace(b, error=second)
    if classical:
        words = "Both sides have the same nodes and values."
        if isinstance(a, Surface) and np.isnan(a.height.values).any():
            words += " The triangulation's errors leave out the rim, which flatters it."
        return Comparison((a, b), (), words, classical)
    old, new = _settings(pinned), _settings(present)
    differences = tuple(
        (name, old.get(name, "–"), new.get(name, "–"))
        for name in {**old, **new}
        if old.get(name) != new.get(name)
    )
    return Comparison((a, b), differences, _words(pinned, present, differences))


def _is_classical(key: Scenario) -> bool:
    return vars(key).get("classical", "none") != "none"


def _words(pinned: Scenario, present: Scenario, differences: tuple[tuple[str, ...], ...]) -> str:
    """Name the differences as the controls do. A setting that one side lacks is left out."""
    parts = []
    for name, *texts in differences:
        if "–" in texts:
            continue
        if spec := FIELDS.get(name.replace(" ", "_")):
            name = spec.label.removesuffix(" =") or name
            texts = [
                spec.labels(side).get(getattr(side, spec.name), text)
                for side, text in zip((pinned, present), texts, strict=True)
            ]
        parts.append(f"{name}: {texts[0]} → {texts[1]}")
    if pinned.n != present.n and not any(s.data or s.points for s in (pinned, present)):
        parts.append(f"N: {pinned.n} → {present.n}")
    if len(parts) > _MAX_NAMED:
        parts[_MAX_NAMED:] = [f"and {len(parts) - _MAX_NAMED} more"]
    return f"From pinned to present. {'; '.join(parts)}." if parts else ""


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


def _shared(left: Field, right: Field, name: str) -> tuple[Field, Field]:
    """Give both fields one scale. On one interval, each also gets the other's curve."""
    low, high = min(left.low, right.low), max(left.high, right.high)
    left, right = replace(left, low=low, high=high), replace(right, low=low, high=high)
    if left.grid.dim == 1 and left.grid.domain == right.grid.domain:
        return _overlaid(left, right, "present"), _overlaid(right, left, name)
    return left, right


def _overlaid(field: Field, other: Field, name: str) -> Field:
    curve = np.interp(field.grid.points[:, 0], other.grid.points[:, 0], other.values)
    key = f"purple: {name}"
    if other.doubtful or other.provisional:
        key += ", not verified"
    caption = "; ".join(filter(None, [field.caption, key]))
    return replace(field, others=curve[None], caption=caption)


def _text(scenario: Scenario, name: str) -> str:
    value = getattr(scenario, name)
    if name == "domain":
        return DOMAINS[value][0]
    if name == "data":
        return value.name if value else "none"
    if name == "faults":
        return f"{sum(map(len, value)) // scenario.dim} corners" if value else "none"
    if name == "points":
        return f"{len(value)} by hand" if value else "none"
    return "auto" if value is None else number(value, 6) if isinstance(value, float) else str(value)
