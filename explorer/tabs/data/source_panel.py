"""Where a file is dropped, and its columns are chosen."""

from dataclasses import replace
from typing import Any, ClassVar

import param

from explorer.components.messenger import Messenger
from explorer.components.upload import Upload
from explorer.data import nodata
from explorer.data.dataset import Dataset, Weighting
from explorer.data.table import ReadOptions, Table
from explorer.model import opening
from explorer.model.opening import Loaded
from explorer.model.results import Notice
from explorer.runtime import static
from explorer.runtime.background_task import BackgroundTask
from explorer.state import config
from explorer.state.store import Store
from rbfcore.errors import RefusalError


class Source(Messenger):
    state = param.Dict(default={}, doc="text, and whether it is an error.")
    table = param.Dict(default={}, doc="title, names, chosen, sheets, first, marks, remarks.")

    _esm = static.read(__file__, "../../components/upload.js", "source_panel.js")
    _stylesheets: ClassVar = [static.read(__file__, "source_panel.css")]


class SourcePanel:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.pane = Source(sizing_mode="stretch_width", margin=(6, 0, 0, 0)).listen(self._receive)
        self._table: Table | None = None
        self._chosen: dict[str, Any] = {}
        self._shown: Dataset | None = None
        self._upload = Upload(self.pane)
        self._file: tuple[str, bytes] | None = None
        """Kept only while another sheet, or another order of day and month, could be chosen."""
        self._options, self._marks = ReadOptions(), tuple[float, ...]()
        self._opening = BackgroundTask(store, opening.opened, self._arrive)
        self._choosing = BackgroundTask(store, opening.with_columns, self._arrive)
        store.param.watch(lambda _: self._refresh(), "scenario")
        self._refresh()

    def _receive(self, message: dict[str, Any]) -> None:
        try:
            if "coordinates" in message:
                self._choose(message)
            elif "marks" in message:
                self._marks = nodata.parse_marks(message["marks"])
                self._choose(self._chosen)
            elif "sheet" in message and self._file:
                self._options = ReadOptions(str(message["sheet"]), str(message["first"]))
                self._opening.start((*self._file, self._options, self._marks))
            elif "id" in message:
                if file := self._upload.receive(message):
                    self._file, self._options, self._marks = file, ReadOptions(), ()
                    self._opening.start((*file, self._options, self._marks))
                elif self._upload.progress:
                    self._say(self._upload.progress)
        except RefusalError as error:
            self._say(str(error), error=True)

    def _choose(self, chosen: dict[str, Any]) -> None:
        # Other coordinates may need another geometry.
        same = chosen.get("coordinates") == self._chosen.get("coordinates")
        self._chosen, table = chosen, self._table
        if table and chosen.get("coordinates") and chosen["value"]:
            coordinates, value, quality = (chosen[k] for k in ("coordinates", "value", "weighting"))
            weighting = Weighting(quality[1:], quality.startswith("σ"))
            names = *coordinates, value, weighting.column
            table = replace(table, columns={k: v for k, v in table.columns.items() if k in names})
            geometry = chosen.get("geometry", "") if same else ""
            self._choosing.start(
                (table, tuple(coordinates), value, self._marks, weighting, geometry)
            )

    def _arrive(self, result: Loaded | Notice | None) -> None:
        store = self._store
        if not isinstance(result, Loaded):
            if result:
                self._say(*(("Reading…",) if result.provisional else (result.message, True)))
            return
        self._say(" ".join(result.problems), error=True)
        if result.scenario:
            self._say("")
            store.notices = list(result.problems)
            store.scenario = config.with_known_lesson(store.config, result.scenario)
            return
        if table := result.table:
            is_open = bool(table.sheets or table.undecided or self._options.first)
            self._file = self._file if is_open else None
            if result.data or is_open or len(table.columns) > 1:
                self._table, self._chosen = table, {}
        if result.data:
            self._shown, self._chosen = result.data, _columns(result.data)
            store.notices, store.kept.source = [], self._table and (self._table, self._marks)
            store.open_data(result.data)
            if result.data.weighting.column and not store.scenario.smoothed:
                store.change(smoothing=None)
        self._refresh()

    def _refresh(self) -> None:
        scenario = self._store.scenario
        data = scenario.data
        if data and data != self._shown:
            self._shown, self._table, self._chosen = data, data.table(), _columns(data)
            self._file, self._options, self._marks = None, ReadOptions(), ()
            source = self._store.kept.source
            if source and source[0].name == data.name and data.value in source[0].columns:
                self._table, self._marks = source
            self._say("")
        table, remarks = self._table, []
        if data and table and table.name == data.name and self._chosen:
            remarks = [f"{data.summary}.", *data.notes(scenario.smoothed)]
            if data.unlike_axes and not (scenario.rescaled or scenario.anisotropy):
                remarks.append(f"{data.unlike_axes} If their units differ, scale the axes alike.")
        self.pane.table = {
            "title": table.name if table else "",
            "names": list(table.columns) if table else [],
            "chosen": self._chosen,
            "sheets": list(table.sheets) if table and self._file else [],
            "first": self._options.first if self._file and self._asks_order() else None,
            "marks": " ".join(f"{mark:g}" for mark in self._marks),
            "remarks": remarks,
        }

    def _asks_order(self) -> bool:
        return bool(self._options.first or (self._table and self._table.undecided))

    def _say(self, text: str, error: bool = False) -> None:
        self.pane.state = {"text": text, "error": error}


def _columns(data: Dataset) -> dict[str, Any]:
    column, errors = data.weighting
    weighting = column and ("σ" if errors else "w") + column
    geometry = "sphere" if data.geography.on_sphere else "plane"
    may_be_angles = data.dim == 2 and (data.geography.angles or data.geography.note)
    chosen = {"coordinates": list(data.coordinates), "value": data.value, "weighting": weighting}
    return {**chosen, "geometry": geometry if may_be_angles else ""}
