"""A plain table whose cells are always text."""

from collections.abc import Callable, Sequence
from typing import ClassVar

import param
from panel.custom import JSComponent

from explorer.drawing.description import Drawing, message
from explorer.runtime import static


class Cells(JSComponent):
    content = param.Dict(default={})
    clickable = param.Boolean(default=False)
    clicked = param.List(doc="The row's index, and the time, so that a second click counts.")

    _esm = static.read(__file__, "table.js")
    _stylesheets: ClassVar = [static.read(__file__, "table.css")]


class Table:
    border = ()

    def __init__(self, on_click: Callable[[int], None] | None = None) -> None:
        self.pane = self.frame = Cells(
            clickable=bool(on_click), sizing_mode="stretch_both", margin=0
        )
        if on_click:
            self.pane.param.watch(lambda event: on_click(event.new[0]), "clicked")

    def set_type_scale(self, scale: float) -> None:
        """Do nothing, since the stylesheet sets the table's type size."""

    def drawing(self) -> Drawing:
        """Give the header and the rows, for paper."""
        content = self.pane.content
        if not content["rows"]:
            return message(content["empty"], aspect=5)
        rows = content["header"], *content["rows"]
        return Drawing(table=tuple(tuple(map(str, row)) for row in rows))

    def draw(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[str]],
        empty: str = "",
        tips: Sequence[str] = (),
    ) -> None:
        self.pane.content = {
            "header": list(header),
            "rows": [list(row) for row in rows],
            "tips": list(tips),
            "empty": empty,
        }
