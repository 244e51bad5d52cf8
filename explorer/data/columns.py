"""Which columns are the coordinates, and which is the value."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from explorer.data.reading import Table
from explorer.errors import DataError
from rbfcore.arrays import listed
from rbfcore.errors import RefusalError

_ACROSS = r"x|lon|lng|long|longitude|east|easting|eastings|rechtswert|länge|längengrad"
_UP = r"y|lat|latitude|north|northing|northings|hochwert|breite|breitengrad"
_HEIGHT = r"z|height|elevation|elev|altitude|alt|depth|level|höhe"
_VALUE = r"f|u|v|value|values|val|wert"
_INDEX = r"id|ids|idx|index|fid|objectid|no|nr|num|number|row|rownames|unnamed|#"
_LABEL = r"point|pt|station|sample|site|well|name|code|year|date|time|timestamp"


def choose(
    table: Table, coordinates: Sequence[str] = (), value: str = "", max_dim: int | None = None
) -> tuple[list[str], str]:
    """The given columns by their own names, and a guess for the others."""
    given = [find(table, name) for name in coordinates]
    value = value and find(table, value)
    taken = [*given, value] if value else given
    if len(set(taken)) < len(taken):
        raise DataError(f"A column is used twice among {listed(taken)}. Use each once.")
    if given and value:
        return given, value
    if table.doubtful:
        raise DataError(table.unusable[table.doubtful[0]])
    free = _candidates(table, taken, (not given) + (not value))
    axes = [] if given else _named_axes(free)
    if len(free) == 2 and not (given or value):
        first, second = axes or free
        return [first], second
    if not value:
        rest = [name for name in free if name not in axes] or [free[-1]]
        value = _guess_value(table, rest, bool(axes or given))
    free = [name for name in free if name != value]
    if given:
        return given, value
    if value in axes or not axes:
        return free[:max_dim], value
    # x, y and z beside a value are three coordinates.
    return [*axes, *(name for name in free if _words(name)[:1] == ["z"])][:max_dim], value


def find(table: Table, wanted: str) -> str:
    """A column by its name, in any case and with or without its unit, or by its number."""
    names = [*table.columns, *table.unusable]
    tests = (
        lambda name: name == wanted,
        lambda name: _folded(name) == _folded(wanted),
        lambda name: _words(name) == _words(wanted) != [],
        lambda name: name == f"column {wanted.strip()}",
    )
    for test in tests:
        if len(found := [name for name in names if test(name)]) == 1:
            if found[0] in table.unusable:
                raise DataError(table.unusable[found[0]])
            return found[0]
    raise DataError(f"{table.name} has no column {wanted!r}. It has: {listed(names, 20)}.")


def matching(table: Table, coordinates: Sequence[str], named: bool) -> list[str]:
    """The columns of a table of points that stand for the data's coordinates."""
    if not named:
        return _in_order(table, coordinates)
    axes = dict(zip(_named_axes([*coordinates]), _named_axes([*table.columns]), strict=False))
    found, errors = [], []
    for name in coordinates:
        try:
            found.append(find(table, name))
        except RefusalError as error:
            found += [axes[name]] if name in axes else []
            errors.append(error)
    if len(set(found)) == len(coordinates):
        return found
    if found and errors:
        raise errors[0]
    return _in_order(table, coordinates)


def unused(table: Table, used: Sequence[str]) -> list[str]:
    """The other columns that might have been meant."""
    return [name for name in table.columns if name not in used and not _is_index(table, name)]


def _in_order(table: Table, coordinates: Sequence[str]) -> list[str]:
    if table.doubtful:
        raise DataError(table.unusable[table.doubtful[0]])
    names, dim = list(table.columns), len(coordinates)
    if len(names) > dim:
        names = [name for name in names if not _is_index(table, name)]
    if dim == 2 and (axes := _named_axes(names)):
        return axes
    if len(names) != dim:
        raise DataError(
            f"{table.name} needs the {dim} coordinate{'s' * (dim > 1)} {listed(coordinates)}, "
            f"but its numbers are in: {listed(table.columns) or 'no column'}."
        )
    return names


def _candidates(table: Table, taken: list[str], needed: int) -> list[str]:
    """The columns worth guessing from. Each sieve applies only if it leaves enough."""
    names = [name for name in table.columns if name not in taken]
    lost = [why for name, why in table.unusable.items() if _is(name, _ACROSS, _UP, "z")]
    if len(names) < needed or lost:
        reasons = " ".join((lost or list(table.unusable.values()))[:2])
        raise DataError(
            "A fit needs a column of numbers for each coordinate and one for the value, but only "
            f"these have numbers: {listed(table.columns) or 'none'}. {reasons}".strip()
        )
    sieves = (
        lambda name: not _is_index(table, name),
        lambda name: np.nanmin(table.columns[name]) < np.nanmax(table.columns[name]),
    )
    for sieve, least in zip(sieves, (needed, needed + 1), strict=True):
        kept = [name for name in names if _is(name, _ACROSS, _UP, _HEIGHT, _VALUE) or sieve(name)]
        names = kept if len(kept) >= least else names
    unlabelled = [name for name in names if not re.fullmatch(_LABEL, " ".join(_words(name)))]
    return unlabelled if len(unlabelled) > needed else names


def _guess_value(table: Table, names: list[str], after_coordinates: bool) -> str:
    for pattern in (_VALUE, _HEIGHT):
        if found := [name for name in names if _is(name, pattern)]:
            return found[-1] if pattern == _VALUE else found[0]
    return names[0] if after_coordinates and table.named and len(names) > 1 else names[-1]


def _named_axes(names: list[str]) -> list[str]:
    found = [[name for name in names if _is(name, pattern)] for pattern in (_ACROSS, _UP)]
    if not any(found):
        found = [[name for name in names if _words(name) == [letter]] for letter in "en"]
    return [found[0][0], found[1][0]] if all(found) and found[0][0] != found[1][0] else []


def _is_index(table: Table, name: str) -> bool:
    values = table.columns[name]
    whole = bool(np.all(np.nan_to_num(values) % 1 == 0))
    if whole and (_is(name, _INDEX) or re.search(r"[a-z](ID|Id)$", name)):
        return True
    steps = np.diff(values)
    # A frame's index keeps its gaps when rows are filtered out.
    unnamed = table.named and name == "column 1" and whole
    counts = len(values) > 2 and whole and bool((steps == 1).all())
    return unnamed or (counts and not _is(name, _ACROSS, _UP))


def _is(name: str, *patterns: str) -> bool:
    return any(re.fullmatch("|".join(patterns), word) for word in _words(name))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+|#", _folded(re.sub(r"[\[(].*", "", name)))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()
