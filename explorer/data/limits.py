"""How much a file may hold."""

MOST_BYTES = 100 * 2**20
MOST_ROWS = 2_000_000
MOST_COLUMNS = 1000


def check_size(size: int, what: str = "The file") -> None:
    if size > MOST_BYTES:
        raise ValueError(
            f"{what} has {size / 2**20:,.1f} MB, and the limit is {MOST_BYTES >> 20} MB. "
            "Thin the rows, or drop columns that are not needed."
        )


def check_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise ValueError(f"The file has more than {MOST_ROWS:,} rows, which is the limit. Thin it.")


def check_columns(count: int) -> None:
    if count > MOST_COLUMNS:
        raise ValueError(
            f"The file has more than {MOST_COLUMNS:,} columns, which is the limit. It needs one "
            "row for each site, with the coordinates and the value."
        )
