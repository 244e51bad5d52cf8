"""Every mark has a key, every axis a name, and nothing overprints."""

from types import SimpleNamespace

import numpy as np
import panel as pn
import pytest
from bokeh import models

from explorer.model import problem
from explorer.model.pictures import plane
from explorer.model.results import NotApplicableError
from explorer.notebook import view
from explorer.state import links
from explorer.state.choices import CRITERIA
from explorer.tabs.complex.compute.laurent import laurent
from explorer.tabs.overview.compute import power
from explorer.tabs.shape.compute import sweep
from explorer.tabs.shape.errors_plot import ErrorsPlot
from rbfcore.interpolant import Interpolant


@pytest.fixture(autouse=True)
def coarse_plane(monkeypatch):
    monkeypatch.setattr(plane, "_sides", lambda *_, **__: [24])


def figures(link):
    """Those in sight, by their card's name."""
    cards = (each for each in view(link).select(pn.Column) if "card" in each.css_classes)
    panes = ((card.css_classes[1], pane) for card in cards for pane in card.select(pn.pane.Bokeh))
    return {name: pane.object for name, pane in panes if pane.object.visible}


def keys(figure):
    return [item.label.value for item in figure.legend[0].items if item.visible]


def layer(figure, name):
    return figure.select_one({"type": models.ColumnDataSource, "name": name}).data


def has_named_axes(figure):
    return all(axis.axis_label for axis in figure.axis)


def test_the_plane_lists_the_marks_that_it_draws():
    shown = figures("tab=complex&dim=1&n=6&kernel=inverse_quadratic&nodes=uniform")
    assert keys(shown["plane"]) == ["poles outside", "contour", "trivial poles", "ε", "drawn ε"]
    assert has_named_axes(shown["decay"])
    assert keys(shown["functions"])[0].endswith("zero within rounding")


def test_coefficient_maps_are_fine_and_say_why_one_is_blank():
    maps = figures("tab=complex&n=6&kernel=gaussian&radius=1")["functions"]
    assert len(layer(maps, "image0")["image"][0]) > 100
    bound, size, *_ = layer(maps, "labels")["text"]
    assert bound.startswith("|d₋₂| < ") and size.startswith("d₀, max ")
    assert layer(maps, "notes")["text"].count("zero within\nrounding") == 1


def test_a_pole_near_the_contour_does_not_pass_for_rounding():
    scenario = links.from_query("n=41").scenario
    (series,) = laurent(scenario)
    assert series.resolved and not any(each.hidden for each in series.functions)
    # The few terms on the grid are those of the whole series.
    middle = len(series.grid.points) // 2 + np.arange(3)
    y = problem.data(scenario)
    whole = plane.epsilon_plane(scenario, None).laurent(y, series.grid.points[middle])
    for each in series.functions:
        np.testing.assert_allclose(each.values[middle], whole.coefficient(each.power), atol=1e-3)


@pytest.mark.parametrize(("width", "ends"), [(900, (-2, 2)), (260, (-30, 0.31)), (500, (0.3, 0.4))])
def test_the_names_of_criteria_that_coincide_stay_apart(width, ends):
    plot = ErrorsPlot()
    plot.draw(SimpleNamespace(bounds=(0.01, 100), direct=[], stable=[]), None, "max")
    plot.mark_choices(dict.fromkeys(CRITERIA, 2.0))
    plot.figure.set_from_json("inner_width", width)
    plot.figure.x_range.update(start=ends[0], end=ends[1])
    names = layer(plot.figure, "names")
    pixels = (names["x"] - ends[0]) / np.ptp(ends) * width
    assert len(set(names["text"])) == len(CRITERIA)
    assert np.diff(pixels) == pytest.approx(24) and pixels[0] > 0 and pixels[-1] < width - 45


def test_the_shape_tab_has_keys_and_few_markers(monkeypatch):
    monkeypatch.setattr(sweep, "CRITERIA", ["hardy"])
    monkeypatch.setattr(sweep.budget, "affords", lambda *_: False)
    shown = figures("tab=shape&dim=1&n=9&kernel=gaussian")
    assert {"not verified", "present ε", "a criterion's ε"} < set(keys(shown["errors"]))
    assert "present ε" in keys(shown["trade"]) and has_named_axes(shown["trade"])
    assert keys(shown["luh"]) == ["MN", "minimum", "present c"]
    unverified = 49 - len(layer(shown["errors"], "direct_verified")["x"])
    assert 0 < len(layer(shown["errors"], "direct_unverified")["x"]) < unverified / 2


def test_the_convergence_tab_has_keys():
    shown = figures("tab=convergence&dim=1&kernel=cubic")
    assert keys(shown["errors"]) == ["Cubic", "slope in theory"]
    assert keys(shown["conditions"]) == ["Cubic"] and shown["conditions"].legend[0].visible
    assert all(map(has_named_axes, shown.values()))


def test_the_kernel_tab_has_keys_and_no_bar_for_a_pattern():
    matrix = figures("tab=kernel&dim=1&n=12&kernel=wendland&epsilon=3")["matrix"]
    assert keys(matrix) == ["nonzero", "zero"] and not matrix.select(models.ColorBar)
    shown = figures("tab=kernel&dim=1&n=12&epsilon=0.1")
    assert keys(shown["eigenvalues"]) == ["positive", "negative", "rounding level", "lost"]
    assert "predicted slope" in keys(shown["decay"])


def test_a_power_function_below_doubles_is_found_out_at_a_few_points(monkeypatch):
    counts, exact = [], Interpolant.power

    def counting(self, points, **options):
        counts.append(len(points))
        return exact(self, points, **options)

    monkeypatch.setattr(Interpolant, "power", counting)
    with pytest.raises(NotApplicableError, match="below 10⁻³⁰⁸"):
        list(power.slow(links.from_query("dim=1&n=80&epsilon=1e-5").scenario))
    assert sum(counts) < 20
