"""A plain button."""

from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from explorer.runtime import static
from explorer.runtime.panel_patches import no_debounce


class Button(JSComponent):
    """Material UI's button takes its tip for its name, and the sidebar clips that tip."""

    label = param.String()
    tip = param.String()
    primary = param.Boolean(default=False)
    enabled = param.Boolean(default=True)
    clicks = param.Integer(default=0)

    _esm = static.read(__file__, "button.js")
    _stylesheets: ClassVar = [static.read(__file__, "button.css")]


def button(label: str, tip: str, action: Callable[[], Any], **options: Any) -> Button:
    made = Button(label=label, tip=tip, **{"margin": 6, "align": ("start", "center"), **options})
    no_debounce(made).param.watch(lambda _: action(), "clicks")
    return made
