"""This card shows the present step of a lesson, at the top of the sidebar."""

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import param

from explorer.components.messenger import Messenger
from explorer.components.widgets.typeset import katex_styles
from explorer.lessons.figures import Measured, measure
from explorer.model.results import Notice, Setting
from explorer.notation import number
from explorer.runtime import static
from explorer.runtime.engine import Feed
from explorer.state.lesson import LiveFigure, Parts, Step
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from rbfcore.toolkit.analysis import Diagnostic


class Sheet(Messenger):
    step = param.Dict(default={})

    _esm = static.read(__file__, "card.js")
    _stylesheets: ClassVar = [*katex_styles(), static.read(__file__, "card.css")]


class LessonCard:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.pane = Sheet(sizing_mode="stretch_width", margin=0, css_classes=["lesson"])
        self.pane.listen(self._act)
        figures = Feed(self._measured_step, lambda _: None, slow=measure, queue="text", cache=True)

        def key(s: Scenario) -> tuple[Any, ...]:
            return s.lesson, s.step, s.present, figures.latest if self._measured_step(s) else None

        self.feeds = [figures, Feed(key, lambda shown: self._show(*shown.value), Setting)]

    def _measured_step(self, scenario: Scenario) -> Step | None:
        step = self._store.step_of(scenario)
        return step if step and step.figures else None

    def _act(self, action: str) -> None:
        store, scenario = self._store, self._store.scenario
        if not scenario.lesson:
            return
        names, count = list(store.config.lessons), len(store.config.lessons[scenario.lesson].steps)
        step = scenario.step + {"back": -1, "forward": 1}.get(action, 0)
        if action == "close":
            store.change(lesson="", step=1, present=False, large="")
        elif action == "present":
            store.toggle_presenting()
        elif 1 <= step <= count:
            store.open_step(scenario.lesson, step)
        elif step > count and scenario.lesson != names[-1]:
            store.open_step(names[names.index(scenario.lesson) + 1], 1)

    def _show(self, name: str, place: int, present: bool, found: Measured | Notice | None) -> None:
        lessons = self._store.config.lessons
        if not name:
            self.pane.step = {}
            return
        steps = lessons[name].steps
        step = steps[place - 1]
        self.pane.step = {
            "lesson": lessons[name].title,
            "title": step.title,
            "number": place,
            "count": len(steps),
            "last": place == len(steps) and name == list(lessons)[-1],
            "present": present,
            "text": list(_filled(step.text, step, found)),
            "task": list(_filled(step.task, step, found)),
        }


def _filled(parts: Parts, step: Step, found: Measured | Notice | None) -> Iterator[list[str]]:
    """Yield each part of a text as [kind, text], with the computed numbers filled in."""
    figures, grids = {figure.name: figure for figure in step.figures}, set[int]()
    for kind, text in parts:
        if kind != "figure":
            yield [kind, text]
            continue
        if isinstance(found, Measured):
            value = found.figures.get(text)
        else:
            value = found.message if found and not found.provisional else None
        yield ["figure", _written(value, figures[text])]
        figure, remarks = figures[text], []
        # The strip measures on another grid, so its number differs a little.
        if figure.grid and figure.scenario.dim == 2 and figure.grid not in grids:
            grids.add(figure.grid)
            remarks.append(f"on a {figure.grid}×{figure.grid} grid")
        if (published := figure.published) is not None:
            remarks.append(
                f"{figure.source or 'published'}: {number(published, _digits(published))}"
            )
        if remarks:
            yield ["source", f" ({'; '.join(remarks)})"]


def _written(value: Diagnostic | str | None, figure: LiveFigure) -> str:
    if not isinstance(value, Diagnostic):
        return f"[{value}]" if value else "…"
    if not value.digits:
        return f"{number(value.value, 1)} [may be rounding]"
    wanted = 3 if figure.published is None else max(_digits(figure.published), 2)
    return number(value.value, min(wanted, value.digits))


def _digits(value: float) -> int:
    """Count the significant digits with which a value was written."""
    return next(k for k in range(1, 18) if float(f"{value:.{k}g}") == value or math.isnan(value))
