"""Scenarios as named strings: the form that links, saved files and lessons share."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from explorer.scenario import FIT_FIELDS, Scenario

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.ASCII | re.IGNORECASE)
_MOST_FIELDS, _MOST_NOTICES = 200, 5
_PINNED = "pinned."
# Panel's own.
_NOT_OURS = ("theme", "bokeh-session-id")


def _real(text: str) -> float:
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise ValueError("It must be a number.")
    return float(text)


def _whole(text: str) -> int:
    if not _real(text).is_integer():
        raise ValueError("It must be a whole number.")
    return int(_real(text))


def _flag(text: str) -> bool:
    if text not in ("0", "1"):
        raise ValueError("It must be 0 or 1.")
    return text == "1"


def _show(value: Any) -> str:
    if isinstance(value, tuple):
        return (";" if value and isinstance(value[0], tuple) else ",").join(map(_show, value))
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0").replace("e+", "e")
    return "auto" if value is None else str(int(value) if isinstance(value, bool) else value)


def _optional(read: Callable[[str], Any]) -> Callable[[str], Any]:
    return lambda text: None if text == "auto" else read(text)


def _each(read: Callable[[str], Any], separator: str = ",") -> Callable[[str], tuple[Any, ...]]:
    return lambda text: tuple(read(part) for part in text.split(separator) if text)


# In the order in which they are applied: a change may reset later fields, never earlier ones.
_FIELDS: dict[str, Callable[[str], Any]] = {
    "dim": _whole,
    "domain": str,
    "function": str,
    "noise": _real,
    "nodes": str,
    "points": _each(_each(_real), ";"),
    "n": _whole,
    "seed": _whole,
    "greedy_epsilon": _real,
    "kernel": str,
    "options": _real,
    "epsilon": _real,
    "degree": _optional(_whole),
    "stencil": str,
    "twice": _flag,
    "rho": _optional(_real),
    "scale": str,
    "scale_options": _real,
    "smoothing": _optional(_real),
    "centers": _whole,
    "method": str,
    "tab": str,
    "colour": str,
    "map": str,
    "node": _optional(_whole),
    "basis": str,
    "layer": str,
    "probe": _optional(_each(_real)),
    "radius": _optional(_real),
    "criterion": str,
    "beta": _optional(_real),
    "sigma": _real,
    "b0": _real,
    "delta": _real,
    "versus": _each(str),
    "stationary": _flag,
    "axis": str,
}
_PREFIXES = {"options": "kernel.", "scale_options": "scale."}


class Opened(NamedTuple):
    scenario: Scenario
    notices: list[str]
    """One for each field that could not be used."""


def to_fields(scenario: Scenario) -> dict[str, str]:
    """The fewest fields that `from_fields` turns back into this scenario."""
    fields: dict[str, str] = {}
    so_far = Scenario()
    for name in _FIELDS:
        value = getattr(scenario, name)
        if value == getattr(so_far, name) or (name, value) == ("nodes", "edited"):
            continue
        if name in _PREFIXES:
            fields.update({_PREFIXES[name] + key: _show(each) for key, each in value})
        else:
            fields[name] = _show(value)
        so_far = _with(so_far, name, value)
    if scenario.pinned:
        pinned = to_fields(scenario.pinned) or {"dim": "2"}
        fields.update({_PINNED + key: text for key, text in pinned.items()})
    return fields


def from_fields(fields: Mapping[str, str]) -> Opened:
    """A bad field keeps its default and gets a notice; the others hold."""
    pinned = {k.removeprefix(_PINNED): v for k, v in fields.items() if k.startswith(_PINNED)}
    scenario, notices = _read({k: v for k, v in fields.items() if not k.startswith(_PINNED)})
    if pinned:
        other, more = _read(pinned)
        scenario, notices = scenario.changed(pinned=other.only(*FIT_FIELDS)), notices + more
    if len(notices) > _MOST_NOTICES:
        notices[_MOST_NOTICES:] = [f"{len(notices) - _MOST_NOTICES} more fields were ignored."]
    return Opened(scenario, notices)


def to_query(scenario: Scenario) -> str:
    return urlencode(to_fields(scenario), safe=",;")


def from_query(query: str) -> Opened:
    pairs = parse_qsl(query.removeprefix("?"), keep_blank_values=True, errors="replace")
    return from_pairs(pairs)


def from_pairs(pairs: Iterable[tuple[str, str]]) -> Opened:
    ours = [(key, text) for key, text in pairs if key not in _NOT_OURS]
    return from_fields(dict(ours[:_MOST_FIELDS]))


def _read(fields: Mapping[str, str]) -> Opened:
    scenario, notices, used = Scenario(), [], set()
    for name, key in _in_order(fields):
        used.add(key)
        try:
            value = _FIELDS[name](fields[key].strip())
            if name in _PREFIXES:
                value = (*getattr(scenario, name), (key.removeprefix(_PREFIXES[name]), value))
            scenario = _with(scenario, name, value)
        except ValueError as error:
            notices.append(
                f"{_short(key)}={_short(fields[key])} was ignored. {_short(str(error), 300)}"
            )
    notices += [f"There is no field {_short(key)}." for key in fields if key not in used]
    return Opened(scenario, notices)


def _in_order(fields: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """The scenario's field and the given key, for each key that names one."""
    for name in _FIELDS:
        if name in _PREFIXES:
            yield from ((name, key) for key in fields if key.startswith(_PREFIXES[name]))
        elif name in fields:
            yield name, name


def _with(scenario: Scenario, name: str, value: Any) -> Scenario:
    return scenario.changed(**{name: value}, **({"nodes": "edited"} if name == "points" else {}))


def _short(text: str, most: int = 40) -> str:
    return text if len(text) <= most else text[:most] + "…"
