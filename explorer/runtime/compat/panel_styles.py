"""The stylesheets that Panel ships, for a page that has no network."""

import base64
import re
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

import panel as pn
from bokeh.models import ImportedStyleSheet, InlineStyleSheet
from panel.io.resources import CDN_DIST, DIST_DIR, LOCAL_DIST
from panel.reactive import Reactive


def katex_stylesheet() -> str:
    """Return the text of the KaTeX stylesheet among Panel's bundled files."""
    return next(DIST_DIR.glob("bundled/katex/*/dist/katex.min.css")).read_text(encoding="utf-8")


@cache
def inline_stylesheets() -> None:
    """Send Panel's own stylesheets with the components that use them.

    Panel links to them on an outside host until a server has rendered the page. That never happens
    in a notebook, nor in a process that only gets the websocket.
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
    """Return a stylesheet's text, if Panel ships it and it needs no files but small drawings."""
    name = url.replace(CDN_DIST, LOCAL_DIST).partition(LOCAL_DIST)[2].split("?")[0]
    if not (path := DIST_DIR / name).is_file():
        return None

    def embedded(found: re.Match[str]) -> str:
        drawing = base64.b64encode((path.parent / found[1]).read_bytes()).decode()
        return f"url(data:image/svg+xml;base64,{drawing})"

    text = re.sub(r"url\('(\.\./assets/\w+\.svg)'\)", embedded, path.read_text(encoding="utf-8"))
    return None if re.search(r"url\((?![\"']?data:)", text) else text
