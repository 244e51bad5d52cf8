"""Opening a file for the page: a table, or a saved scenario."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from explorer.data.dataset import Dataset, from_table
from explorer.data.reading import formats, read_table
from explorer.data.table import ReadOptions, Table
from explorer.model.results import Result
from explorer.state import saving
from explorer.state.scenario import Scenario
from rbfcore.errors import RefusalError


@dataclass(frozen=True, eq=False)
class Loaded(Result):
    table: Table | None = None
    data: Dataset | None = None
    scenario: Scenario | None = None
    problems: tuple[str, ...] = ()


def load(
    name: str, content: bytes, options: ReadOptions | None = None, marks: tuple[float, ...] = ()
) -> Loaded:
    """Read a file. A table whose columns cannot be guessed is kept, so that they can be chosen."""
    if saving.is_scenario(unpacked := formats.unpack(content)[0]):
        scenario, notices = saving.from_json(unpacked)
        return Loaded(scenario=scenario, problems=tuple(notices))
    table = read_table("".join(filter(str.isprintable, name))[:120], content, options)
    try:
        return Loaded(table, from_table(table, marks=marks))
    except RefusalError as error:
        return Loaded(table, problems=(str(error),))


def opened(request: tuple[str, bytes, ReadOptions, tuple[float, ...]]) -> Iterator[Loaded]:
    yield load(*request)


def with_columns(request: tuple[Any, ...]) -> Iterator[Loaded]:
    """Make a dataset from the arguments of `from_table`."""
    yield Loaded(data=from_table(*request))
