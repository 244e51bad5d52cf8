"""How much a file may hold."""

from explorer.errors import DataError

MAX_BYTES = 100 * 2**20
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1000


def check_size(size: int, what: str = "The file") -> None:
    if size > MAX_BYTES:
        raise DataError(
            f"{what} has {size / 2**20:,.1f} MB, and the limit is {MAX_BYTES >> 20} MB. "
            "Thin the rows, or drop columns that are not needed."
        )


def check_rows(count: int, noun: str = "rows") -> None:
    if count > MAX_ROWS:
        raise DataError(f"The file has more than {MAX_ROWS:,} {noun}, which is the limit. Thin it.")


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise DataError(
            f"The file has more than {MAX_COLUMNS:,} columns, which is the limit. It needs one "
            "row for each site, with the coordinates and the value."
        )
