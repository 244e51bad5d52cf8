"""The dragged point and the chosen pole of the Complex ε tab."""

import numpy as np
import pytest

import rbfcore
from explorer.errors import FieldError
from explorer.headless import HeadlessTab
from explorer.model import problem
from explorer.model.pictures import plane, plane_smoothing
from explorer.model.pictures.plane_cells import Cells, Window
from explorer.model.results import NotApplicableError
from explorer.model.scheduling.draft import drafting
from explorer.state.scenario import Scenario
from explorer.tabs.complex.compute import point
from explorer.tabs.complex.settings import POINT

POLE = 0.3783659703, 0.6068016252


@pytest.mark.parametrize("at", [(1.1, 0.7), (0.388366, 0.606802), (0.1, -0.05)])
def test_a_frame_of_a_drag_has_the_digits_that_it_states(at):
    scenario = Scenario(at=at).only(POINT, "slice")
    with drafting(True):
        found = point.quick(scenario)
    real, imaginary = (found.parts[name][0] for name in ("real", "imaginary"))
    whole = rbfcore.epsilon_plane(problem.nodes(scenario), rbfcore.kernel("multiquadric"))
    expected = whole.interpolant(problem.data(scenario), complex(*at), real.grid.points[::50])
    error = np.abs((real.values + 1j * imaginary.values)[::50] - expected).max()
    assert not found.provisional and found.digits >= 3
    assert error <= 10.0**-found.digits * found.largest + 1e-10


def test_rounding_is_not_drawn_as_an_imaginary_part():
    field, _ = point.quick(Scenario(n=9, at=(2.0, 0.0))).parts["imaginary"]
    assert not field.values.any() and "Im s is 0" in field.caption


def test_a_chosen_pole_lasts_until_the_point_or_the_system_changes():
    scenario = Scenario(pole=POLE)
    assert scenario.changed(function="runge").pole == POLE
    assert scenario.changed(n=41).pole == scenario.changed(at=(1.0, 1.0)).pole == ()
    for bad in ({"pole": (0.0, 0.0)}, {"at": (1.0,)}, {"at": (1e300, 0.0)}):
        with pytest.raises(FieldError):
            Scenario(**bad)
    with pytest.raises(NotApplicableError, match="no pole") as refusal:
        next(point.slow(Scenario(n=9, pole=POLE)))
    assert refusal.value.notice.changes == {"pole": ()}


def test_the_largest_size_shows_the_pole_that_the_probe_misses(monkeypatch):
    monkeypatch.setattr(plane, "_sides", lambda *_: [5])
    x, y = POLE
    key = plane.Zoomed(Scenario(), Window(x - 0.1, x + 0.1, y - 0.1, y + 0.1))
    (picture,) = plane.pictures_with_values(plane.WithLargest(key))
    largest = 10 ** plane.layer((picture, "largest", ())).image
    distances = np.abs(picture.cells.centres - complex(*POLE))
    nearest = np.unravel_index(distances.argmin(), distances.shape)
    assert largest[nearest] == pytest.approx(2.27 / distances.min(), rel=0.1)


def test_the_table_keeps_its_poles_on_zoom_and_a_row_shows_its_residue(monkeypatch):
    monkeypatch.setattr(plane, "_sides", lambda *_: [24])
    tab = HeadlessTab(Scenario(tab="complex", large="poles", n=12))
    tab.update()
    table = tab.store.cards["poles"].plot.pane
    rows = table.content["rows"]
    tab.view._plane._zoomed((1.0, 1.1, 0.0, 0.1))
    tab.update()
    assert rows and table.content["rows"] == rows
    table.clicked = [0, 0]
    tab.update()
    card = tab.store.cards["point"]
    assert card.title == "Residue R(x): Re" and card.caption.startswith(f"ε = {rows[0][0]};")


def test_a_click_on_the_overview_says_what_it_took_and_leads_to_the_point(monkeypatch):
    monkeypatch.setattr(plane, "_sides", lambda *_: [4])
    tab = HeadlessTab(Scenario(n=9, large="plane"))
    tab.update()
    card = tab.store.cards["plane"]
    (taps,) = {each.args["taps"] for each in card.plot.figure.js_event_callbacks["tap"]}
    taps.tags = [1.2, 0.5, 0]
    tab.update()
    assert card._status["remark"] == "A click takes |ε| = 1.3."
    card._receive({"accept": True})
    assert (tab.store.scenario.tab, tab.store.scenario.at) == ("complex", (1.2, 0.5))


def test_blending_keeps_each_cells_value_and_each_blank():
    cells, image = Cells(1.0, range(4), range(4)), np.add.outer(np.arange(4.0), np.arange(4.0))
    image[3, 3], count = np.nan, plane_smoothing.factor(cells)
    finer = plane_smoothing.blended(image, cells)
    np.testing.assert_allclose(finer[count // 2 :: count, count // 2 :: count], image, atol=1e-6)
    assert np.isnan(finer).sum() == count**2 and np.nanmax(np.abs(np.diff(finer))) < 0.1
    # Between 3 and −3 an angle passes through π, not through 0.
    angles = plane_smoothing.blended(np.tile([3.0, -3.0], (4, 2)), cells, is_angle=True)
    assert np.abs(angles).min() > 2.99
