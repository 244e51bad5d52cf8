"""Interpolation: one translate at each node, and a fit that passes through the values."""

from explorer.model.kinds.one_system import OneSystem
from explorer.state.scenario import Scenario
from explorer.state.views import Ability


class Interpolation(OneSystem):
    label = "Interpolation"
    abilities = frozenset(Ability)

    def passes_through_data(self, scenario: Scenario) -> bool:
        return True


KIND = Interpolation()
