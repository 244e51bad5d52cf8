"""The state of one browser tab."""

from typing import Any

import param

from explorer.scenario import Scenario


class Store(param.Parameterized):
    """Controls and clicks change the scenario here, and everything else follows from it."""

    scenario = param.ClassSelector(class_=Scenario, default=Scenario(), instantiate=False)
    dark = param.Boolean(default=False)

    def change(self, **changes: Any) -> None:
        scenario = self.scenario.changed(**changes)
        if scenario != self.scenario:
            self.scenario = scenario
