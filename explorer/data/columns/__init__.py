"""Which columns are the coordinates, and which is the value."""

from collections.abc import Callable, Sequence

import numpy as np

from explorer.data.columns import roles
from explorer.data.columns.roles import (
    ACROSS,
    ERROR,
    HEIGHT,
    LATITUDE,
    LONGITUDE,
    THIRD,
    TIME,
    UP,
    VALUE,
    WEIGHT,
    is_like,
)
from explorer.data.table import Table
from explorer.errors import DataError
from rbfcore.errors import RefusalError
from rbfcore.toolkit.arrays import listed, plural


def choose(table: Table, coordinates: Sequence[str] = (), value: str = "") -> tuple[list[str], str]:
    """Give the names of the coordinates and of the value. Those not given are guessed."""
    given = [find(table, name) for name in coordinates]
    value = value and find(table, value)
    taken = [*given, value] if value else given
    if len(set(taken)) < len(taken):
        raise DataError(f"A column is used twice among {listed(taken)}. Use each once.")
    if value in table.dates:
        raise DataError(f"The column {value} holds dates or times, which can only be a coordinate.")
    if given and value:
        return given, value
    _refuse_doubts(table)
    if not given and (series := _series(table, value)):
        return series
    free = _candidates(table, taken, needed=1 if given or value else 2)
    free, axes = _without_flat_axis(table, free, given, value)
    if len(free) == 2 and not (given or value):
        first, second = axes or free
        if is_like(first, LONGITUDE) and is_like(second, LATITUDE):
            raise DataError(f"{table.name} has positions, but no column of values to fit.")
        return [first], second
    depth = _depth(table, axes, [name for name in free if name not in axes], value)
    if not value:
        rest = [name for name in free if name not in (*axes, depth)] or [free[-1]]
        value = _guess_value(table, _measured(table, rest, axes or given), bool(axes or given))
    free = [name for name in free if name != value]
    if given:
        return given, value
    if value in axes or not axes:
        return free, value
    # x, y and z beside a value are three coordinates.
    others = [name for name in free if name not in axes]
    third = [name for name in others if is_like(" ".join(roles.words(name)[:1]), THIRD)]
    return [*axes, *([depth] if depth else third)], value


def can_guess(table: Table) -> bool:
    """Whether the guessed columns have numbers in most rows."""
    try:
        axes, value = choose(table)
    except RefusalError:
        return False
    complete = np.isfinite([table.columns[name] for name in (*axes, value)]).all(axis=0)
    return bool(complete.sum() >= max(3, len(table.rows) / 4))


def find(table: Table, wanted: str) -> str:
    """Find a column by its name, in any case and with or without its unit, or by its number."""
    names = table.names or (*table.columns, *table.unusable)
    tests = (
        lambda k, name: name == wanted,
        lambda k, name: roles.folded(name) == roles.folded(wanted),
        lambda k, name: roles.words(name) == roles.words(wanted) != [],
        lambda k, name: wanted.strip() in (str(k), f"column {k}"),
    )
    for test in tests:
        if len(found := [name for k, name in enumerate(names, 1) if test(k, name)]) == 1:
            if found[0] in table.unusable:
                raise DataError(table.unusable[found[0]])
            return found[0]
    raise DataError(f"{table.name} has no column {wanted!r}. It has: {_quoted(names, 20)}.")


def split_names(table: Table, text: str) -> list[str]:
    """Split a list of names at its commas. A name may have quotes, and commas of its own."""
    known = {tuple(roles.folded(name).replace(" ", "").split(",")): name for name in table.names}
    pieces, names = [piece.strip().strip('"') for piece in text.split(",")], []
    while pieces:
        keys = [roles.folded(piece).replace(" ", "") for piece in pieces]
        count = max((k for k in range(2, len(keys) + 1) if tuple(keys[:k]) in known), default=1)
        names.append(known[tuple(keys[:count])] if count > 1 else pieces[0])
        pieces = pieces[count:]
    return names


def matching(table: Table, coordinates: Sequence[str], named: bool, dated: bool) -> list[str]:
    """Find the columns of a table of points that stand for the data's coordinates."""
    if not named:
        return _in_order(table, coordinates, dated)
    pairs = roles.named_axes([*coordinates]), roles.named_axes([*table.columns])
    axes, found, errors = dict(zip(*pairs, strict=False)), [], []
    for name in coordinates:
        try:
            found.append(find(table, name))
        except RefusalError as error:
            if name in axes:
                found.append(axes[name])
            errors.append(error)
    if len(set(found)) == len(coordinates):
        return found
    if errors and (found or set(coordinates) & set(table.unusable)):
        raise errors[0]
    return _in_order(table, coordinates, dated)


def passed_over(table: Table, used: Sequence[str]) -> list[str]:
    """Give notes on the other columns that might have been meant."""
    others = [k for k in table.columns if k not in used and k not in table.dates]
    others = [name for name in others if not roles.is_counter(table, name)]
    notes = [f"The columns were guessed. Not used: {_quoted(others, 5)}."] if others else []
    return [*notes, *(table.unusable[name] for name in table.doubtful)]


def _quoted(names: Sequence[str], most: int) -> str:
    return listed([f'"{name}"' if "," in name else name for name in names], most)


def _without_flat_axis(
    table: Table, free: list[str], given: list[str], value: str
) -> tuple[list[str], list[str]]:
    """Drop the constant coordinate of a plane cut. Give the free columns and the two axes."""
    axes = [] if given else roles.named_axes(free)
    heights = [name for name in free if name not in axes and is_like(name, HEIGHT)]
    flat = [name for name in (*axes, *heights) if roles.is_constant(table, name)]
    others = [name for name in free if name not in (*axes, *flat)]
    if len(flat) == 1 and flat[0] in axes:
        # A cut at a constant x or y has z for its second axis.
        thirds = [name for name in others if is_like(name, THIRD)][:1]
        if not thirds:
            return free, axes
        cut = [*(name for name in axes if name not in flat), *thirds]
        others.remove(thirds[0])
    else:
        cut, flat = axes, [name for name in flat if name not in axes]
    has_value = value or any(not is_like(name, ERROR, WEIGHT) for name in others)
    if has_value and (axes or given):
        return [name for name in free if name not in flat], cut
    return free, axes


def _measured(table: Table, names: list[str], coordinates: list[str]) -> list[str]:
    """Keep the columns that may hold measurements. Each test applies only if it leaves one."""
    if not coordinates:
        return names
    for is_other in (roles.repeats_position, roles.is_leading_code):
        kept = [k for k in names if is_like(k, VALUE) or not is_other(table, k, coordinates)]
        if any(not is_like(name, ERROR, WEIGHT) for name in kept):
            names = kept
    return names


def _refuse_doubts(table: Table) -> None:
    """Refuse to guess if a column of numbers is unreadable, since it may be the one meant."""
    for name in table.doubtful:
        whole = len(table.columns) >= 3 and roles.named_axes([*table.columns])
        if not (whole and "formulas" in table.unusable[name]):
            raise DataError(table.unusable[name])


def _series(table: Table, value: str) -> tuple[list[str], str] | None:
    """Choose a value over time, if no column names a place and one orders the rows in time."""
    names = [name for name in table.columns if name != value]
    if any(is_like(name, ACROSS, UP) for name in names) or roles.named_axes(names):
        return None
    years = [name for name in names if roles.is_years(table, name)]
    times = [*years, *(k for k in names if k in table.dates), *table.undecided]
    others = [k for k in names if k not in times and not roles.is_index(table, k)]
    others = others or [k for k in names if k not in times and not value]
    rest = [k for k in others if not is_like(k, TIME, ERROR, WEIGHT)] or others
    if not (times and (value or rest)):
        return None
    only = len(others) == (0 if value else 1)
    if not only and not (years and table.named) and _may_be_places(table, rest, value):
        return None
    for name in times:
        if name in table.undecided:
            raise DataError(table.unusable[name])
        if _is_in_order(table.columns[name]) or (only and name == times[-1]):
            return [name], value or _guess_value(table, rest, True, series=True)
    return None


def _may_be_places(table: Table, names: list[str], value: str) -> bool:
    """Whether these are rather coordinates, and the date only says when each was measured."""
    if len(names) == (1 if value else 2):
        return is_like(names[0], "depth")
    if len(names) < 2:
        return False
    first = table.columns[names[0]][np.isfinite(table.columns[names[0]])]
    with np.errstate(all="ignore"):
        return len(first) < 3 or bool(np.abs(np.diff(first)).mean() > 0.5 * first.std())


def _is_in_order(values: np.ndarray) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(len(steps) and max(np.mean(steps > 0), np.mean(steps < 0)) >= 0.9)


def _depth(table: Table, axes: list[str], others: list[str], value: str) -> str:
    """Find the column along which the rows of one site differ, as in a well, or give ""."""
    heights = [name for name in others if is_like(name, HEIGHT)]
    measured = [k for k in others if k not in heights[:1] and not is_like(k, ERROR, WEIGHT, TIME)]
    if not (axes and heights and (value or measured)):
        return ""
    x, y, z = (table.columns[name][:100_000] for name in (*axes, heights[0]))
    sites, places = np.unique(x + 1j * y, return_inverse=True)
    distinct = len(np.unique(places + 1j * z))
    return heights[0] if distinct >= 2.5 * len(sites) and distinct > 0.8 * len(z) else ""


def _in_order(table: Table, coordinates: Sequence[str], dated: bool) -> list[str]:
    """Take a table's columns as the coordinates in their order, if their names do not match."""
    if table.doubtful:
        raise DataError(table.unusable[table.doubtful[0]])
    if dated and table.undecided:
        raise DataError(table.unusable[table.undecided[0]])
    names, dim = list(table.columns), len(coordinates)
    names = _narrowed(names, lambda name: (name in table.dates) == dated, dim)
    names = _narrowed(names, lambda name: not roles.is_index(table, name), dim)
    if dim == 2 and (axes := roles.named_axes(names)):
        return axes
    if len(names) != dim:
        raise DataError(
            f"{table.name} needs the {plural(dim, 'coordinate')} {listed(coordinates)}, "
            f"but its numbers are in: {listed(table.columns) or 'no column'}."
        )
    return names


def _candidates(table: Table, taken: list[str], needed: int) -> list[str]:
    """List the columns that are worth guessing from. Each test applies only if it leaves enough."""
    numeric = [name for name in table.columns if name not in table.dates]
    names = [name for name in numeric if name not in taken]
    lost = [why for name, why in table.unusable.items() if is_like(name, ACROSS, UP, "z")]
    if len(names) < needed or lost:
        reasons = " ".join((lost or list(table.unusable.values()))[:2])
        raise DataError(
            "A fit needs a column of numbers for each coordinate and one for the value, but only "
            f"these have numbers: {listed(numeric) or 'none'}. {reasons}".strip()
        )

    def has_role(name: str) -> bool:
        return is_like(name, ACROSS, UP, HEIGHT, VALUE)

    # A header that is one name short may leave the last column without a name.
    nameless = f"column {len(table.names)}" if table.named else ""
    names = _narrowed(names, lambda k: has_role(k) or not roles.is_index(table, k), needed)
    names = _narrowed(names, lambda k: has_role(k) or not roles.is_constant(table, k), needed + 1)
    names = _narrowed(names, lambda k: k != nameless, needed + 1)
    names = _narrowed(names, lambda k: not roles.is_label(k), needed + 1)
    return _narrowed(names, lambda k: not is_like(k, WEIGHT), needed + 1)


def _narrowed(names: list[str], test: Callable[[str], bool], least: int) -> list[str]:
    """Keep the names that pass a test, unless fewer than `least` of them do."""
    kept = list(filter(test, names))
    return kept if len(kept) >= least else names


def _guess_value(
    table: Table, names: list[str], after_coordinates: bool, series: bool = False
) -> str:
    if after_coordinates:
        names = [name for name in names if not is_like(name, WEIGHT)] or names
    # Beside a z, VAR is the variable and not its variance.
    value_names = (VALUE, "var") if any(is_like(name, THIRD) for name in names) else (VALUE,)
    if after_coordinates and table.lists_variables:
        return next((name for name in names if not is_like(name, THIRD, "altitude")), names[0])
    if found := [name for name in names if is_like(name, *value_names)]:
        return found[-1]
    if found := [name for name in names if is_like(name, HEIGHT)]:
        return found[0]
    return names[0] if series or (after_coordinates and table.named) else names[-1]
