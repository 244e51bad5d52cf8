"""The plots that show a `DataMap`."""

from collections.abc import Callable

from explorer.components.plots.plotting import Plot
from explorer.drawing.measurements import data_drawing
from explorer.model.measurements.data_map import DataMap


class DataPlots:
    """A map and a curve, each built when it is first needed. `on_view` follows the map's zoom."""

    def __init__(self, on_view: Callable[[tuple[float, ...] | None], None]) -> None:
        self._on_view = on_view
        self._plots: dict[int, Plot] = {}

    def draw(self, found: DataMap) -> Plot:
        """Show the map or the curve, and return the plot that it is in."""
        dim = found.field.grid.dim
        if dim not in self._plots:
            self._plots[dim] = Plot()
            if dim == 2:
                self._plots[dim].on_view(self._on_view)
        self._plots[dim].show(data_drawing(found))
        return self._plots[dim]
