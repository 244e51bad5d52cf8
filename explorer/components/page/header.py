"""The header's buttons: lessons, the link, and downloads."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import param

from explorer.components.messenger import Messenger
from explorer.model.export import Download, export
from explorer.model.results import Notice, Setting
from explorer.runtime import static
from explorer.runtime.background_task import BackgroundTask
from explorer.runtime.engine import Feed
from explorer.state import config
from explorer.state.store import Store

_PLACE = {"margin": 0, "align": "center"}
_DOWNLOADS = {
    "grid": "Fitted grid (CSV)",
    "script": "Python script",
    "scenario": "Save the scenario (JSON)",
}


class Menu(Messenger):
    label = param.String()
    hint = param.String(doc="Shown on a first visit.")
    items = param.List(doc="The label of each, and whether a rule comes before it.")

    _esm = static.read(__file__, "../download.js", "menu.js")
    _stylesheets: ClassVar = [static.read(__file__, "header.css")]


class Address(Messenger):
    query = param.String(default="?")
    type_scale = param.Number(default=1)

    _esm = static.read(__file__, "address.js")
    _stylesheets: ClassVar = [static.read(__file__, "header.css")]


def header_buttons(store: Store) -> list[Any]:
    return [_lessons(store), _address(store), _files(store)]


def _menu(label: str, actions: dict[str, Callable[[], None]], ruled: int, hint: str = "") -> Menu:
    """The last `ruled` entries stand apart."""
    items = [{"label": text, "rule": k == len(actions) - ruled} for k, text in enumerate(actions)]
    menu = Menu(label=label, hint=hint, items=items, **_PLACE)
    return menu.listen(lambda index: list(actions.values())[index]())


def _lessons(store: Store) -> Menu:
    actions: dict[str, Callable[[], None]] = {
        f"{number}. {lesson.title}": partial(store.open_step, name, 1)
        for number, (name, lesson) in enumerate(store.config.lessons.items(), 1)
    }
    actions["Presentation mode, on or off"] = store.toggle_presenting
    hint = "" if store.scenario.lesson else "New here? Take a short lesson ↑"
    return _menu("Lessons", actions, 1, hint)


def _address(store: Store) -> Address:
    def copied(_: Any) -> None:
        if warning := config.to_link(store.config, store.scenario).warning:
            store.notices = [warning]

    address = Address(type_scale=store.type_scale, **_PLACE).listen(copied)
    store.param.watch(lambda _: address.param.update(type_scale=store.type_scale), "scenario")
    store.add_feeds(
        Feed(
            lambda scenario: scenario,
            lambda link: address.param.update(query=link.value),
            lambda scenario: Setting(config.to_link(store.config, scenario).query),
        )
    )
    return address


def _files(store: Store) -> Menu:
    def deliver(result: Download | Notice | None) -> None:
        if isinstance(result, Download):
            menu.send(name=result.name, text=result.text)
            store.notices = [result.warning] if result.warning else []
        elif result and not result.provisional:
            store.notices = [f"There is nothing to download. {result.message}"]

    task = BackgroundTask(store, export, deliver)

    def download(kind: str) -> None:
        task.start((kind, store.scenario))

    actions: dict[str, Callable[[], None]] = {
        label: partial(download, kind) for kind, label in _DOWNLOADS.items()
    }
    actions["Open a table or a scenario…"] = lambda: store.change(tab="data")
    menu = _menu("File", actions, 2)
    return menu
