"""The one reader of tables, which the page and the command share."""

from dataclasses import replace
from pathlib import Path

from explorer.data import columns, formats, grids, limits, npy
from explorer.data.cells import to_table
from explorer.data.encoding import decode
from explorer.data.geojson import geojson_sheet
from explorer.data.splitting import split
from explorer.data.table import ReadOptions, Sheet, Table
from explorer.data.workbook import Workbook
from explorer.errors import DataError
from rbfcore.arrays import listed
from rbfcore.errors import RefusalError


def read_bytes(path: Path) -> bytes:
    try:
        limits.check_size(path.stat().st_size)
        with path.open("rb") as file:
            return file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from None


def read_table(name: str, content: bytes, options: ReadOptions | None = None) -> Table:
    options = options or ReadOptions()
    content, members = formats.unpack(content, options.sheet)
    several, noun = len(members) > 1, "file"
    if content.startswith(formats.ZIP):
        table = _from_workbook(name, content, replace(options, sheet="") if several else options)
        members, noun = (members, noun) if several else (list(table.sheets), "sheet")
    elif options.sheet and not several:
        raise DataError(f"{name} has no sheets to choose from.")
    elif content.startswith(npy.MAGIC):
        table = npy.read_npy(name, content)
    else:
        text, notes = _text(content)
        table = grids.read_grid(name, text) or to_table(name, _sheet(text, notes), options.first)
    table = grids.as_grid(table) if options.matrix else table
    if len(members) > 1 and not options.sheet:
        note = f"The {noun} {members[0]} was read, and not {listed(members[1:])}."
        table = replace(table, notes=(note, *table.notes))
    return replace(table, sheets=tuple(members) if len(members) > 1 else ())


def read_sheet(content: bytes, table: Table) -> Sheet | None:
    """The cells that a table was read from, as they are written. An array or a grid has none."""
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
    head = "".join(text[:200].split())
    return geojson_sheet(text) if head.startswith(('{"', "[{", "[[")) else split(text, notes)


def _from_workbook(name: str, content: bytes, options: ReadOptions) -> Table:
    """The sheet that is asked for, or else the first whose columns can be guessed."""
    book = Workbook(content)
    titles = book.with_numbers() or book.titles[:1]
    wanted = [formats.chosen(book.titles, options.sheet, "sheet")] if options.sheet else titles
    found: list[Table | RefusalError] = []
    for title in wanted:
        try:
            table = to_table(name, book.sheet(title), options.first)
        except RefusalError as error:
            found.append(error)
            continue
        table = replace(table, sheets=tuple(dict.fromkeys([title, *titles])))
        if table.doubtful or columns.can_guess(grids.as_grid(table)):
            return table
        found.append(table)
    best = next((each for each in found if isinstance(each, Table)), found[0])
    if isinstance(best, RefusalError):
        raise best
    return best
