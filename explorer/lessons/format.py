"""This module reads and checks lessons. docs/lessons.md describes the format."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from explorer.data import formula
from explorer.data.reading import read_bytes
from explorer.data.reading.encoding import decode
from explorer.errors import LessonError
from explorer.lessons.quantities import QUANTITIES
from explorer.state import links
from explorer.state.lesson import Lesson, LiveFigure, Step
from explorer.state.scenario import FIELDS, Scenario
from explorer.tabs import TABS
from rbfcore.errors import RefusalError

_NUMBER = (int, float)
# The keys that each table may have, with the types of their values.
_STEP: dict[str, Any] = {
    **dict.fromkeys(("title", "text", "try", "link"), str),
    **dict.fromkeys(("controls", "views", "claims", "try_claims"), list),
    **dict.fromkeys(("figures", "tried"), dict),
}
_FIGURE: dict[str, Any] = {
    **dict.fromkeys(("quantity", "with", "source"), str),
    **dict.fromkeys(("published", "within"), _NUMBER),
    "grid": int,
}


@cache
def built_in() -> dict[str, Lesson]:
    return read_lessons([Path(__file__).parent])


def read_lessons(paths: Iterable[Path]) -> dict[str, Lesson]:
    """Read lessons from files and folders. Each is named as its file, less a leading number."""
    lessons = {}
    for path in paths:
        files = sorted(path.glob("*.toml")) if path.is_dir() else [path]
        if not files:
            raise LessonError(f"There is no lesson (.toml) in {path}.")
        for file in files:
            name = re.sub(r"[^A-Za-z0-9_]+", "-", re.sub(r"^\d+[-_ ]+(?=.)", "", file.stem))[:80]
            content = read_bytes(file)
            try:
                if name in lessons:
                    raise LessonError(f"Another lesson is called {name} already. Rename the file.")
                lessons[name] = _lesson(_toml(decode(content)[0]))
            except RefusalError as error:
                raise LessonError(f"The lesson {file.name}: {error}") from None
    return lessons


def _toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise LessonError(str(error)) from None


def _lesson(table: dict[str, Any]) -> Lesson:
    _check(table, {"title": str, "group": str, "step": list}, "title", "step")
    steps = []
    for number, step in enumerate(table["step"], 1):
        try:
            steps.append(_step(step))
        except RefusalError as error:
            raise LessonError(f"In step {number}: {error}") from None
    if len(steps) > 100:
        raise LessonError("It may have up to 100 steps.")
    return Lesson(table["title"], tuple(steps), table.get("group", ""))


def _step(table: Any) -> Step:
    _check(table, _STEP, "title", "text")
    link = table.get("link", "").split("?")[-1]
    figures, tried = (
        tuple(_figure(name, each, link) for name, each in table.get(key, {}).items())
        for key in ("figures", "tried")
    )
    text, task = (tuple(_parts(table.get(key, ""))) for key in ("text", "try"))
    names = {figure.name: 1.0 for figure in figures}
    for kind, name in text + task:
        if kind == "figure" and name not in names:
            raise LessonError(f"{{{name}}} is not among the step's figures.")
    claims, task_claims, controls = (
        tuple(map(str, table.get(key, ()))) for key in ("claims", "try_claims", "controls")
    )
    for claim in claims:
        formula.evaluate(claim, names)
    if twice := [figure.name for figure in tried if figure.name in names]:
        raise LessonError(f"{twice[0]} is among both figures and tried. Rename one.")
    for claim in task_claims:
        formula.evaluate(claim, names | {figure.name: 1.0 for figure in tried})
    for control in controls:
        if control not in FIELDS:
            raise LessonError(f"There is no control {control!r}. Controls go by their link fields.")
    scenario, views = _scenario(link), tuple(map(str, table.get("views", ())))
    offered = TABS[scenario.tab].views
    if len(views) > 2 or not set(views) <= set(offered):
        raise LessonError(f"views must be one or two of its tab's: {', '.join(offered)}.")
    checked = figures, claims, tried, task_claims
    return Step(table["title"], text, task, scenario, controls, views, *checked)


def _figure(name: str, table: Any, link: str) -> LiveFigure:
    _check(table, _FIGURE, "quantity")
    if table["quantity"] not in QUANTITIES:
        raise LessonError(f"The quantity of {name} must be one of {', '.join(QUANTITIES)}.")
    if not 2 <= table.get("grid", 2) <= 1000:
        raise LessonError(f"The grid of {name} must have 2 to 1000 points a side.")
    return LiveFigure(
        name,
        table["quantity"],
        _scenario(f"{link}&{table.get('with', '')}"),
        table.get("grid"),
        table.get("published"),
        table.get("source", ""),
        table.get("within", 0.01),
    )


def _scenario(link: str) -> Scenario:
    scenario, notices = links.from_query(link)
    if notices:
        raise LessonError(" ".join(notices))
    return scenario


def _parts(text: str) -> Iterator[tuple[str, str]]:
    for run in re.split(r"(\$[^$]+\$|\{\w+\})", " ".join(text.split())):
        if re.fullmatch(r"\$[^$]+\$|\{\w+\}", run):
            yield "math" if run[0] == "$" else "figure", run[1:-1]
        elif run:
            yield "text", run


def _check(table: Any, kinds: dict[str, Any], *needed: str) -> None:
    if not isinstance(table, dict):
        raise LessonError(f"A table with {' and '.join(needed)} is expected, not {table!r}.")
    for key, value in table.items():
        if key not in kinds:
            raise LessonError(f"There is no key {key!r}. The keys here are: {', '.join(kinds)}.")
        if not isinstance(value, kinds[key]):
            raise LessonError(f"{key} must be a {getattr(kinds[key], '__name__', 'number')}.")
    for key in needed:
        if not table.get(key):
            raise LessonError(f"{key} is missing.")
