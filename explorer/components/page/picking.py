"""The "Pick ε" button."""

from explorer.components.widgets.form import Form, Read
from explorer.model.measurements import selection
from explorer.model.measurements.selection import Picked
from explorer.model.results import Notice
from explorer.notation import number
from explorer.runtime.background_task import BackgroundTask
from explorer.state.choices import CRITERIA
from explorer.state.groups import SELECTION
from explorer.state.scenario import Scenario
from explorer.state.store import Store


def picking_controls(form: Form, store: Store, visible: Read) -> None:
    words: list[str] = []

    def subject(scenario: Scenario) -> Scenario:
        return scenario.only(SELECTION)

    def show(result: Picked | Notice | None) -> None:
        words.clear()
        if isinstance(result, Picked):
            store.change(epsilon=float(f"{result.selection.epsilon:.4g}"))
            head = f"{CRITERIA[result.criterion]}: ε = {number(result.selection.epsilon)}."
            notes = result.selection.notes
            words[:] = " ".join([head, *notes]), "warning" if notes else "muted"
        elif result:
            words[:] = ("Searching…", "muted") if result.provisional else (result.message, "error")
        form.refresh()

    task = BackgroundTask(store, selection.pick, show, subject)
    form.control("criterion", visible, options=_criteria)
    tip = "Moves ε to the criterion's answer."
    form.button("Pick ε", tip, lambda s: task.start(subject(s)), visible, "criterion")
    form.side_by_side()
    form.note(lambda s: words, "criterion")


def _criteria(scenario: Scenario) -> dict[str, str]:
    """List the criteria. Measurements have no true error, but a link may have chosen it."""
    if scenario.data and scenario.criterion != "error":
        return {name: label for name, label in CRITERIA.items() if name != "error"}
    return CRITERIA
