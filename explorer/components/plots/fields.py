"""The plots that show functions on the domain."""

from collections.abc import Callable

from explorer.components.plots.plotting import Plot
from explorer.drawing.fields import field_drawing
from explorer.model.results import Field
from rbfcore.toolkit.arrays import Array


class Linked:
    """Makes plots that pan and zoom together, and tells `adopt` of each."""

    def __init__(self, adopt: Callable[[Plot], None] = lambda plot: None) -> None:
        self._adopt = adopt
        self._first: dict[int, Plot] = {}

    def make_plot(self, dim: int) -> Plot:
        plot = Plot()
        plot.share_range(self._first.setdefault(dim, plot), "xy"[:dim])
        self._adopt(plot)
        return plot


class FieldPlots:
    """A map and a curve, each built when it is first needed."""

    def __init__(
        self, linked: Linked, on_tap: Callable[[float, float], None] | None = None
    ) -> None:
        self._linked, self._on_tap = linked, on_tap
        self._plots: dict[int, Plot] = {}

    def draw(
        self,
        field: Field,
        label: str,
        colours: str,
        data: Array | None = None,
        truth: Array | None = None,
    ) -> Plot:
        """Show the field, and return the plot that it is in."""
        dim = field.grid.dim
        if dim not in self._plots:
            self._plots[dim] = self._linked.make_plot(dim)
            if self._on_tap:
                self._plots[dim].on_tap(self._on_tap)
        self._plots[dim].show(field_drawing(field, label, colours, data, truth))
        return self._plots[dim]
