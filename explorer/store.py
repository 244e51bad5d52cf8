"""The state of one browser tab."""

from typing import Any

import param

from explorer.lessons.format import Step
from explorer.scenario import Scenario
from explorer.visits import Site, at_step
from explorer.vocabulary import NODE_FIELDS


class Store(param.Parameterized):
    """Controls and clicks change the scenario here, and everything else follows from it."""

    scenario = param.ClassSelector(class_=Scenario, default=Scenario(), instantiate=False)
    dark = param.Boolean(default=False)
    editing = param.Boolean(default=False, doc="Clicks and drags on the maps edit the nodes.")
    edits = param.List(doc="The scenario before each edit of the nodes.")

    notices = param.List(doc="What the banner says.")
    site = param.ClassSelector(class_=Site, instantiate=False)
    data = param.Parameter(doc="The visitor's last data, kept while something else is shown.")

    add_feeds = param.Callable(default=lambda *feeds: None, doc="Hands feeds to the engine.")

    def __init__(self, site: Site, scenario: Scenario) -> None:
        super().__init__(site=site, scenario=scenario, data=scenario.data)
        self.param.watch(self._keep_data, "scenario")

    @property
    def type_scale(self) -> float:
        return 1.35 if self.scenario.present else 1.0

    def step_of(self, scenario: Scenario) -> Step | None:
        lesson = self.site.lessons.get(scenario.lesson)
        return lesson.steps[scenario.step - 1] if lesson else None

    def open_step(self, lesson: str, step: int) -> None:
        self.param.update(editing=False, notices=[])
        self.scenario = at_step(self.site, self.scenario, lesson, step)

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
            self.change(**{name: getattr(before, name) for name in NODE_FIELDS})
