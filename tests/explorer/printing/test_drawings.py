"""One drawing serves the screen and the paper."""

import subprocess
import sys
from dataclasses import dataclass, replace

import holoviews as hv
import numpy as np
import pytest
from bokeh import models
from bokeh.document import Document

from explorer.components.plots.plotting import Plot
from explorer.drawing.axis import Axis, Colours
from explorer.drawing.description import Drawing, Legend, Relief, hover_values, key
from explorer.drawing.marks import Area, Dots, Image, Line, Mark, Text
from explorer.printing.elements import to_holoviews
from explorer.printing.files import to_figure, to_image
from tests.explorer.printing.comparing import assert_same_marks

X, Y, RED = Axis("x", 0, 1), Axis("y", 0, 1), "#ff0000"
CURVE, SPOTS = Line("curve"), Dots("spots", RED)


@dataclass(frozen=True)
class Arrows(Line):
    """This is the recipe of docs/architecture.md."""

    def pointing(self, tails, tips):
        barbs = (tails - tips) * 0.3 * np.exp([[0.4j], [-0.4j]])
        strokes = np.stack([tails, tips, tips + barbs[0], tips, tips + barbs[1]], axis=1)
        return self.along(np.stack([strokes.real, strokes.imag], axis=-1))


def shown(drawing):
    plot = Plot()
    plot.show(drawing)
    return plot


def picture(heights=(0, 1), spots=(0.5,), y=Y):
    layers = CURVE.at([0, 1], heights), SPOTS.at(spots, spots)
    legend = Legend((key("level", CURVE), key("sites", SPOTS)))
    return Drawing(layers, X, y, legend=legend, hovers=(hover_values("level", CURVE),))


def changes(plot, drawing):
    """List the models and properties that showing this drawing sends to the browser."""
    document, sent = Document(), []
    document.add_root(plot.figure)
    document.on_change(sent.append)
    plot.show(drawing)
    found = [(type(each.model).__name__, each.attr) for each in sent]
    document.clear()
    return found


def test_a_new_kind_of_mark_is_one_small_class():
    arrows = Arrows("wind", RED, 3)
    layer = arrows.pointing(np.array([0.1 + 0.1j, 0.5j]), np.array([0.8 + 0.3j, 0.5 + 0.9j]))
    drawing = Drawing((layer,), X, Y, legend=Legend((key("wind", arrows),)))
    assert_same_marks(shown(drawing).figure, to_figure(drawing).axes[0], drawing)
    assert len(hv.render(to_holoviews(drawing), "bokeh").renderers[0].data_source.data["x"]) == 12


@pytest.mark.parametrize(
    "layer",
    [
        Line("mark", RED, 4).at([0, 1], [0, 1]),
        Dots("mark", size=20).at([0.5], [0.5], fill=[RED]),
        Dots("mark", None, RED, 20, width=4, marker="x").at([0.5], [0.5]),
        Area("mark", RED).at([0.2, 0.8, 0.5], [0.2, 0.2, 0.8]),
        Text("mark", backing=RED, backing_alpha=1).at([0.5], [0.5], text=["    "]),
        Image("mark").of(np.ones((2, 2)), [0, 0], [1, 1]),
    ],
    ids=lambda layer: type(layer.mark).__name__,
)
def test_each_basic_mark_leaves_its_colour_on_paper(layer):
    colours = Colours(Axis(visible=False), (RED,))
    pixels = np.asarray(to_image(Drawing((layer,), X, Y, colours), 60))
    assert (pixels == [255, 0, 0]).all(axis=-1).any()


def test_a_mark_that_cannot_be_drawn_is_never_dropped():
    drawing = Drawing((Mark("odd").at([0], [0]),), X, Y)
    for draw in (shown, to_holoviews):
        with pytest.raises(TypeError, match="basic mark"):
            draw(drawing)
    flat = np.zeros((2, 2))
    layers = Image("image").of(flat, [0, 0], [1, 1]), SPOTS.at(), CURVE.at([0], [0])
    with pytest.raises(ValueError, match="surface"):
        Drawing(layers, relief=Relief(Y, flat, flat, flat))
    with pytest.raises(ValueError, match="name of its own"):
        Drawing((CURVE.at(), CURVE.at()))


def test_words_are_moved_on_paper_as_on_the_screen():
    def middle(offset):
        layer = Text("words", offset=offset).at([0.5], [0.5], text=["a"])
        return to_figure(Drawing((layer,), X, Y)).axes[0].texts[0].get_window_extent().p0

    # A pixel of the page is 1/96 inch, and matplotlib's is 1/100.
    assert middle((24, 48)) - middle((0, 0)) == pytest.approx([25, 50])


def test_only_what_has_changed_is_sent():
    plot = shown(picture())
    assert changes(plot, picture()) == []
    assert changes(plot, picture((1, 0))) == [("ColumnDataSource", "data")]
    assert set(changes(plot, picture((1, 0), ()))) == {
        ("ColumnDataSource", "data"),
        ("GlyphRenderer", "visible"),
        ("LegendItem", "visible"),
    }


def test_the_screen_keeps_nothing_of_an_earlier_drawing():
    other = Line("other", RED)
    layers = other.at([0, 1], [1, 1]), replace(CURVE, width=4).at([0, 1], [0.5, 0.5])
    second = Drawing(layers, X, Y, legend=Legend((key("other", other),)))
    plot = shown(picture())
    for drawing in (second, picture()):
        plot.show(drawing)
        assert_same_marks(plot.figure, to_figure(drawing).axes[0], drawing)
        curve = next(each for each in plot.figure.renderers if each.data_source.name == "curve")
        assert curve.glyph.line_width == drawing["curve"].mark.width
        assert len(plot.figure.select_one(models.HoverTool).renderers) == len(drawing.hovers)


def test_the_zoom_is_printed_and_lasts_until_the_axis_has_new_ends():
    log = Axis("y", -3, 2, log=True)
    plot = shown(picture((-3, 2), y=log))
    plot.figure.y_range.update(start=1, end=-2)
    plot.show(picture((-3, 1), y=log))
    assert plot.drawing().y == Axis("y", 1, -2, log=True)
    np.testing.assert_allclose(to_holoviews(plot.drawing()).Curve.I["y"], [1e-3, 10])
    # Condition numbers can pass the range of double precision.
    plot.show(picture(y=log.between(0, 400)))
    assert to_holoviews(plot.drawing()).Curve.I.vdims[0].label == "log₁₀ y"


@pytest.mark.parametrize("offset, kind", [(0, np.float32), (1e9, np.float64)])
def test_an_image_is_sent_with_the_digits_that_its_colours_need(offset, kind):
    values = offset + np.array([[0.0, 0.25], [0.5, 1]])
    colours = Colours(Axis("f").around(values), (RED, "#000000"))
    plot = shown(Drawing((Image("image").of(values, [0, 0], [1, 1]),), X, Y, colours))
    (sent,) = plot.figure.renderers[0].data_source.data["image"]
    assert sent.dtype == kind and (sent == values).all()


def test_a_drawing_needs_no_plotting_library():
    code = (
        "import sys, explorer.drawing.library, explorer.drawing.measurements;"
        "print({'matplotlib', 'holoviews', 'panel', 'bokeh'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
