"""Scenarios as named strings: the form that links, saved files and lessons share."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from explorer.data.dataset import EXAMPLES, Dataset, example
from explorer.errors import FieldError
from explorer.state.checks import Points
from explorer.state.groups import FIT
from explorer.state.readers import to_text
from explorer.state.scenario import FIELDS, Scenario
from rbfcore.errors import RefusalError

NAMES_DIGITS = 4
_MAX_FIELDS, _MAX_NOTICES = 200, 5
_PINNED = FIELDS["pinned"].prefix
# Servers and mail programs refuse or break longer addresses.
_MAX_QUERY_LENGTH = 4000
_LEFT_OUT = {"data": "a file's data", "points": "so many edited nodes"}
# These mean nothing without the data.
_OF_DATA = ("rescaled", "transform", "block", "anisotropy", "slice")
# Panel's own.
_NOT_OURS = ("theme", "bokeh-session-id")


_READERS = {name: spec.reader for name, spec in FIELDS.items() if spec.reader}
_PREFIXES = {name: FIELDS[name].prefix for name in _READERS if FIELDS[name].prefix}

Known = Mapping[str, Dataset]
"""The datasets, beside the examples, that fields may name. No field ever names a path."""
Part = Dataset | Points
"""What a link may have to leave out. It names it by a digest instead."""


class Opened(NamedTuple):
    scenario: Scenario
    notices: list[str]
    """There is one notice for each field that could not be used."""


class Link(NamedTuple):
    query: str
    warning: str
    """It says what the link cannot carry."""


def to_fields(scenario: Scenario, known: Known | None = None) -> dict[str, str]:
    """Return the fewest fields that `from_fields` turns back into this scenario."""
    fields: dict[str, str] = {}
    so_far = Scenario()
    for name in _READERS:
        value = getattr(scenario, name)
        if value == getattr(so_far, name) or (name, value) == ("nodes", "edited"):
            continue
        if name in _PREFIXES:
            fields.update({_PREFIXES[name] + key: to_text(each) for key, each in value})
        elif name == "data":
            names = [key for key, each in _datasets(known).items() if each == value]
            if not names:
                fields["without"] = "data"
                continue
            fields[name] = names[0]
        else:
            fields[name] = to_text(value)
        if name not in _OF_DATA or so_far.data:
            so_far = _with(so_far, name, value)
    if scenario.pinned:
        pinned = to_fields(scenario.pinned, known) or {"dim": "2"}
        fields.update({_PINNED + key: text for key, text in pinned.items()})
    return fields


def from_fields(fields: Mapping[str, str], known: Known | None = None) -> Opened:
    """Make a scenario from fields. A bad one keeps its default and gets a notice."""
    pinned = {k.removeprefix(_PINNED): v for k, v in fields.items() if k.startswith(_PINNED)}
    own = {k: v for k, v in fields.items() if not k.startswith(_PINNED)}
    scenario, notices = _read(own, known)
    if pinned:
        other, more = _read(pinned, known)
        scenario, notices = scenario.changed(pinned=other.only(FIT)), notices + more
    notices = list(dict.fromkeys(notices))
    if len(notices) > _MAX_NOTICES:
        notices[_MAX_NOTICES:] = [f"And {len(notices) - _MAX_NOTICES} more."]
    return Opened(scenario, notices)


def to_link(scenario: Scenario, known: Known | None = None) -> Link:
    fields = to_fields(scenario, known)
    for prefix in (_PINNED, ""):
        if len(urlencode(fields, safe=",;")) > _MAX_QUERY_LENGTH and fields.pop(
            f"{prefix}points", ""
        ):
            fields[f"{prefix}without"] = "points"
    for prefix, own in (("", scenario), (_PINNED, scenario.pinned)):
        if name := fields.get(f"{prefix}without"):
            fields[f"{prefix}digest"] = digest_of(getattr(own, name))
    lost = dict.fromkeys(_LEFT_OUT[text] for key, text in fields.items() if key.endswith("without"))
    warning = f"A link cannot carry {' or '.join(lost)}. Save the scenario to keep everything."
    return Link(urlencode(fields, safe=",;"), warning if lost else "")


def parts_of(scenario: Scenario) -> dict[str, Part]:
    sides = filter(None, (scenario, scenario.pinned))
    return {digest_of(part): part for own in sides for part in (own.data, own.points) if part}


def digest_of(part: Part) -> str:
    """Return a hash of the columns' names, followed by a hash of the numbers."""
    halves = (
        ((part.coordinates, part.value), part.digest) if isinstance(part, Dataset) else ("", part)
    )
    names, numbers = (hashlib.sha256(ascii(half).encode()).hexdigest() for half in halves)
    return names[:NAMES_DIGITS] + numbers[:10]


def restored(fields: Mapping[str, str], parts: Mapping[str, Part]) -> dict[str, str]:
    """Put back what the link left out, where that is at hand. Data are named by their digest."""
    whole = dict(fields)
    for prefix in ("", _PINNED):
        part = parts.get(digest := fields.get(f"{prefix}digest", ""))
        if part is None:
            continue
        whole.pop(f"{prefix}without", None)
        if isinstance(part, Dataset):
            # The link was written against the defaults of a scenario without data.
            defaults = {prefix + k: to_text(getattr(Scenario, k)) for k in ("kernel", "epsilon")}
            whole = {
                **defaults,
                **whole,
                f"{prefix}data": digest,
                f"{prefix}dim": str(part.drawn_dim),
            }
        else:
            whole[f"{prefix}points"] = to_text(part)
    return whole


def from_query(query: str, known: Known | None = None) -> Opened:
    pairs = parse_qsl(query.removeprefix("?"), keep_blank_values=True, errors="replace")
    return from_fields(our_fields(pairs), known)


def our_fields(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    return dict([(key, text) for key, text in pairs if key not in _NOT_OURS][:_MAX_FIELDS])


def _read(fields: Mapping[str, str], known: Known | None) -> Opened:
    scenario, notices, used = Scenario(), [], {"digest"}
    if lost := _LEFT_OUT.get(fields.get("without", "")):
        used.add("without")
        fields = {key: text for key, text in fields.items() if key not in _OF_DATA}
        notices.append(
            f"This link was made with {lost}, which a link cannot carry, so you see an example "
            "instead. Open the file or the saved scenario on the Data tab."
        )
    for name, key in _in_order(fields):
        used.add(key)
        try:
            value = _READERS[name](fields[key].strip())
            if name in _PREFIXES:
                value = (*getattr(scenario, name), (key.removeprefix(_PREFIXES[name]), value))
            scenario = _with(scenario, name, _dataset(value, known) if name == "data" else value)
        except RefusalError as error:
            notices.append(
                f"{_short(key)}={_short(fields[key])} was ignored. {_short(str(error), 300)}"
            )
    notices += [f"There is no field {_short(key)}." for key in fields if key not in used]
    return Opened(scenario, notices)


def _datasets(known: Known | None) -> dict[str, Dataset]:
    return {**{name: example(name) for name in EXAMPLES}, **(known or {})}


def _dataset(name: str, known: Known | None) -> Dataset | None:
    if name != "none" and name not in _datasets(known):
        raise FieldError(f"data must be one of none, {', '.join(_datasets(known))}.")
    return _datasets(known).get(name)


def _in_order(fields: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Yield the scenario's field and the given key, for each key that names a field."""
    for name in _READERS:
        if name in _PREFIXES:
            yield from ((name, key) for key in fields if key.startswith(_PREFIXES[name]))
        elif name in fields:
            yield name, name


def _with(scenario: Scenario, name: str, value: Any) -> Scenario:
    return scenario.changed(**{name: value}, **({"nodes": "edited"} if name == "points" else {}))


def _short(text: str, limit: int = 40) -> str:
    return text if len(text) <= limit else text[:limit] + "…"
