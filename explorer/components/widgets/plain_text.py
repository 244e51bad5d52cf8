"""This module shows a line or two of text, which is never taken for markup."""

from typing import Any

import panel as pn

_STYLE = """pre { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere; color: inherit;
    font: inherit; font-family: var(--font); line-height: 1.4; }"""


class PlainText:
    def __init__(self, size: int = 12, **layout: Any) -> None:
        layout = {"margin": (0, 8), "sizing_mode": "stretch_width", **layout}
        self._size = f"calc({size}px * var(--type))"
        self.pane = pn.pane.Str(
            visible=False, stylesheets=[_STYLE], css_classes=["plain-text"], **layout
        )

    def set_text(self, text: str = "", tone: str = "muted") -> None:
        """Show this text, or hide the pane if the text is empty."""
        if not text:
            self.pane.visible = False
            return
        styles = {"color": f"var(--{'text' if tone == 'plain' else tone})", "font-size": self._size}
        self.pane.param.update(object=text, visible=True, styles=styles)
