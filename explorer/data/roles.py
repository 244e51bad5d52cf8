"""What a column's name, and its numbers, say about its role."""

import re
import unicodedata

import numpy as np

from explorer.data.table import Table


def _axis(letter: str) -> str:
    return rf"{letter}(loc|location|coord|coords|coordinate|pos|position|utm)?|utm{letter}"


ACROSS = rf"{_axis('x')}|lon|lng|long|longitude|east|easting|eastings|rechtswert|länge|längengrad"
UP = rf"{_axis('y')}|lat|latitude|north|northing|northings|hochwert|breite|breitengrad"
THIRD = _axis("z")
HEIGHT = rf"{THIRD}|height|elevation|elev|altitude|alt|depth|level|höhe|tvd|tiefe"
VALUE = r"f|u|v|value|values|val|wert"
TIME = r"year|years|yr|jahr|date|datum|datetime|time|timestamp|day|month"
WEIGHT = r"weight|weights|wt|wgt|declustering"
ERROR = r"error|errors|err|uncertainty|unc|sigma|sd|std|stdev|se|variance"
_INDEX = r"id|ids|idx|index|fid|objectid|no|nr|num|number|row|rownames|unnamed|#"
_PLACE = r"point|pt|station|stn|sample|site|well|hole|borehole|name|code|label"
_LABEL = rf"{_PLACE}|year|date|time|timestamp"


def is_like(name: str, *patterns: str) -> bool:
    return any(re.fullmatch("|".join(patterns), word) for word in words(name))


def is_label(name: str) -> bool:
    return bool(re.fullmatch(_LABEL, " ".join(words(name))))


def names_rows(name: str) -> bool:
    """Whether a column of that name would tell the rows apart."""
    return is_like(name, _INDEX, _LABEL, TIME) or bool(re.search(r"[a-z](ID|Id)$", name))


def words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+|#", folded(re.sub(r"[\[(].*", "", name)))


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


def named_axes(names: list[str]) -> list[str]:
    found = [[name for name in names if is_like(name, pattern)] for pattern in (ACROSS, UP)]
    if not any(found):
        found = [[name for name in names if words(name) == [letter]] for letter in "en"]
    return [found[0][0], found[1][0]] if all(found) and found[0][0] != found[1][0] else []


def is_counter(table: Table, name: str) -> bool:
    """0, 1, 2, … or 1, 2, 3, …, or a frame's index, which keeps its gaps when rows are dropped."""
    values = table.columns[name]
    if not _is_whole(table, name):
        return False
    return (table.named and name == "column 1") or (values[0] in (0, 1) and _counts(table, name))


def is_index(table: Table, name: str) -> bool:
    if not _is_whole(table, name):
        return False
    if is_like(name, _INDEX) or re.search(r"[a-z](ID|Id)$", name):
        return True
    if re.fullmatch(_PLACE, " ".join(words(name))) or is_counter(table, name):
        return True
    # Without names, station numbers give themselves away by coming first, whole and in order.
    if not table.named and name == "column 1" and len(table.columns) > 3:
        values, rest = table.columns[name], list(table.columns.values())[1:3]
        distinct = len(np.unique(rest[0] + 1j * rest[1])) > 0.95 * len(values)
        if len(values) >= 8 and (np.diff(values) > 0).all() and distinct:
            return True
    return _counts(table, name) and not is_like(name, ACROSS, UP)


def is_years(table: Table, name: str) -> bool:
    values = table.columns[name]
    if name in table.dates or not 1000 <= np.nanmin(values) <= np.nanmax(values) <= 2300:
        return False
    return is_like(name, TIME) or (not table.named and values[0] >= 1700 and _counts(table, name))


def _is_whole(table: Table, name: str) -> bool:
    values = table.columns[name]
    fractions = np.nan_to_num(values[:100]) % 1
    return not (name in table.dates or fractions.any() or (np.nan_to_num(values) % 1).any())


def _counts(table: Table, name: str) -> bool:
    values = table.columns[name]
    return len(values) > 2 and bool((np.diff(values) == 1).all())
