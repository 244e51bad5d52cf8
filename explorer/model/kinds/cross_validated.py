"""Ridge regression whose smoothing is chosen by generalised cross-validation."""

from explorer.model.kinds.base import Changes
from explorer.model.kinds.ridge import Ridge
from explorer.state.scenario import Scenario


class CrossValidated(Ridge):
    label = "Ridge, cross-validated"
    controls = ()

    @property
    def subject(self) -> str:
        return Ridge.label

    def is_chosen(self, scenario: Scenario) -> bool:
        return scenario.smoothing is None

    def start(self, scenario: Scenario) -> Changes:
        return {"smoothing": None}


KIND = CrossValidated()
