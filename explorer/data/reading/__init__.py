"""The one reader of tables, which the page and the command share."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePosixPath

from explorer.data import columns, limits
from explorer.data.reading import formats, grids, npy
from explorer.data.reading.cells import to_table
from explorer.data.reading.encoding import decode
from explorer.data.reading.geojson import geojson_sheet
from explorer.data.reading.splitting import split
from explorer.data.reading.workbook import Workbook
from explorer.data.table import ReadOptions, Sheet, Table
from explorer.errors import DataError
from rbfcore.errors import RefusalError
from rbfcore.toolkit.arrays import listed

# An archive may hold thousands of files.
_MAX_TRIED = 30


def read_bytes(path: Path) -> bytes:
    try:
        limits.check_size(path.stat().st_size)
        with path.open("rb") as file:
            return file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from None


def read_table(name: str, content: bytes, options: ReadOptions | None = None) -> Table:
    """Read a file of any format. Of an archive or a workbook, one table is chosen."""
    options = options or ReadOptions()
    unpacked, members = formats.unpack(content, options.sheet)
    if len(members) <= 1:
        names_the_file = members and options.sheet in (members[0], PurePosixPath(members[0]).name)
        return _from_file(name, unpacked, replace(options, sheet="") if names_the_file else options)

    def read(member: str) -> Table:
        own = unpacked if member == members[0] else formats.unpack(content, member)[0]
        return _from_file(name, own, replace(options, sheet=""))

    return _first_table(read, members, members[0] if options.sheet else "", "file")


def _from_file(name: str, content: bytes, options: ReadOptions) -> Table:
    def shaped(table: Table) -> Table:
        return grids.as_grid(table) if options.matrix else table

    if content.startswith(formats.ZIP):
        book = Workbook(content)
        return _first_table(
            lambda title: shaped(to_table(name, book.sheet(title), options.first)),
            book.with_numbers() or book.titles[:1],
            options.sheet and formats.chosen(book.titles, options.sheet, "sheet"),
            "sheet",
        )
    if options.sheet:
        raise DataError(f"{name} has no sheets to choose from.")
    if content.startswith(npy.MAGIC):
        return shaped(npy.read_npy(name, content))
    text, notes = _text(content)
    return grids.read_grid(name, text) or shaped(to_table(name, _sheet(text, notes), options.first))


def _first_table(read: Callable[[str], Table], titles: list[str], wanted: str, noun: str) -> Table:
    """Read the sheet or file that is wanted, or else the first whose columns can be guessed."""
    title, table = (wanted, read(wanted)) if wanted else _likeliest(read, titles[:_MAX_TRIED])
    others = [each for each in titles if each != title]
    if not others:
        return table
    if not wanted:
        note = f"The {noun} {title} was read, and not {listed(others)}."
        table = replace(table, notes=(note, *table.notes))
    return replace(table, sheets=(title, *others))


def _likeliest(read: Callable[[str], Table], titles: list[str]) -> tuple[str, Table]:
    tables, refusals = [], []
    for title in titles:
        try:
            table = read(title)
        except RefusalError as error:
            refusals.append(error)
            continue
        if table.doubtful or table.undecided or len(titles) == 1 or columns.can_guess(table):
            return title, table
        tables.append((title, table))
    if not tables:
        raise refusals[0]
    return tables[0]


def read_sheet(content: bytes, table: Table) -> Sheet | None:
    """Read a table's cells again, as they are written. An array or a grid has none."""
    content, _ = formats.unpack(content, table.sheets[0] if table.sheets else "")
    if content.startswith(formats.ZIP):
        book = Workbook(content)
        own = [title for title in table.sheets[:1] if title in book.titles]
        return book.sheet((own or book.with_numbers() or book.titles)[0])
    if content.startswith(npy.MAGIC):
        return None
    text, notes = _text(content)
    return None if grids.read_grid("", text) else _sheet(text, notes)


def _text(content: bytes) -> tuple[str, list[str]]:
    formats.refuse_other_formats(content)
    return decode(content)


def _sheet(text: str, notes: list[str]) -> Sheet:
    # A comment or a Markdown fence does not make JSON a table. It is then refused as invalid.
    head = "".join(re.sub(r"^\s*(```|//).*", "", text[:400]).split())
    return geojson_sheet(text) if head.startswith(('{"', "[{", "[[")) else split(text, notes)
