"""A plain table whose cells are always text."""

from collections.abc import Sequence
from typing import ClassVar

import param
from panel.custom import JSComponent

from explorer.views import static


class Cells(JSComponent):
    content = param.Dict(default={})

    _esm = static.read("table.js")
    _stylesheets: ClassVar = [static.read("table.css")]


class Table:
    border = ()

    def __init__(self) -> None:
        self.pane = Cells(sizing_mode="stretch_both", margin=0)

    def draw(self, header: Sequence[str], rows: Sequence[Sequence[str]], empty: str = "") -> None:
        self.pane.content = {
            "header": list(header),
            "rows": [list(r) for r in rows],
            "empty": empty,
        }
