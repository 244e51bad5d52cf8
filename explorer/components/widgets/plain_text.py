"""A line or two of text, which is never taken for markup."""

from typing import Any

import panel as pn

_COLOURS = {
    "plain": "text-primary",
    "muted": "text-secondary",
    "good": "success-main",
    "warning": "warning-main",
    "error": "error-main",
}
_STYLE = """pre { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere; color: inherit;
    font: inherit; font-family: Roboto, sans-serif; line-height: 1.4; }"""


class PlainText:
    def __init__(self, size: int = 12, **layout: Any) -> None:
        layout = {"margin": (0, 8), "sizing_mode": "stretch_width", **layout}
        self._size = f"{size}px"
        self.pane = pn.pane.Str(
            visible=False, stylesheets=[_STYLE], css_classes=["plain-text"], **layout
        )

    def set_text(self, text: str = "", tone: str = "muted") -> None:
        """No text hides it."""
        if not text:
            self.pane.visible = False
            return
        styles = {"color": f"var(--mui-palette-{_COLOURS[tone]})", "font-size": self._size}
        self.pane.param.update(object=text, visible=True, styles=styles)
