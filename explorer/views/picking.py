"""The "Pick ε" button."""

from explorer.compute import shape
from explorer.compute.results import Notice
from explorer.compute.shape import Picked
from explorer.notation import number
from explorer.scenario import Scenario
from explorer.store import Store
from explorer.views.errand import Errand
from explorer.views.remark import Remark
from explorer.views.widgets import Form
from explorer.vocabulary import CRITERIA, STUDY_FIELDS
from rbfcore.kernels import KERNELS


def picking_controls(form: Form, store: Store) -> None:
    remark = Remark()

    def subject(scenario: Scenario) -> Scenario:
        return scenario.only(*STUDY_FIELDS, "criterion")

    def show(result: Picked | Notice | None) -> None:
        if isinstance(result, Picked):
            store.change(epsilon=float(f"{result.selection.epsilon:.4g}"))
            head = f"{CRITERIA[result.criterion]}: ε = {number(result.selection.epsilon)}."
            notes = result.selection.notes
            remark.say(" ".join([head, *notes]), "warning" if notes else "muted")
        elif result:
            remark.say(*(("Searching…",) if result.provisional else (result.message, "error")))
        else:
            remark.say()

    errand = Errand(store, shape.pick, show, subject)
    form.select("Criterion", "How “Pick ε” chooses.", "criterion", lambda s: CRITERIA)
    form.button(
        "Pick ε",
        "Moves ε to the criterion's answer.",
        lambda s: errand.start(subject(s)),
        field="criterion",
    )
    form.side_by_side(visible=lambda s: not KERNELS[s.kernel].scale_free)
    form.put(remark.pane)
