"""Pictures in a notebook that has not called `holoviews.extension`."""

import base64
from typing import Any

import holoviews as hv

from explorer.printing.files import plot_to_bytes
from explorer.printing.matplotlib_options import is_drawing
from explorer.runtime.compat.holoviews_hooks import display_hook_groups

_GROUP, _DPI = "explorer", 200


def show_without_extension() -> None:
    """Let drawings display as PNG images, also among other elements. Nothing else changes."""
    for kind in (hv.Overlay, hv.Layout):
        hv.Store.set_display_hook(_GROUP, kind, _display)


def _display(plot: Any) -> tuple[dict[str, Any], dict[str, Any]] | None:
    extended = display_hook_groups() - {_GROUP}
    if extended or not any(plot.traverse(is_drawing, [hv.Element])):
        return None
    png = plot_to_bytes(plot, "png", _DPI)
    # It is shown at half its width, so that it is sharp on a dense screen.
    width = int.from_bytes(png[16:20]) // 2
    return {"image/png": base64.b64encode(png).decode()}, {"image/png": {"width": width}}
