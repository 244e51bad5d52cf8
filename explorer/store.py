"""The state of one browser tab."""

from typing import Any

import param

from explorer.scenario import NODE_FIELDS, Scenario


class Store(param.Parameterized):
    """Controls and clicks change the scenario here, and everything else follows from it."""

    scenario = param.ClassSelector(class_=Scenario, default=Scenario(), instantiate=False)
    dark = param.Boolean(default=False)
    editing = param.Boolean(default=False, doc="Clicks and drags on the maps edit the nodes.")
    edits = param.List(doc="The scenario before each edit of the nodes.")

    add_feeds = param.Callable(default=lambda *feeds: None, doc="Hands feeds to the engine.")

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
