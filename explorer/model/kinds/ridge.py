"""Ridge regression: a given amount of smoothing is added to the matrix's diagonal."""

from explorer.model import problem
from explorer.model.kinds.base import Changes
from explorer.model.kinds.one_system import OneSystem
from explorer.state.scenario import Scenario
from explorer.state.views import Ability


class Ridge(OneSystem):
    label = "Ridge regression"
    abilities = frozenset(
        {
            Ability.MATRIX,
            Ability.SYSTEM_OF_VALUES,
            Ability.TRANSLATES,
            Ability.POWER,
            Ability.CRITERIA,
            Ability.STUDIES,
        }
    )
    limitation = "does not pass through the data"
    way_out = "Interpolate instead", {"smoothing": 0.0}
    refuses = ("gradients",)
    controls: tuple[str, ...] = ("smoothing",)
    condition_tip = (
        "In the 2-norm, of the kernel matrix with the smoothing on its diagonal; with polynomials, "
        "on their null space."
    )

    def is_chosen(self, scenario: Scenario) -> bool:
        return bool(scenario.smoothing)

    def start(self, scenario: Scenario) -> Changes:
        return {"smoothing": 1e-3 * smoothing_unit(scenario)}


def smoothing_unit(scenario: Scenario) -> float:
    """Return the size of the kernel's values, against which smoothing is small or large."""
    radial = problem.radial(scenario)
    return problem.unit_length(scenario) ** radial.growth if radial.scale_free else 1.0


KIND = Ridge()
