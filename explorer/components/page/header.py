"""The header: tabs, lessons, the address, and downloads."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import param

from explorer.components.messenger import Messenger
from explorer.model.files.export import EXPORTS, Download, export
from explorer.runtime import static
from explorer.runtime.download_queue import DownloadQueue
from explorer.state.scenario import FIELDS
from explorer.state.store import Store

Actions = dict[str, Callable[[], None]]

_PRESENT = "Presentation mode, on or off"
_RULE_BEFORE = _PRESENT, EXPORTS["scenario"].label


class HeaderBar(Messenger):
    tabs = param.List(doc="The name and title of each.")
    tab = param.String()
    menus = param.Dict(doc="For each, its entries' labels and groups, and whether a rule is above.")
    query = param.String()
    work = param.String(doc="How a download is getting on.")
    held = param.Boolean(doc="A slider is moving, and the query waits for it.")
    lesson = param.Boolean()
    present = param.Boolean()

    _esm = static.read(
        __file__, "../dom.js", "../download.js", "../menu.js", "address.js", "header.js"
    )
    _stylesheets: ClassVar = [static.read(__file__, "../menu.css", "header.css")]


class Header:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._menus = {"Lessons": self._lessons(), "File": self._files()}
        groups = [each.group or "Your lessons" for each in store.config.lessons.values()]
        headings = dict(zip(self._menus["Lessons"], groups, strict=False))
        self.pane = HeaderBar(
            tabs=[list(pair) for pair in FIELDS["tab"].labels(store.scenario).items()],
            menus={
                name: [
                    {"label": label, "rule": label in _RULE_BEFORE, "group": headings.get(label)}
                    for label in actions
                ]
                for name, actions in self._menus.items()
            },
            sizing_mode="stretch_width",
            margin=0,
        ).listen(self._receive)
        store.download = DownloadQueue(store, self._send, self._report).add
        store.param.watch(self._follow, ["scenario", "held"])
        self._follow()

    def _send(self, file: Download) -> None:
        self.pane.send_file(file.name, file.text)

    def _report(self, work: str) -> None:
        self.pane.work = work

    def _follow(self, *_: Any) -> None:
        store, scenario = self._store, self._store.scenario
        if self.pane.held != store.held:
            self.pane.held = store.held
        if not store.held:
            modes = {"lesson": bool(scenario.lesson), "present": scenario.present}
            self.pane.param.update(query=store.link().query, tab=scenario.tab, **modes)

    def _receive(self, message: dict[str, Any]) -> None:
        store = self._store
        if "tab" in message:
            store.change(tab=message["tab"])
        elif "open" in message:
            store.open_address(message["open"])
        elif "menu" in message:
            self._menus[message["menu"]][message["entry"]]()
        elif warning := store.link().warning:
            store.notices = [warning]

    def _lessons(self) -> Actions:
        store = self._store
        actions: Actions = {
            f"{number}. {lesson.title}": partial(store.open_step, name, 1)
            for number, (name, lesson) in enumerate(store.config.lessons.items())
        }
        return {**actions, _PRESENT: store.toggle_presenting}

    def _files(self) -> Actions:
        store = self._store

        def download(kind: str) -> None:
            store.download(export, (kind, store.scenario))

        actions: Actions = {each.label: partial(download, name) for name, each in EXPORTS.items()}
        return {**actions, "Open a table or a scenario…": lambda: store.change(tab="data")}
