"""From delimited or aligned text to rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from explorer.data import limits
from explorer.data.table import HEAD, Row, Sheet
from explorer.data.values import dates, numerals
from explorer.errors import DataError
from rbfcore.errors import RefusalError

COMMENT_STARTS = ("#", "%", "//", "!")
_GAPS, _SPACES = "  ", " "
_CELLS = {
    _GAPS: re.compile(r'"([^"]*)"|(\S+(?: \S+)*)'),
    _SPACES: re.compile(r'"([^"]*)"|(\S+)'),
}


def split(text: str, notes: list[str]) -> Sheet:
    """Find the delimiter of a text, and split its lines into cells."""
    if "\r" in text:
        text = text.replace("\r\n", "\n")
        text = re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text
    # This rough count refuses a long file early. It leaves room for a title and a header.
    if text.count("\n") > limits.MAX_ROWS + HEAD:
        limits.check_rows(sum(1 for _ in re.finditer(r"\S\s*?\n", text)) - HEAD)
    lines = [line[:100_000] for line in islice(_lines(text), HEAD)]
    names = _geoeas_names(lines)
    skipped = len(names) + 2 if names else 0
    body = [line for line in lines[skipped:] if line.strip()]
    body = [line for line in body if not line.lstrip().startswith(COMMENT_STARTS)][-60:]
    delimiter = _delimiter(body)
    if delimiter == _GAPS and not _has_gaps(lines):
        delimiter = _SPACES
    if delimiter == "," and (declared := _one_column_with_commas(body)):
        delimiter = declared
    if names and delimiter != ",":
        delimiter = _SPACES
    rows = _rows(islice(_lines(text), skipped, None), delimiter)
    quoted = all(line.startswith('"') for line in body[1:])
    if names:
        notes = [*notes, "This was read as a GeoEAS (GSLIB) file."]
    return Sheet(((k + skipped, cells) for k, cells in rows), delimiter, notes, names, quoted, text)


def _delimiter(lines: list[str]) -> str:
    # Among equals the first wins.
    merits = {each: _merit(lines, each) for each in ("\t", ";", "|", ",", _GAPS, _SPACES)}
    if any(_spaces_lie_in_text(lines, each) for each in merits if each != _SPACES):
        del merits[_SPACES]
    return max(merits, key=merits.__getitem__)


def _spaces_lie_in_text(lines: list[str], delimiter: str) -> bool:
    """Whether it gives a table whose only cells with spaces are labels, such as "Point 7"."""
    try:
        rows = [cells for _, cells in _rows(lines[-20:], delimiter, strict=False)]
    except RefusalError:
        return False
    rows = [row for row in rows if any(map(is_number_or_date, row[:50]))]
    spaced = [cell.split() for row in rows for cell in row[:50] if len(cell.split()) > 1]
    are_labels = all(
        not numerals.marks(words[0]) and all(w.isdigit() or not numerals.marks(w) for w in words)
        for words in spaced
    )
    return bool(spaced) and are_labels and len(set(map(len, rows))) == 1 and len(rows[0]) > 2


def _has_gaps(lines: list[str]) -> bool:
    """Whether any cell between wide gaps has a space in it. Otherwise any space will do."""
    return any(len(_CELLS[_GAPS].findall(line)) != len(line.split()) for line in lines)


def _geoeas_names(lines: list[str]) -> list[str]:
    """Read the names of a GeoEAS file, which follow its title and its number of columns."""
    count = (
        re.fullmatch(r"\s*(\d{1,3})([\s,]+[-+.\deE]+)*[\s,]*", lines[1]) if len(lines) > 4 else None
    )
    if not count or not 1 <= (width := int(count[1])) < len(lines) - 2:
        return []
    names = [" ".join(line.split()).rstrip(",") for line in lines[2 : 2 + width]]
    first = re.split(r"[\s,]+", lines[2 + width].strip())
    are_names = all(name and not numerals.marks(re.split("[ ,;]", name)[0]) for name in names)
    return names if are_names and len(first) == width and all(map(numerals.marks, first)) else []


def _lines(text: str) -> Iterator[str]:
    # One StringIO for the whole text would take four bytes a character.
    start = 0
    while start < len(text):
        end = text.find("\n", start + (1 << 20)) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def _one_column_with_commas(lines: list[str]) -> str | None:
    """Find a semicolon or a tab that is in every line. Commas are then no delimiters."""
    return next((d for d in ";\t" if lines and all(d in line for line in lines[-60:])), None)


def is_number_or_date(cell: str) -> bool:
    """Whether a cell is a number, a date or a time."""
    return bool(numerals.marks(cell)) or dates.is_date(cell)


def _merit(lines: list[str], delimiter: str) -> tuple[int, int]:
    """Score a delimiter: first by the numbers in rows of one width, then by few other cells."""
    try:
        rows = [cells for line in lines for _, cells in _rows([line], delimiter, strict=False)]
    except RefusalError:
        return -1, 0
    counts = [(len(row), sum(map(_count_numbers, row[:50]))) for row in rows]
    widths = Counter(width for width, numbers in counts if numbers)
    mode = widths.most_common(1)[0][0] if widths else 0
    # A delimited row may leave out its last cells; an aligned one may not.
    ragged = delimiter not in _CELLS
    numbers = sum(n for width, n in counts if width == mode or (ragged and 1 < width < mode))
    return numbers, -sum(
        not is_number_or_date(cell) and bool(cell.strip()) for row in rows[1:] for cell in row[:50]
    )


def _count_numbers(cell: str) -> int:
    """Count a number as one, and a date as the numbers into which spaces would split it."""
    if numerals.marks(cell):
        return 1
    return len(cell.split()) if dates.is_date(cell) else 0


def _rows(lines: Iterable[str], delimiter: str, strict: bool = True) -> Iterator[Row]:
    if delimiter in _CELLS:
        for number, line in enumerate(lines, 1):
            if delimiter == _SPACES and '"' not in line:
                yield number, line.split()
            else:
                yield number, [a or b for a, b in _CELLS[delimiter].findall(line)]
        return
    plain = (_without_quotes(line) if '"' in line else line for line in lines)
    reader, number = csv.reader(plain, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if strict and reader.line_num > number + 1:
                _refuse_open_quote(number, cells, delimiter)
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise DataError(f"Row {number} has an endless cell. Is a quotation mark open?") from None


def _without_quotes(line: str) -> str:
    """Remove an unpaired quotation mark from a comment, where it opens no cell."""
    return (
        line.replace('"', "") if line.startswith(COMMENT_STARTS) and line.count('"') % 2 else line
    )


def _refuse_open_quote(number: int, cells: list[str], delimiter: str) -> None:
    swallowed = [line for cell in cells for line in cell.split("\n")[1:-1]]
    if any(sum(bool(numerals.marks(c)) for c in line.split(delimiter)) > 1 for line in swallowed):
        raise DataError(f"A quotation mark in row {number} is never closed. Close or remove it.")
