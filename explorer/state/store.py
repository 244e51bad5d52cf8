"""The state of one browser tab."""

from typing import Any

import param

from explorer.state.config import AppConfig, at_step
from explorer.state.groups import NODES
from explorer.state.lesson import Step
from explorer.state.scenario import Scenario, fields_in


class Store(param.Parameterized):
    """Controls and clicks change the scenario here, and everything else follows from it."""

    scenario = param.ClassSelector(class_=Scenario, default=Scenario(), instantiate=False)
    dark = param.Boolean(default=False)
    editing = param.Boolean(default=False, doc="Clicks and drags on the maps edit the nodes.")
    edits = param.List(doc="The scenario before each edit of the nodes.")

    notices = param.List(doc="What the banner says.")
    config = param.ClassSelector(class_=AppConfig, instantiate=False)
    data = param.Parameter(doc="The visitor's last data, kept while something else is shown.")

    add_feeds = param.Callable(default=lambda *feeds: None, doc="Hands feeds to the engine.")

    def __init__(self, config: AppConfig, scenario: Scenario) -> None:
        super().__init__(config=config, scenario=scenario, data=scenario.data)
        self.param.watch(self._keep_data, "scenario")

    @property
    def type_scale(self) -> float:
        return 1.35 if self.scenario.present else 1.0

    def step_of(self, scenario: Scenario) -> Step | None:
        lesson = self.config.lessons.get(scenario.lesson)
        return lesson.steps[scenario.step - 1] if lesson else None

    def open_step(self, lesson: str, step: int) -> None:
        self.param.update(editing=False, notices=[])
        self.scenario = at_step(self.config, self.scenario, lesson, step)

    def toggle_presenting(self) -> None:
        self.change(present=not self.scenario.present)

    def _keep_data(self, event: Any) -> None:
        if event.new.data and not event.new.lesson:
            self.data = event.new.data

    def change(self, **changes: Any) -> None:
        scenario = self.scenario.changed(**changes)
        if scenario != self.scenario:
            self.scenario = scenario

    def checkpoint(self) -> None:
        """Remember the nodes, before an edit."""
        self.edits = [*self.edits[-99:], self.scenario]

    def undo(self) -> None:
        if self.edits:
            *self.edits, before = self.edits
            self.change(**{name: getattr(before, name) for name in fields_in(NODES)})
