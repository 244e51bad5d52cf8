"""The "Pick ε" button."""

from explorer.components.widgets.form import Form
from explorer.components.widgets.plain_text import PlainText
from explorer.model import selection
from explorer.model.results import Notice
from explorer.model.selection import Picked
from explorer.notation import number
from explorer.runtime.background_task import BackgroundTask
from explorer.state.choices import CRITERIA
from explorer.state.groups import SELECTION
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from rbfcore.kernels import KERNELS


def picking_controls(form: Form, store: Store) -> None:
    text = PlainText()

    def subject(scenario: Scenario) -> Scenario:
        return scenario.only(SELECTION)

    def show(result: Picked | Notice | None) -> None:
        if isinstance(result, Picked):
            store.change(epsilon=float(f"{result.selection.epsilon:.4g}"))
            head = f"{CRITERIA[result.criterion]}: ε = {number(result.selection.epsilon)}."
            notes = result.selection.notes
            text.set_text(" ".join([head, *notes]), "warning" if notes else "muted")
        elif result:
            text.set_text(*(("Searching…",) if result.provisional else (result.message, "error")))
        else:
            text.set_text()

    task = BackgroundTask(store, selection.pick, show, subject)
    form.control("criterion")
    form.button(
        "Pick ε",
        "Moves ε to the criterion's answer.",
        lambda s: task.start(subject(s)),
        field="criterion",
    )
    form.side_by_side(visible=lambda s: not KERNELS[s.kernel].scale_free)
    form.put(text.pane)
