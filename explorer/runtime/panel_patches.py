"""The private settings of Panel that the page needs, kept in this one place."""

import base64
import logging
import re
from functools import cache
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import panel as pn
from bokeh.models import ImportedStyleSheet, InlineStyleSheet
from panel.io import document as writing
from panel.io.location import Location
from panel.io.resources import CDN_DIST, DIST_DIR, LOCAL_DIST
from panel.reactive import Reactive
from tornado.websocket import WebSocketClosedError

T = TypeVar("T")


def no_debounce(component: T) -> T:
    """Handle the component's changes at once, and without flashing the page's busy state.

    Panel otherwise waits 50 ms, and tells the browser twice about being busy.
    """
    vars(component).update(_debounce=0, _busy__ignore=list(component.param))  # type: ignore[attr-defined]
    return component


@cache
def patch_busy_counter() -> None:
    """Nothing shows whether the server is busy, and counting takes 2 ms for each message."""
    for name in ("_add_busy_event", "_remove_busy_event"):
        setattr(type(pn.state), name, lambda state, event: None)


class _UnparsedLocation(Location):
    @property
    def query_params(self) -> dict[str, Any]:
        return {}


def disable_query_parsing(document: Any) -> None:
    """Panel parses every address itself, and refuses the whole page for a field such as n=²."""
    pn.state._locations[document] = _UnparsedLocation()


@cache
def patch_message_flush() -> None:
    """Panel 1.9 holds back a message that it queues while writing another, until a third comes."""
    if not hasattr(writing, "_WRITE_MSGS"):
        return
    dispatch = writing._dispatch_msgs

    async def dispatch_all(document: Any) -> None:
        if document in writing._WRITE_MSGS:
            writing._WRITE_BLOCK[document] = True
        await dispatch(document)

    writing._dispatch_msgs = dispatch_all


@cache
def ignore_closed_sockets() -> None:
    """Panel never awaits the rest of a message once a part fails, and asyncio logs each."""
    logging.getLogger("asyncio").addFilter(
        lambda record: not (record.exc_info and record.exc_info[0] is WebSocketClosedError)
    )


@cache
def inline_stylesheets() -> None:
    """Panel links to its own stylesheets on an outside host, until a server has rendered the page.

    That is never in a notebook, nor in a process that only gets the websocket.
    """
    process = Reactive._process_param_change
    made = WeakKeyDictionary[Any, dict[str, Any]]()

    def inlined(sheet: Any) -> Any:
        text = _own_stylesheet(sheet.url) if isinstance(sheet, ImportedStyleSheet) else None
        if text is None:
            return sheet
        # As a model, it travels once for each document.
        known = made.setdefault(pn.state.curdoc, {}) if pn.state.curdoc else {}
        return known.get(text) or known.setdefault(text, InlineStyleSheet(css=text))

    def process_offline(component: Any, changes: dict[str, Any]) -> dict[str, Any]:
        properties = process(component, changes)
        if "stylesheets" in properties:
            properties["stylesheets"] = list(map(inlined, properties["stylesheets"]))
        return properties

    Reactive._process_param_change = process_offline


@cache
def _own_stylesheet(url: str) -> str | None:
    """Its text, if Panel ships it and it needs no other files than small drawings."""
    name = url.replace(CDN_DIST, LOCAL_DIST).partition(LOCAL_DIST)[2].split("?")[0]
    if not (path := DIST_DIR / name).is_file():
        return None

    def embedded(found: re.Match[str]) -> str:
        drawing = base64.b64encode((path.parent / found[1]).read_bytes()).decode()
        return f"url(data:image/svg+xml;base64,{drawing})"

    text = re.sub(r"url\('(\.\./assets/\w+\.svg)'\)", embedded, path.read_text(encoding="utf-8"))
    return None if re.search(r"url\((?![\"']?data:)", text) else text
