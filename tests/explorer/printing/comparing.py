"""Reads the marks off a Bokeh figure and off matplotlib's axes, to compare the two."""

from collections import defaultdict

import numpy as np
from bokeh import models
from matplotlib.collections import PatchCollection, PathCollection
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.text import Text

from explorer.printing.paper import MAX_LOG, listed_keys

ARTISTS = {
    models.Line: Line2D,
    models.Scatter: PathCollection,
    models.Patch: PatchCollection,
    models.Text: Text,
    models.Image: AxesImage,
}


def assert_same_marks(screen, axes, drawing):
    printed = defaultdict(list)
    for artist in axes.get_children():
        if artist.get_gid() and artist.get_visible():
            printed[artist.get_gid().rpartition("-")[0]].append(artist)
    shown = {each.data_source.name: each for each in screen.renderers if each.visible}
    assert shown and list(printed) == list(shown)
    for name, renderer in shown.items():
        data, artists = renderer.data_source.data, printed[name]
        assert all(isinstance(each, ARTISTS[type(renderer.glyph)]) for each in artists), name
        if isinstance(renderer.glyph, models.Image):
            x, y, dw, dh = (data[column][0] for column in ("x", "y", "dw", "dh"))
            np.testing.assert_allclose(artists[0].get_extent(), [x, x + dw, y, y + dh], atol=1e-9)
            known = np.isfinite(data["image"][0])
            values = plain(data["image"][0][known].astype(float), drawing.colours.axis)
            on_paper = np.asarray(artists[0].get_array())[::-1][known]
            np.testing.assert_allclose(on_paper, values, 1e-4, 1e-30, err_msg=name)
            continue
        points = np.column_stack([plain(data["x"], drawing.x), plain(data["y"], drawing.y)])
        on_paper = np.vstack([points_of(each) for each in artists])
        np.testing.assert_allclose(distinct(on_paper), distinct(points), 1e-9, err_msg=name)
        if isinstance(renderer.glyph, models.Text):
            assert [each.get_text() for each in artists] == data["text"]
    items = [item for each in screen.legend for item in each.items if item.visible]
    assert [len(key.samples) for key in listed_keys(drawing)] == [len(i.renderers) for i in items]
    keys = [item.label.value for item in items]
    assert [text.get_text() for each in axes.findobj(Legend) for text in each.get_texts()] == keys


def plain(values, axis):
    is_log = axis.log and np.abs(axis.limits).max() <= MAX_LOG
    return 10 ** np.clip(values, -2 * MAX_LOG, 2 * MAX_LOG) if is_log else values


def points_of(artist):
    if isinstance(artist, Line2D):
        return artist.get_xydata()
    if isinstance(artist, Text):
        return [artist.get_position()]
    if isinstance(artist, PathCollection):
        return np.asarray(artist.get_offsets())
    paths = artist.get_paths()
    return np.vstack([path.vertices[path.codes != path.CLOSEPOLY] for path in paths])


def distinct(points):
    return np.unique(points[np.isfinite(points).all(axis=1)], axis=0)
