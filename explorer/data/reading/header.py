"""Where a table starts among a file's first rows, and what its columns are called."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from explorer.data import limits
from explorer.data.columns import roles
from explorer.data.reading.splitting import COMMENT_STARTS, is_number_or_date
from explorer.data.table import Row, Sheet
from explorer.data.values import dates, numerals
from explorer.errors import DataError

_SIMPLE_UNIT = (
    r"([GMkhcmµun]?(m|g|s|N|V|A|W|J|Pa|Hz|[lL]|Ω|bar|mol|T)|ft|in|h|min|K|t|psi)\^?-?[1-3²³]?"
)
_UNIT = re.compile(
    rf"[\[(].*[\])]|[-%°1]|°.|deg\w*|rad|rpm|pp[mb]|dB|Nm|{_SIMPLE_UNIT}([/*·. ]{_SIMPLE_UNIT})*"
)
_MAX_NAME_LENGTH = 80
_PROSE = re.compile(r"(?i)\b(a|an|the|of|from|by|for|and|with|is|are|this)\b")


@dataclass(frozen=True)
class Layout:
    """What the top of a sheet says about its table."""

    names: list[str]
    named: bool
    start: int
    """The index of the first row of data."""
    notes: list[str]


def is_comment(cells: list[str]) -> bool:
    first = cells[0].strip()
    return first.startswith(COMMENT_STARTS) and not numerals.is_missing(first)


def find_layout(rows: list[Row], sheet: Sheet) -> Layout:
    """Find the header and the first row of data among the first rows that are not blank."""
    if sheet.names and rows:
        return Layout(_distinct(sheet.names), True, 0, [])
    kinds = [[] if is_comment(cells) else list(map(is_number_or_date, cells)) for _, cells in rows]
    body = [kind for kind in kinds if any(kind)][-60:]
    if not body:
        raise DataError(
            "The file is empty."
            if not rows
            else "No numbers were found. The file needs one row for each site, with the "
            "coordinates and the value as plain numbers, without units."
        )
    width = Counter(map(len, reversed(body))).most_common(1)[0][0]
    limits.check_columns(width)
    counts = Counter(k for kind in body for k, is_number in enumerate(kind) if is_number)
    numeric = [k for k in range(width) if 2 * counts[k] > len(body)] or sorted(counts)
    start = next(
        (k for k, (_, cells) in enumerate(rows) if kinds[k] and _is_data(cells, numeric)), None
    )
    if start is None:
        raise DataError("No table was found: the rows have their numbers in different columns.")
    if _is_numbering(rows[start:]):
        start += 1
    if start == len(rows):
        raise DataError("The table has a header, but no rows below it.")
    above = [(number, _as_names(cells, width, sheet.aligned)) for number, cells in rows[:start]]
    if start and not above[-1][1] and sheet.aligned:
        above[-1] = above[-1][0], _short_names(rows[start - 1][1], rows[start:], width, sheet)
    used = _header_rows(above, numeric)
    names = _joined([cells for _, cells in used])
    notes: list[str] = []
    if used and len(names) < width and sheet.delimiter:
        names = _widened(names, rows[start:], width, sheet, notes)
        used = used if names else []
    if skipped := [number for number, _ in above if number not in dict(used)]:
        span = f"Row {skipped[0]}" if len(skipped) == 1 else f"Rows {skipped[0]} to {skipped[-1]}"
        notes.append(f"{span}, above the table, {'was' if len(skipped) == 1 else 'were'} skipped.")
    if not used:
        notes.append("There is no header, so the columns are numbered.")
    return Layout(_distinct(names + [""] * (width - len(names))), bool(used), start, notes)


def _is_data(cells: list[str], numeric: list[int]) -> bool:
    """Whether a row is data, given the indices of the columns that mostly hold numbers."""
    own = [cells[k] for k in numeric if k < len(cells)]
    numbers = sum(
        is_number_or_date(cell) or bool(numerals.CENSORED.fullmatch(cell)) for cell in own
    )
    words = sum(not numerals.is_missing(cell) for cell in own) - numbers
    # A title that a spreadsheet has padded has no words there either.
    if words <= 0 and len(own) == len(numeric):
        return any(cell.strip() for cell in own)
    # Years make names of columns, but fractions do not.
    fractions = any(numerals.marks(cell) and re.search("[.,]", cell) for cell in own)
    return numbers >= 2 and numbers > (1 if fractions else 2) * words


def _is_numbering(rows: list[Row]) -> bool:
    """Whether the first row is 0, 1, 2, …, as pandas calls columns that have no names.

    A printed table may number them (1), (2), (3), which are no negative amounts.
    """
    first = [cell for cell in rows[0][1] if cell]
    if len(first) > 1 and first == [f"({k})" for k in range(1, len(first) + 1)]:
        return True
    fractions = len(rows) > 1 and all(re.search("[.,]", cell) for cell in rows[1][1][-len(first) :])
    return fractions and len(first) > 2 and first == [str(k) for k in range(len(first))]


def _as_names(cells: list[str], width: int, aligned: bool) -> list[str]:
    """Read a row as a header, or give nothing if it cannot be one."""
    comment = is_comment(cells)
    if comment and (cells[0].strip() != "#" or len(cells) != width):
        cells = [cells[0].lstrip("#%/! "), *cells[1:]]
        cells = cells[1:] if aligned and not cells[0] else cells
    if aligned and len(cells) != width:
        # A unit in brackets belongs to the name before it.
        cells = re.findall(r"\S+(?:\s[\[(][^\])]*[\])])?", " ".join(cells))
    if (comment or aligned) and len(cells) != width:
        return []
    if aligned:
        line = " ".join(cells)
        if (
            comment
            and _PROSE.search(line)
            and re.search(r"\w{4}", line)
            and len(line.split()) == width
        ):
            return []
        cells = [cell.rstrip(",;") for cell in cells]
    return [" ".join("".join(c if c.isprintable() else " " for c in n).split()) for n in cells]


def _short_names(cells: list[str], rows: list[Row], width: int, sheet: Sheet) -> list[str]:
    """Read aligned names that are one too few, unless they may as well be a title."""
    names = _as_names(cells, width - 1, True)
    firsts = [each[0] for _, each in rows if len(each) == width]
    are_known = any(roles.is_like(name, roles.ACROSS, roles.UP, roles.TIME) for name in names)
    if are_known or _are_row_names(firsts, sheet):
        return names
    is_prose = any(len(word) > 1 for word in _PROSE.findall(" ".join(names)))
    return names if _are_rising(firsts) and not is_prose else []


def _are_row_names(cells: list[str], sheet: Sheet) -> bool:
    """Whether a first column counts from 0 or from 1, or holds distinct labels."""
    if len(set(cells)) < len(cells):
        return False
    counts = _are_rising(cells) and int(cells[0]) <= 1 and int(cells[-1]) <= len(cells)
    return counts or sheet.row_names or not any(map(is_number_or_date, cells))


def _are_rising(cells: list[str]) -> bool:
    """Whether they are rising whole numbers, as the row names of a part of a table are."""
    if not cells or not all(re.fullmatch(r"\d{1,18}", cell.strip()) for cell in cells):
        return False
    return all(int(a) < int(b) for a, b in pairwise(cells))


def _header_rows(above: list[Row], numeric: list[int]) -> list[Row]:
    """Find the row of names, and the row of units if there is one."""

    def covers(cells: list[str]) -> bool:
        filled = sum(bool(re.search(r"[^-=_+:\s]", cell)) for cell in cells)
        return filled >= min(len(numeric), 2)

    candidates = [row for row in above if covers(row[1])]
    candidates = [row for row in candidates if len(row[1]) > numeric[-1]] or candidates
    # A first row of data may have its labels and lack its numbers.
    over = [row for row in candidates if covers([c for k, c in enumerate(row[1]) if k in numeric])]
    candidates = over or candidates
    # Or it may have a word for one of them.
    if len(candidates) > 1 and any(
        is_number_or_date(c) and not c.isdigit() for c in candidates[-1][1]
    ):
        candidates = [
            row for row in candidates if not any(map(is_number_or_date, row[1]))
        ] or candidates
    # A row of units may name few columns, so it need not be a candidate itself.
    units = [bool(_UNIT.fullmatch(cell)) for cell in above[-1][1] if cell] if above else []
    if len(above) > 1 and above[-2] in candidates and 2 * sum(units) >= len(units) > 0:
        return above[-2:]
    return candidates[-1:]


def _joined(rows: list[list[str]]) -> list[str]:
    """Put the units, if there is a row of them, in brackets after the names."""
    if len(rows) < 2:
        return rows[0] if rows else []
    units = [unit.strip("[]()-") for unit in rows[1]] + [""] * len(rows[0])
    return [
        f"{name} ({unit})" if unit else name for name, unit in zip(rows[0], units, strict=False)
    ]


def _widened(
    names: list[str], rows: list[Row], width: int, sheet: Sheet, notes: list[str]
) -> list[str]:
    """Name the columns if the rows have more cells than the header, or give none for a title."""
    full = [(number, cells) for number, cells in rows if len(cells) == width]
    if not any(cell.strip() for _, cells in full for cell in cells[len(names) :]):
        return names
    if width == len(names) + 1 and not any(map(numerals.marks, names)):
        firsts, seconds = ([cells[k] for _, cells in full] for k in (0, 1))
        short = "The header is one name short. {} was taken to be the one without a name."
        if _is_time_stamp(full[0][1], sheet):
            at = next(k for k, cell in enumerate(full[0][1]) if ":" in cell)
            return [*names[:at], "time of day", *names[at:]]
        # Otherwise a decimal comma may have split a number in two.
        has_text = any("." in c or not numerals.marks(c) for _, cells in full for c in cells)
        may_rise = has_text or sheet.delimiter != ","
        # R and pandas leave their row names without a heading.
        named_rows = _are_row_names(firsts, sheet) or (may_rise and _are_rising(firsts))
        if named_rows and _fits(names[0], seconds) >= _fits(names[0], firsts):
            notes.append(short.format("The first column, as with R's row names,"))
            return ["", *names]
        if has_text:
            notes.append(short.format("The last column"))
            return names
    if any("." in cell for _, cells in full for cell in cells):
        return []
    raise DataError(
        f"Row {full[0][0]} has {width} cells, but the header has {len(names)}. If commas are both "
        "the decimal mark and the delimiter, save the file with semicolons or decimal points."
    )


def _is_time_stamp(cells: list[str], sheet: Sheet) -> bool:
    """Whether a space has split one named column into a date and a time."""
    return sheet.aligned and any(":" in b and dates.is_date(f"{a} {b}") for a, b in pairwise(cells))


def _fits(name: str, cells: list[str]) -> int:
    """Score how well a name suits these cells, from -1 to 2."""
    numbers = all(numerals.marks(cell) or numerals.is_missing(cell) for cell in cells)
    is_year = re.fullmatch(r"(1[789]|20)\d\d", cells[0].strip())
    if roles.is_like(name, roles.TIME) and (is_year or dates.is_date(cells[0])):
        return 2
    if roles.names_rows(name):
        return -1 if numbers and any("." in cell for cell in cells) else 1
    if numbers:
        return 1
    return -1 if roles.is_like(name, roles.ACROSS, roles.UP) else 0


def _distinct(names: list[str]) -> list[str]:
    """Give each column a name of its own, with its number where that is needed."""
    result: list[str] = []
    for number, name in enumerate(names, 1):
        name = name[:_MAX_NAME_LENGTH] or f"column {number}"
        while name in result:
            name = f"{name} ({number})"
        result.append(name)
    return result
