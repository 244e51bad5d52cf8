"""Pictures of the ε-plane, whole and zoomed."""

import numpy as np
import pytest

from explorer.model import problem
from explorer.model.pictures import plane
from explorer.model.pictures.plane_cells import Cells, Window
from explorer.model.results import NotApplicableError
from explorer.state.scenario import Scenario


def centres(cells):
    x, y = (cells.size * (np.array(each) + 0.5) for each in (cells.columns, cells.rows))
    return x + 1j * y[:, None]


@pytest.mark.parametrize(
    "window", [Window(-1, 1, -1, 1), Window(-0.1, 0.3, -0.35, 0.05), Window(-3, -2.9, 1, 1.1)]
)
def test_cells_cover_a_window_and_unfold_by_symmetry(window):
    cells = Cells.covering(window, 20)
    np.testing.assert_allclose(cells.corners.T.ravel(), window, atol=cells.size)
    assert 400 <= cells.centres.size <= 22**2
    np.testing.assert_allclose(cells.unfold(np.exp(cells.centres**2)), np.exp(centres(cells) ** 2))


@pytest.mark.parametrize("name", ["condition", "size", "phase"])
def test_a_zoom_into_the_centre_is_filled(name, monkeypatch):
    monkeypatch.setattr(plane, "_sides", lambda *_, **__: [3, 6])
    scenario, probe = Scenario(n=15), (0.3, 0.4)
    coarse, fine = plane.pictures_with_values(plane.Zoomed(scenario, Window(-1e-3, 2e-3, -3e-3, 0)))
    assert coarse.provisional and not fine.provisional and not fine.sample.resolved.any()
    whole = plane.epsilon_plane(scenario, None)
    sample = whole.sample(centres(fine.cells), problem.data(scenario), extended=True)
    values = sample.interpolant(probe)
    expected = {
        "condition": sample.log10_condition,
        "size": np.log10(abs(values)),
        "phase": np.angle(values),
    }
    image = plane.layer((fine, name, probe)).image
    np.testing.assert_allclose(image, expected[name], rtol=1e-4, equal_nan=False)


def test_the_plane_reaches_200_nodes(monkeypatch):
    monkeypatch.setattr(plane, "_sides", lambda *_, **__: [3])
    first, last = plane.pictures(Scenario(n=200))
    assert np.isnan(first.sample.log10_condition).any()
    assert np.isfinite(last.sample.log10_condition).all()
    assert last.sample.log10_condition[0, 0] > 25


def test_a_search_that_would_take_too_long_offers_a_way_out(monkeypatch):
    monkeypatch.setattr(plane, "_SEARCH_SECONDS", 0.0)
    with pytest.raises(NotApplicableError) as refusal:
        next(plane.poles(Scenario()))
    assert refusal.value.notice.changes.keys() == {"radius"}
