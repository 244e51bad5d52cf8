"""The Data tab's map, its held-out errors and its downloads."""

import csv
import io
import runpy

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree

import rbfcore
from explorer.components.page import status
from explorer.data.dataset import Weighting, example
from explorer.headless import HeadlessTab
from explorer.model.files import script
from explorer.model.measurements import automatic
from explorer.model.pictures import surface
from explorer.model.scheduling import fits
from explorer.state import links, saving
from explorer.state.scenario import Scenario
from explorer.tabs import TABS
from explorer.tabs.data import compute
from rbfcore.domains import Box
from rbfcore.solvers import extended
from tests.explorer.survey import read, text

RNG = np.random.default_rng(0)
DIAGONAL = RNG.random((80, 1)) + RNG.normal(0, 0.04, (80, 2))
SKEWED = np.exp(3 * DIAGONAL[:, 0] + 12 * (DIAGONAL[:, 1] - DIAGONAL[:, 0]))
TRACKS = np.array([[a, b] for a in np.linspace(0, 1, 5) for b in np.linspace(0, 1, 60)])
SPACE = RNG.random((50, 3))


def scenario_of(sites, values, header="x,y,z", **options):
    return Scenario().changed(data=read(text(np.column_stack([sites, values]), header), **options))


def mapped(scenario, window=None):
    return next(compute.slow_map(compute.Request(scenario, window)))


def test_the_data_set_the_colours_and_the_far_corners_are_blank():
    scenario = scenario_of(DIAGONAL, SKEWED)
    field, whole = mapped(scenario).field, mapped(scenario.changed(mask="none")).field
    assert whole.values.max() > 2 * SKEWED.max() > field.high >= 0.98 * SKEWED.max()
    assert (whole.low, whole.high) == (field.low, field.high)
    for own in (field, list(surface.slow(scenario))[-1].height):
        distances = KDTree(DIAGONAL).query(own.grid.points)[0]
        assert np.isnan(own.values[distances > 0.15]).all()
        assert np.isfinite(own.values[distances < 0.02]).all()
    assert mapped(scenario.changed(range=(2.0, 5.0))).field.high == 5


def test_contours_lie_on_their_levels_in_a_zoomed_window():
    davis, window = example("davis"), Box((2, 2), (3, 3.5))
    found = mapped(Scenario().changed(data=davis), window)
    peer = RBFInterpolator(*davis.kept[:2])
    assert found.field.grid.domain == window and len(found.contours) > 4
    for level, paths in found.contours.items():
        np.testing.assert_allclose(peer(np.vstack(paths)), level, atol=0.01)


def test_the_other_layers():
    davis = Scenario().changed(data=example("davis"), mask="none")
    s, std = fits.verified(davis), mapped(davis.changed(show="std")).field
    factor = rbfcore.cross_validate(s).std_factor
    np.testing.assert_allclose(std.values, factor * s.std(std.grid.points))
    np.testing.assert_allclose(mapped(davis.changed(show="residuals")).values, s.loocv())


def test_on_tracks_the_strip_leads_with_held_out_blocks_and_is_not_green():
    scenario = scenario_of(TRACKS, rbfcore.functions.franke(TRACKS))
    assert surface.quick(scenario).provisional
    figures = list(surface.slow(scenario))[-1].numbers
    assert figures.held_out[0] == next(compute.held_out(scenario)).rms > 10 * figures.rms
    _, first, *_, badge = status.items(figures, False)
    assert (first["label"], badge["tone"]) == ("Held-out RMS", "badge plain")


@pytest.mark.parametrize("sites", [DIAGONAL, TRACKS, SPACE])
def test_autofit_gives_the_librarys_fit_which_is_kept_everywhere(sites, tmp_path):
    values = np.exp(np.sin(9 * sites[:, 0]) + sites[:, 1] + RNG.normal(0, 0.05, len(sites)))
    header = ",".join([*"xyz"[: sites.shape[1]], "value"])
    scenario = scenario_of(sites, values, header).changed(transform="log")
    scenario = scenario.changed(**next(automatic.autofit(scenario)).changes)
    s, points = rbfcore.autofit(sites, values, transform="log"), sites[:5] + 0.01
    np.testing.assert_allclose(fits.verified(scenario)(points), s(points), rtol=1e-9)
    assert next(compute.held_out(scenario)).rms == pytest.approx(s.report.held_out.rms)
    assert saving.from_json(saving.to_json(scenario).encode()) == (scenario, [])
    assert len(links.from_query(links.to_link(scenario).query).notices) == 1
    (tmp_path / "made.py").write_text(script.script(scenario), encoding="utf-8")
    np.testing.assert_allclose(runpy.run_path(str(tmp_path / "made.py"))["s"](points), s(points))


def test_slices_are_those_of_the_whole_fit():
    values = np.sin(3 * SPACE).sum(axis=1)
    scenario = scenario_of(SPACE, values, "x,y,z,value").changed(slice=(0.3,), mask="none")
    for field in (mapped(scenario).field, list(surface.slow(scenario))[-1].height):
        points = np.insert(field.grid.points, 2, 0.3, axis=1)
        np.testing.assert_allclose(field.values, RBFInterpolator(SPACE, values)(points), atol=1e-9)
        assert len(field.nodes) == np.sum(np.abs(SPACE[:, 2] - 0.3) < 0.05 * np.ptp(SPACE[:, 2]))
    assert fits.verified(scenario) is fits.verified(scenario.changed(slice=(0.6,)))


KINDS = {
    "slices": lambda: scenario_of(SPACE[:9], SPACE[:9, 0] ** 2, "x,y,z,value"),
    "sphere": lambda: scenario_of(
        SPACE[:9, :2] * [80, 340], SPACE[:9, 2], "lat,lon,t", coordinates=["lat", "lon"]
    ),
    "weighted": lambda: scenario_of(
        SPACE[:12], SPACE[:12, 0] + 1, "x,y,e,z", weighting=Weighting("e", True)
    ).changed(smoothing=None, transform="log", anisotropy=(1.0, 0.5, 0.0, 2.0), block=(0.2, 0.2)),
}


@pytest.mark.parametrize("tab", TABS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_view_draws_or_says_why_not(kind, tab, caplog):
    scenario = KINDS[kind]().changed(kernel="multiquadric", tab=tab)
    headless = HeadlessTab(scenario.changed(pinned=scenario))
    headless.update()
    assert not caplog.records
    for card in headless.store.cards.values():
        assert card.plot or (card.state == "refused" and card.message), card.name
    assert tab != "data" or all(card.plot for card in headless.store.cards.values())


def test_an_exported_grid_is_blank_where_the_map_is():
    scenario = scenario_of(DIAGONAL, SKEWED).changed(cell=(0.5,), extent=(0.0, 1.0, 0.0, 1.0))
    _, *rows = csv.reader(io.StringIO(next(compute.exported_grid(scenario)).text.decode()))
    found = {(float(x), float(y)): z for x, y, z in rows}
    assert len(found) == 9 and found[0, 1] == found[1, 0] == ""
    assert float(found[0.5, 0.5]) == pytest.approx(RBFInterpolator(DIAGONAL, SKEWED)([[0.5, 0.5]]))


FAULTED = np.random.default_rng(1).random((2, 100, 2))


def with_fault(points):
    return np.sin(5 * points[:, 0]) + points[:, 1] + (points[:, 0] > 0.5)


@pytest.mark.parametrize("units", [(1, 1), (1000, 20)])
def test_autofit_keeps_the_scale_function_and_names_what_it_overrides(units):
    (sites, points), rescaled = FAULTED, units != (1, 1)
    scale = {"scale": "formula", "scale_formula": f"x > {units[0] / 2}", "rescaled": rescaled}
    before = scenario_of(sites * units, with_fault(sites)).changed(**scale, scheme="multilevel")
    before = before.changed(stencil="laplacian")
    after = before.changed(**automatic.choose(automatic.subject(before)).changes)
    (note,) = automatic.overridden(before, after)
    assert "kind of fit (multilevel" in note and "stencil" in note and ("axes" in note) == rescaled
    again = after.changed(**automatic.choose(automatic.subject(after)).changes)
    assert not automatic.overridden(after, again)
    for scenario in (after, again):
        errors = fits.verified(scenario)(points * units) - with_fault(points)
        assert np.sqrt(np.mean(errors**2)) < 0.01


def test_a_fit_that_found_nothing_says_so_and_has_no_contours():
    scenario = scenario_of(FAULTED[0], np.random.default_rng(0).normal(5, 1, 100))
    assert "no pattern" in automatic.choose(scenario).cautions[0]
    found = mapped(scenario.changed(kernel="linear", smoothing=1e4))
    assert not found.contours and "nearly constant" in found.field.caption
    assert mapped(scenario).contours


def test_noisy_measurements_are_offered_smoothing_and_not_more_digits(monkeypatch):
    monkeypatch.setattr(extended, "cost", lambda system: 40.0)
    values = np.random.default_rng(2).normal(5, 1, len(TRACKS))
    scenario = scenario_of(TRACKS, values).changed(kernel="gaussian", epsilon=0.5)
    offer = mapped(scenario).field.offer
    assert "noisy" in offer.message and fits.held_out(scenario).within_rounding
    assert not mapped(scenario.changed(**offer.changes)).field.doubtful
