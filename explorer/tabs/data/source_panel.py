"""Where a file is dropped, and its columns are chosen."""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import param

from explorer.components.messenger import Messenger
from explorer.components.upload import Upload
from explorer.components.widgets.typed import list_text, read_list
from explorer.data.dataset import Dataset, Weighting
from explorer.data.table import ReadOptions, Table
from explorer.model.results import Notice
from explorer.model.scheduling import opening
from explorer.model.scheduling.opening import Loaded
from explorer.runtime import static
from explorer.runtime.background_task import BackgroundTask
from explorer.state import config
from explorer.state.store import Store
from explorer.wording import for_page
from rbfcore.errors import RefusalError


class Source(Messenger):
    state = param.Dict(default={}, doc="text, and whether it is an error.")
    table = param.Dict(
        default={}, doc="title, names, chosen, sheets, first, marks, remarks and switch."
    )

    _esm = static.read(__file__, "../../components/upload.js", "source_panel.js")
    _stylesheets: ClassVar = [static.read(__file__, "source_panel.css")]


@dataclass(frozen=True)
class _Reading:
    """A file, and the choices with which it is read."""

    table: Table | None = None
    file: tuple[str, bytes] | None = None
    """The name and content, while another sheet or order of day and month could be chosen."""
    options: ReadOptions = field(default_factory=ReadOptions)
    marks: tuple[float, ...] = ()
    chosen: dict[str, Any] = field(default_factory=dict)
    data: Dataset | None = None
    """The dataset that this table gave last, or None if it has given none."""

    @property
    def asks_order(self) -> bool:
        return bool(self.options.first or (self.table and self.table.undecided))


class SourcePanel:
    """The menus describe the data on the map. A refused file takes them over only on request."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.pane = Source(sizing_mode="stretch_width", margin=(6, 0, 0, 0)).listen(self._receive)
        self._upload = Upload(self.pane)
        self._open = _Reading()
        """The file whose data are on the map, or were last."""
        self._refused: _Reading | None = None
        """A file that gave no data, but may do so with other columns or another sheet."""
        self._shows_refused = False
        self._pending = _Reading()
        """The file that a worker is reading."""
        self._pending_is_new = False
        self._opening = BackgroundTask(store, opening.opened, self._arrive)
        self._choosing = BackgroundTask(store, opening.with_columns, self._arrive)
        store.param.watch(lambda _: self._refresh(), "scenario")
        self._refresh()

    @property
    def _in_menus(self) -> _Reading:
        return self._refused if self._refused and self._shows_refused else self._open

    def _receive(self, message: dict[str, Any]) -> None:
        reading = self._in_menus
        try:
            if "coordinates" in message:
                self._choose(reading, message)
            elif "marks" in message:
                marks = read_list(message["marks"])
                self._choose(replace(reading, marks=marks), reading.chosen)
            elif "sheet" in message and reading.file:
                options = ReadOptions(str(message["sheet"]), str(message["first"]))
                self._read(_Reading(None, reading.file, options, reading.marks), is_new=False)
            elif "switch" in message:
                self._switch()
            elif "id" in message:
                if file := self._upload.receive(message):
                    self._read(_Reading(file=file), is_new=True)
                elif self._upload.progress:
                    self._say(self._upload.progress)
        except RefusalError as error:
            self._say(str(error), error=True)

    def _switch(self) -> None:
        if self._shows_refused:
            self._refused = None
            self._say("")
        self._shows_refused = bool(self._refused)
        self._refresh()

    def _read(self, reading: _Reading, is_new: bool) -> None:
        assert reading.file
        self._pending, self._pending_is_new = reading, is_new
        self._opening.start((*reading.file, reading.options, reading.marks))

    def _choose(self, reading: _Reading, chosen: dict[str, Any]) -> None:
        # Other coordinates may need another geometry.
        same = chosen.get("coordinates") == reading.chosen.get("coordinates")
        reading, table = replace(reading, chosen=chosen), reading.table
        if self._shows_refused:
            self._refused = reading
        else:
            self._open = reading
        if table and chosen.get("coordinates") and chosen["value"]:
            coordinates, value, quality = (chosen[k] for k in ("coordinates", "value", "weighting"))
            weighting = Weighting(quality[1:], quality.startswith("σ"))
            names = *coordinates, value, weighting.column
            table = replace(table, columns={k: v for k, v in table.columns.items() if k in names})
            geometry = chosen.get("geometry", "") if same else ""
            self._pending, self._pending_is_new = reading, False
            self._choosing.start(
                (table, tuple(coordinates), value, reading.marks, weighting, geometry)
            )

    def _arrive(self, result: Loaded | Notice | None) -> None:
        if isinstance(result, Notice):
            if result.provisional:
                self._say("Reading…")
            else:
                self._refuse(result.message)
        elif result and result.scenario:
            self._say("")
            self._refused, self._shows_refused = None, False
            self._store.notices = list(result.problems)
            self._store.scenario = config.with_known_lesson(self._store.config, result.scenario)
        elif result:
            reading = self._pending
            if table := result.table:
                reading = replace(reading, table=table)
                if not (table.sheets or reading.asks_order):
                    reading = replace(reading, file=None)
            if result.data:
                self._accept(reading, result.data)
            else:
                self._refuse(" ".join(result.problems), reading)
        self._refresh()

    def _accept(self, reading: _Reading, data: Dataset) -> None:
        assert reading.table
        store = self._store
        self._open = replace(reading, chosen=_columns(data), data=data)
        self._refused, self._shows_refused = None, False
        self._say("")
        store.notices = []
        store.kept.add_source(data, reading.table, reading.marks)
        store.open_data(data)
        if data.weighting.column and not store.scenario.smoothed:
            store.change(smoothing=None)

    def _refuse(self, message: str, reading: _Reading | None = None) -> None:
        has_data = bool(self._store.scenario.data)
        if self._pending_is_new:
            self._refused, self._shows_refused = None, False
            if has_data:
                message = f"The new file was not opened. {message}"
        self._say(message, error=True)
        if reading and reading.table and (reading.file or len(reading.table.columns) > 1):
            self._refused = reading
            self._shows_refused = not (has_data and self._pending_is_new)

    def _follow(self, data: Dataset) -> None:
        """Take up data that came another way: by Back, from a saved scenario or as an example."""
        table, marks = self._store.kept.sources.get(data) or (data.table(), ())
        before = self._open if self._open.table is table else _Reading(table)
        self._open = replace(before, marks=marks, chosen=_columns(data), data=data)
        self._refused, self._shows_refused = None, False
        self._say("")

    def _refresh(self) -> None:
        data = self._store.scenario.data
        if data and data != self._open.data:
            self._follow(data)
        reading = self._in_menus
        table = reading.table
        title, switch = table.name if table else "", ""
        if self._refused and data:
            switch = "Choose the new file's columns"
            if self._shows_refused:
                title, switch = f"{title} (not opened yet)", "Keep the data on the map"
        self.pane.table = {
            "title": title,
            "names": list(table.columns) if table else [],
            "chosen": reading.chosen,
            "sheets": list(table.sheets) if table and reading.file else [],
            "first": reading.options.first if reading.file and reading.asks_order else None,
            "marks": list_text(reading.marks),
            "remarks": [for_page(remark) for remark in self._remarks()],
            "switch": switch,
        }

    def _remarks(self) -> list[str]:
        scenario = self._store.scenario
        data = scenario.data
        if not data:
            return []
        if self._shows_refused:
            return [f"The map still shows {data.name}: {data.summary}."]
        remarks = [f"{data.summary}.", *data.notes(scenario.smoothed)]
        if data.unlike_axes and not (scenario.rescaled or scenario.anisotropy):
            remarks.append(f"{data.unlike_axes} If their units differ, scale the axes alike.")
        return remarks

    def _say(self, text: str, error: bool = False) -> None:
        self.pane.state = {"text": for_page(text), "error": error}


def _columns(data: Dataset) -> dict[str, Any]:
    column, errors = data.weighting
    weighting = column and ("σ" if errors else "w") + column
    geometry = "sphere" if data.geography.on_sphere else "plane"
    may_be_angles = data.dim == 2 and (data.geography.angles or data.geography.note)
    chosen = {"coordinates": list(data.coordinates), "value": data.value, "weighting": weighting}
    return {**chosen, "geometry": geometry if may_be_angles else ""}
