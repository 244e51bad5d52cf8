"""Grids to download, and predictions at the points of a second file."""

from typing import Any, ClassVar

import numpy as np

from explorer.components.messenger import Messenger
from explorer.components.upload import Upload
from explorer.components.widgets.form import Form
from explorer.components.widgets.typed import list_text
from explorer.runtime import static
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.data import compute
from rbfcore.errors import RefusalError


class PointsButton(Messenger):
    _esm = static.read(
        __file__, "../../components/dom.js", "../../components/upload.js", "points_button.js"
    )
    _stylesheets: ClassVar = [static.read(__file__, "../../components/widgets/controls.css")]


def export_panel(store: Store) -> list[Any]:
    """Its components. A notebook has no header to hand files to."""

    def has_data(scenario: Scenario) -> bool:
        return bool(scenario.data and store.download)

    def receive(message: dict[str, Any]) -> None:
        try:
            if file := upload.receive(message):
                store.download(compute.predictions, (store.scenario, *file))
        except RefusalError as error:
            store.notices = [f"There is nothing to download. {error}"]

    button = PointsButton(sizing_mode="stretch_width", margin=0).listen(receive)
    upload, form = Upload(button), Form(store)
    form.note(
        lambda s: (
            not has_data(s) and ("With data, grids and predictions are exported here.", "muted")
        )
    )
    form.note(lambda s: has_data(s) and ("Export", "heading"))
    form.numbers("cell", has_data, lambda s: _hints(s)[0], compute.grid_axes)
    form.numbers("extent", has_data, lambda s: _hints(s)[1], compute.grid_axes, _extent_dates)
    form.control("format", has_data)
    tip = "Blank wherever the map is."
    form.button("Save the grid", tip, lambda s: store.download(compute.exported_grid, s), has_data)
    form.governed_by("format")

    def follow(*_: Any) -> None:
        button.visible = has_data(store.scenario)

    store.param.watch(follow, "scenario")
    follow()
    return [*form.take(), button]


def _extent_dates(scenario: Scenario) -> list[str]:
    """Return the kind of date, or "", of each number in the extent."""
    assert scenario.data
    return [kind for kind in scenario.data.dates for _end in range(2)]


def _hints(scenario: Scenario) -> tuple[str, str]:
    """The cell and the extent that would be used."""
    try:
        axes = compute.grid_axes(scenario)
    except RefusalError:
        return "", ""
    steps = [f"{np.ptp(axis) / (len(axis) - 1):.6g}" for axis in axes if len(axis) > 1]
    cell = ", ".join(steps[:1] if len(set(steps)) == 1 else steps)
    kinds = _extent_dates(scenario)
    if any(kinds):
        cell += " (time in days)"
    return cell, list_text([end for axis in axes for end in axis[[0, -1]].tolist()], kinds)
