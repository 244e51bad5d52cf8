"""Scenarios as named strings: the form that links, saved files and lessons share."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from explorer.data.dataset import EXAMPLES, Dataset, example
from explorer.scenario import Scenario
from explorer.vocabulary import FIT_FIELDS

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.ASCII | re.IGNORECASE)
_MAX_FIELDS, _MAX_NOTICES = 200, 5
_PINNED = "pinned."
# Servers and mail programs refuse or break longer addresses.
_LONGEST_QUERY = 4000
_LEFT_OUT = {"data": "a file's data", "points": "so many edited nodes"}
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
    "data": str,
    "rescaled": _flag,
    "dim": _whole,
    "domain": str,
    "function": str,
    "formula": str,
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
    "scale_formula": str,
    "smoothing": _optional(_real),
    "centers": _whole,
    "method": str,
    "tab": str,
    "large": str,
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
    "lesson": str,
    "step": _whole,
    "present": _flag,
}
_PREFIXES = {"options": "kernel.", "scale_options": "scale."}


Known = Mapping[str, Dataset]
"""The datasets, beside the examples, that fields may name. No field ever names a path."""


class Opened(NamedTuple):
    scenario: Scenario
    notices: list[str]
    """One for each field that could not be used."""


class Link(NamedTuple):
    query: str
    warning: str
    """What the link cannot carry."""


def to_fields(scenario: Scenario, known: Known | None = None) -> dict[str, str]:
    """The fewest fields that `from_fields` turns back into this scenario."""
    fields: dict[str, str] = {}
    so_far = Scenario()
    for name in _FIELDS:
        value = getattr(scenario, name)
        if value == getattr(so_far, name) or (name, value) == ("nodes", "edited"):
            continue
        if name in _PREFIXES:
            fields.update({_PREFIXES[name] + key: _show(each) for key, each in value})
        elif name == "data":
            names = [key for key, each in _datasets(known).items() if each == value]
            if not names:
                fields["without"] = "data"
                continue
            fields[name] = names[0]
        else:
            fields[name] = _show(value)
        if name != "rescaled" or so_far.data:
            so_far = _with(so_far, name, value)
        else:
            del fields[name]
    if scenario.pinned:
        pinned = to_fields(scenario.pinned, known) or {"dim": "2"}
        fields.update({_PINNED + key: text for key, text in pinned.items()})
    return fields


def from_fields(fields: Mapping[str, str], known: Known | None = None) -> Opened:
    """A bad field keeps its default and gets a notice; the others hold."""
    pinned = {k.removeprefix(_PINNED): v for k, v in fields.items() if k.startswith(_PINNED)}
    own = {k: v for k, v in fields.items() if not k.startswith(_PINNED)}
    scenario, notices = _read(own, known)
    if pinned:
        other, more = _read(pinned, known)
        scenario, notices = scenario.changed(pinned=other.only(*FIT_FIELDS)), notices + more
    notices = list(dict.fromkeys(notices))
    if len(notices) > _MAX_NOTICES:
        notices[_MAX_NOTICES:] = [f"{len(notices) - _MAX_NOTICES} more fields were ignored."]
    return Opened(scenario, notices)


def to_link(scenario: Scenario, known: Known | None = None) -> Link:
    fields = to_fields(scenario, known)
    for prefix in (_PINNED, ""):
        if len(urlencode(fields, safe=",;")) > _LONGEST_QUERY and fields.pop(f"{prefix}points", ""):
            fields[f"{prefix}without"] = "points"
    lost = dict.fromkeys(_LEFT_OUT[text] for key, text in fields.items() if key.endswith("without"))
    warning = f"A link cannot carry {' or '.join(lost)}. Save the scenario to keep everything."
    return Link(urlencode(fields, safe=",;"), warning if lost else "")


def from_query(query: str, known: Known | None = None) -> Opened:
    pairs = parse_qsl(query.removeprefix("?"), keep_blank_values=True, errors="replace")
    return from_fields(our_fields(pairs), known)


def our_fields(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    return dict([(key, text) for key, text in pairs if key not in _NOT_OURS][:_MAX_FIELDS])


def _read(fields: Mapping[str, str], known: Known | None) -> Opened:
    scenario, notices, used = Scenario(), [], set()
    if lost := _LEFT_OUT.get(fields.get("without", "")):
        used.add("without")
        notices.append(
            f"This link was made with {lost}, which a link cannot carry, so you see a stand-in. "
            "Open the file or the saved scenario on the Data tab."
        )
    for name, key in _in_order(fields):
        used.add(key)
        try:
            value = _FIELDS[name](fields[key].strip())
            if name in _PREFIXES:
                value = (*getattr(scenario, name), (key.removeprefix(_PREFIXES[name]), value))
            scenario = _with(scenario, name, _dataset(value, known) if name == "data" else value)
        except ValueError as error:
            notices.append(
                f"{_short(key)}={_short(fields[key])} was ignored. {_short(str(error), 300)}"
            )
    notices += [f"There is no field {_short(key)}." for key in fields if key not in used]
    return Opened(scenario, notices)


def _datasets(known: Known | None) -> dict[str, Dataset]:
    return {**{name: example(name) for name in EXAMPLES}, **(known or {})}


def _dataset(name: str, known: Known | None) -> Dataset | None:
    if name != "none" and name not in _datasets(known):
        raise ValueError(f"data must be one of none, {', '.join(_datasets(known))}.")
    return _datasets(known).get(name)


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
