"""The buttons for editing the nodes by hand."""

from typing import Any

import panel as pn

from explorer.components.widgets.button import button
from explorer.state.store import Store

_HINT = "On a map, click to add a node, drag one to move it, and click one to delete it."


def editing_controls(store: Store) -> Any:
    toggle = button("Edit by hand", _HINT, lambda: store.param.update(editing=not store.editing))
    undo = button("Undo", "Takes back the last edit of the nodes.", store.undo, enabled=False)
    hint = pn.pane.HTML(_HINT, visible=False, margin=(0, 8), styles={"font-size": "12px"})

    def follow(*_: Any) -> None:
        undo.enabled = bool(store.edits)
        hint.visible = toggle.primary = store.editing

    store.param.watch(follow, ["edits", "editing"])
    return pn.Column(pn.Row(toggle, undo, margin=0), hint, margin=0, sizing_mode="stretch_width")
