"""The controls of faults: their corners, the button that finds them, and that which reads them."""

import re
from typing import Any, ClassVar

from explorer.components.messenger import Messenger
from explorer.components.upload import Upload
from explorer.components.widgets.form import Form, Read
from explorer.data.faults import read_faults
from explorer.errors import FieldError
from explorer.model.measurements import finding
from explorer.model.measurements.finding import Found
from explorer.model.results import Notice
from explorer.runtime import static
from explorer.runtime.background_task import BackgroundTask
from explorer.state import faults
from explorer.state.readers import real, to_text
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from rbfcore.errors import RefusalError


def has_faults(scenario: Scenario) -> bool:
    return scenario.scale == "faults"


def can_find(scenario: Scenario) -> bool:
    """Tell whether there are data in which to look for a fault."""
    return bool(scenario.data and scenario.data.dim <= 2)


def fault_controls(form: Form, store: Store) -> None:
    """Add the sidebar's controls. On the Data tab, the button is in the toolbar instead."""
    form.written("faults", _corners_text, _write_corners, has_faults)
    form.control("fault_kind", has_faults)
    finder = FaultFinder(store, form)
    finder.add_button(lambda s: has_faults(s) and s.tab != "equations" and not _in_toolbar(s))
    form.side_by_side()
    form.note(lambda s: has_faults(s) and (finder.words(s) or _strip_words(s)), "faults")


def _in_toolbar(scenario: Scenario) -> bool:
    return scenario.tab == "data" and can_find(scenario)


def _strip_words(scenario: Scenario) -> tuple[str, ...]:
    if not scenario.fault_width:
        return ()
    return "Found from the values. Between the dotted lines, the side is unknown.", "muted"


def _corners_text(scenario: Scenario) -> str:
    lines = faults.as_corners(faults.lines_of(scenario), scenario.dim)
    return "; ".join(" ".join(to_text(tuple(corner)) for corner in line) for line in lines)


def _write_corners(scenario: Scenario, text: str) -> dict[str, Any]:
    parts = (re.findall(r"[^\s,()]+", line) for line in text.replace("−", "-").split(";"))
    try:
        lines = tuple(tuple(map(real, numbers)) for numbers in parts if numbers)
    except FieldError:
        example = "0.2; 0.7" if scenario.dim == 1 else "0,0.2 1,0.7; 0.5,0 0.5,0.4"
        raise FieldError(f"Type numbers, with ; between two faults, as in {example}.") from None
    lines = faults.checked(scenario, lines)
    # Lines that keep a corner of those that were found still owe their place to the values.
    is_edit = _corners(lines, scenario.dim) & _corners(scenario.faults, scenario.dim)
    return {"faults": lines, "fault_width": scenario.fault_width if is_edit else 0.0}


def _corners(lines: faults.Lines, dim: int) -> set[tuple[float, ...]]:
    return {tuple(corner) for line in faults.as_corners(lines, dim) for corner in line}


class FaultFinder:
    """The "Find the fault" button, and the words on what it is doing or has found."""

    def __init__(self, store: Store, form: Form) -> None:
        self._store, self._form = store, form
        self._words: tuple[str, ...] = ()
        self._said_of: Scenario | None = None
        self._task = BackgroundTask(store, finding.find, self._show, finding.subject)

    def add_button(self, visible: Read, field: str = "faults") -> None:
        self._form.button(
            "Find the fault",
            "Looks for lines across which the values jump, and lets the fit jump there.",
            lambda s: self._task.start(finding.subject(s)),
            visible,
            field,
        )

    def words(self, scenario: Scenario) -> tuple[str, ...]:
        return self._words if self._said_of == scenario.only("scale", "faults") else ()

    def _show(self, result: Found | Notice | None) -> None:
        self._words = ()
        if isinstance(result, Found):
            self._store.change(**result.changes)
            self._words = result.words, "muted"
        elif result:
            self._words = (
                ("Searching…", "muted") if result.provisional else (result.message, "error")
            )
        self._said_of = self._store.scenario.only("scale", "faults")
        self._form.refresh()


class FaultsButton(Messenger):
    _esm = static.read(__file__, "../dom.js", "../upload.js", "faults_button.js")
    _stylesheets: ClassVar = [static.read(__file__, "../widgets/controls.css")]


def faults_button(store: Store) -> FaultsButton:
    """Make the button that reads faults from a file, for the data that are loaded."""

    def receive(message: dict[str, Any]) -> None:
        scenario = store.scenario
        try:
            if (file := upload.receive(message)) and scenario.data:
                lines = faults.as_lines(scenario, read_faults(*file, scenario.data))
                store.change(
                    scale="faults", faults=faults.checked(scenario, lines), fault_width=0.0
                )
        except RefusalError as error:
            store.notices = [f"No faults were read. {error}"]

    def follow(*_: Any) -> None:
        button.visible = can_find(store.scenario)

    button = FaultsButton(sizing_mode="stretch_width", margin=0).listen(receive)
    upload = Upload(button)
    store.param.watch(follow, "scenario")
    follow()
    return button
