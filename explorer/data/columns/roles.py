"""What a column's name, and its numbers, say about its role."""

import re
import unicodedata

import numpy as np

from explorer.data.table import Table


def _axis(letter: str) -> str:
    return rf"{letter}(loc|location|coord|coords|coordinate|pos|position|utm)?|utm{letter}"


LONGITUDE, LATITUDE = r"lon|lng|long|longitude|längengrad", r"lat|latitude|breitengrad"
ACROSS = rf"{_axis('x')}|{LONGITUDE}|east|easting|eastings|rechtswert|länge"
UP = rf"{_axis('y')}|{LATITUDE}|north|northing|northings|hochwert|breite"
THIRD = _axis("z")
DEPTH = r"depth|tvd|tiefe"
HEIGHT = rf"{THIRD}|{DEPTH}|height|elevation|elev|altitude|alt|level|höhe"
VALUE = r"f|u|v|value|values|val|wert|signed|signeddistance|sdf"
TIME = r"year|years|yr|jahr|date|datum|datetime|time|timestamp|day|month"
WEIGHT = r"weight|weights|wt|wgt|declustering"
ERROR = r"error|errors|err|uncertainty|unc|sigma|sd|std|stdev|se|variance"
_INDEX = r"id|ids|idx|index|fid|objectid|no|nr|num|number|row|rownames|record|recno|unnamed|#"
_SYSTEM = r"utm|gps|wgs\d*|nad\d*|etrs\d*|\d+|deg|degrees|dd|dec|decimal|m|km|ft|coord|point"
_PLACE = r"point|pt|station|stn|sample|site|well|hole|borehole|name|code|label"
_LABEL = rf"{_PLACE}|year|date|time|timestamp"


def is_like(name: str, *patterns: str) -> bool:
    """Whether any word of a name matches one of these patterns."""
    return any(re.fullmatch("|".join(patterns), word) for word in words(name))


def is_label(name: str) -> bool:
    return bool(re.fullmatch(_LABEL, " ".join(words(name))))


def names_rows(name: str) -> bool:
    """Whether a column of that name would tell the rows apart."""
    return is_like(name, _INDEX, _LABEL, TIME) or bool(re.search(r"[a-z](ID|Id)$", name))


def words(name: str) -> list[str]:
    """Split a name into its words, in lower case and without a unit in brackets."""
    return re.findall(r"[^\W_]+|#", folded(re.sub(r"[\[(].*", "", name)))


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


def named_axes(names: list[str]) -> list[str]:
    """Find the two columns whose names say that they go across and up, or give neither."""
    found = [[name for name in names if is_like(name, pattern)] for pattern in (ACROSS, UP)]
    if not any(found):
        found = [[name for name in names if words(name) == [letter]] for letter in "en"]
    return [found[0][0], found[1][0]] if all(found) and found[0][0] != found[1][0] else []


def is_counter(table: Table, name: str) -> bool:
    """Whether a column counts the rows from 0 or 1, or is a data frame's index with gaps."""
    values = table.columns[name]
    if not _is_whole(table, name):
        return False
    return (table.named and name == "column 1") or (values[0] in (0, 1) and _counts(table, name))


def is_index(table: Table, name: str) -> bool:
    """Whether a column identifies the rows, to judge by its name and its numbers."""
    if not _is_whole(table, name):
        return False
    if is_like(name, _INDEX) or re.search(r"[a-z](ID|Id)$", name):
        return True
    if re.fullmatch(_PLACE, " ".join(words(name))) or is_counter(table, name):
        return True
    # Without names, station numbers are known by coming first, whole and in order.
    if not table.named and name == "column 1" and len(table.columns) > 3:
        values, rest = table.columns[name], list(table.columns.values())[1:3]
        distinct = len(np.unique(rest[0] + 1j * rest[1])) > 0.95 * len(values)
        if len(values) >= 8 and (np.diff(values) > 0).all() and distinct:
            return True
    return _counts(table, name) and not is_like(name, ACROSS, UP)


def repeats_position(table: Table, name: str, coordinates: list[str]) -> bool:
    """Whether a column gives the position again: the same numbers, or those of another system."""
    names_axis = is_like(name, ACROSS, UP)
    if names_axis and all(is_like(word, ACROSS, UP, _SYSTEM) for word in words(name)):
        return True
    numbers = np.column_stack([table.columns[each][:2000] for each in (name, *coordinates)])
    numbers = numbers[(np.abs(numbers) < 1e100).all(axis=1)]
    if len(numbers) < len(coordinates) + 5:
        return False
    own, others = numbers[:, :1], numbers[:, 1:]
    if not names_axis:
        return bool((np.abs(own - others).max(axis=0) <= 1e-3 * np.ptp(others, axis=0)).any())
    # Within a region, one system is nearly a linear function of another.
    own, others = own - own.mean(), others - others.mean(axis=0)
    misfit = own - others @ np.linalg.lstsq(others, own)[0]
    return bool(np.linalg.norm(misfit) < 0.05 * np.linalg.norm(own))


def is_leading_code(table: Table, name: str, coordinates: list[str]) -> bool:
    """Whether a column of whole numbers stands before the coordinates, as identifiers do."""
    order = list(table.columns)
    return order.index(name) < min(map(order.index, coordinates)) and _is_whole(table, name)


def is_constant(table: Table, name: str) -> bool:
    return bool(np.nanmin(table.columns[name]) == np.nanmax(table.columns[name]))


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
    """Whether each number of a column is one more than the last."""
    values = table.columns[name]
    return len(values) > 2 and bool((np.diff(values) == 1).all())
