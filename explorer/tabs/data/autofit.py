"""The "Autofit" button, and the line that says what it is doing or has chosen."""

from explorer.components.widgets.form import Form
from explorer.model.measurements import automatic
from explorer.model.measurements.automatic import Chosen
from explorer.model.results import Notice, Progress
from explorer.runtime.background_task import BackgroundTask
from explorer.runtime.engine import progress_of
from explorer.state.groups import SOLVE
from explorer.state.scenario import Scenario
from explorer.state.store import Store

_WORKING = "Choosing a fit…"


class Autofit:
    def __init__(self, store: Store, form: Form) -> None:
        self._store, self._form = store, form
        self._words: tuple[str, ...] = ()
        self._chosen: Scenario | None = None
        """The fit that the words describe, if they describe one."""
        task = BackgroundTask(store, automatic.autofit, self._show, automatic.subject)
        self.feed = progress_of([task.feed], self._show_progress)
        form.button(
            "Autofit",
            "Chooses the kernel, ε, smoothing, anisotropy, and a scale function's strength.",
            lambda s: task.start(automatic.subject(s)),
            lambda s: s.data,
            "kernel",
            primary=True,
        )

    def words(self, scenario: Scenario) -> tuple[str, ...]:
        return self._words if self._chosen in (None, scenario.only(SOLVE)) else ()

    def _show(self, result: Chosen | Notice | None) -> None:
        self._words, self._chosen = (), None
        if isinstance(result, Chosen):
            before = self._store.scenario
            self._store.change(**result.changes)
            after = self._store.scenario
            remarks = [*automatic.overridden(before, after), *result.cautions]
            description = result.description.replace("autofit", "Autofit", 1)
            self._words = " ".join([description, *remarks]), "warning" if remarks else "muted"
            self._chosen = after.only(SOLVE)
        elif result:
            self._words = (_WORKING, "muted") if result.provisional else (result.message, "error")
        self._form.refresh()

    def _show_progress(self, progress: Progress | None) -> None:
        if progress and self._words and self._words[0].startswith(_WORKING[:-1]):
            self._words = f"{progress.done}, {progress.left}", "muted"
            self._form.refresh()
