"""Views show the numbers of the very kind of fit that is chosen."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

import explorer
from explorer.data.dataset import Weighting
from explorer.model import needs, problem
from explorer.model.files.export import export
from explorer.model.kinds import KINDS, SCHEMES, changes_to, kind_of
from explorer.model.measurements import selection
from explorer.model.pictures import surface
from explorer.state.links import from_query
from explorer.state.scenario import Scenario
from explorer.state.views import Ability
from explorer.tabs.kernel import compute as kernel
from explorer.tabs.shape.compute import sweep
from tests.explorer.survey import read, text


def scenario_of(query):
    scenario, notices = from_query(query)
    assert not notices
    return scenario


@pytest.mark.parametrize("name", KINDS)
def test_the_menu_leads_from_any_kind_to_any_other(name):
    for other in KINDS.values():
        scenario = Scenario().changed(**changes_to(other, Scenario()))
        assert kind_of(scenario.changed(**changes_to(KINDS[name], scenario))) is KINDS[name]


@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind.can(Ability.MATRIX)])
def test_the_matrix_has_the_strips_condition_number(name):
    start = scenario_of("n=12&kernel=gaussian&epsilon=3&noise=0.1")
    scenario = start.changed(**changes_to(KINDS[name], start))
    sizes = np.abs(next(kernel.matrix(scenario)).eigenvalues)
    *_, strip = surface.slow(scenario)
    assert sizes.max() / sizes.min() == pytest.approx(strip.numbers.condition, rel=1e-3)


@pytest.mark.parametrize("name", KINDS)
def test_a_kind_declares_what_the_library_says_of_its_fit(name):
    start, kind = scenario_of("n=16&kernel=gaussian&epsilon=3"), KINDS[name]
    fit = kind.fit(start.changed(**changes_to(kind, start)))
    assert kind.can(Ability.POWER) == fit.supports("power") == fit.supports("std")
    assert fit.supports("coefficients") or not kind.can(Ability.TRANSLATES)


def test_the_matrix_of_ridge_regression_has_the_smoothing_on_its_diagonal():
    scenario = scenario_of("n=12&kernel=gaussian&epsilon=3&smoothing=0.5")
    x = problem.nodes(scenario)
    expected = np.exp(-9 * cdist(x, x) ** 2) + 0.5 * np.eye(12)
    np.testing.assert_allclose(next(kernel.matrix(scenario)).image, expected, rtol=1e-6)


def test_one_offer_meets_all_of_a_views_needs():
    scenario = scenario_of("scheme=mls&kernel=wendland")
    notice = needs.refusal_of(scenario, needs.declared("complex", "plane"))
    assert notice.offer == "Interpolate instead and use the multiquadric"
    assert notice.changes == {"scheme": "kernel", "kernel": "multiquadric"}
    notice = needs.refusal_of(scenario, needs.declared("kernel", "matrix"))
    assert notice.message == (
        "Moving least squares solves no single matrix, so there is none to show."
    )


def test_the_equations_tab_refuses_gradients_and_otherwise_hides_them():
    scenario = scenario_of("tab=equations")
    assert "gradients" in needs.idle_fields(scenario)
    chosen = scenario.changed(gradients=True)
    assert needs.refusal_of(chosen, needs.declared("equations", "solution")).changes == {
        "gradients": False
    }


def test_the_equations_tab_exports_its_solution():
    scenario = scenario_of("tab=equations&dim=1&n=20&given=typed&source=-2&degree=2")
    header, *rows = csv.reader(io.StringIO(next(export(("grid", scenario))).text))
    x, u = np.array(rows, float).T
    assert header == ["x", "u"]
    np.testing.assert_allclose(u, 1 - x**2, atol=1e-9)


def test_the_sweep_and_the_criteria_weigh_the_measurements(monkeypatch):
    rng = np.random.default_rng(0)
    x, sigma = rng.random((20, 2)), np.geomspace(0.01, 1, 20)
    z = np.sin(4 * x[:, 0]) + sigma * rng.normal(size=20)
    data = read(text(np.column_stack([x, sigma, z]), "x,y,e,z"), weighting=Weighting("e", True))
    scenario = Scenario().changed(data=data).changed(kernel="gaussian", smoothing=0.1)
    ridge = 0.1 * sigma**2 * np.median(sigma**-2)

    def left_out(epsilon):
        def without(k):
            rest = np.arange(20) != k
            return RBFInterpolator(x[rest], z[rest], None, ridge[rest], "gaussian", epsilon, 0)

        return np.sqrt(np.mean([(z[k] - without(k)(x[[k]])) ** 2 for k in range(20)]))

    monkeypatch.setattr(sweep, "_STEPS", 2)
    *_, found = sweep.sweep(scenario)
    row, chosen = found.stable[-1], selection.select(scenario, "loocv")
    assert row["loocv"] == pytest.approx(left_out(row["epsilon"]), rel=1e-6)
    assert chosen.score == pytest.approx(left_out(chosen.epsilon), rel=1e-6)


def test_with_measurements_only_the_true_error_has_no_choice():
    *_, choices = sweep.choices(scenario_of("data=davis&kernel=matern"))
    assert [name for name, found in choices.found.items() if isinstance(found, str)] == ["error"]


def test_the_strip_says_when_the_nodes_are_nearly_collinear():
    points = ";".join(f"{t},{t + 1e-7 * (-1) ** k}" for k, t in enumerate((0.1, 0.3, 0.6, 0.9)))
    *_, strip = surface.slow(scenario_of(f"kernel=thin_plate_spline&points={points}"))
    assert ("Sites", "nearly collinear") in [extra[:2] for extra in strip.numbers.extras]


def test_no_module_compares_the_name_of_a_kind():
    names = "|".join({*KINDS, *SCHEMES} - {"kernel"})
    comparison = re.compile(rf"""(scenario|\bs)\.scheme (==|!=|in)|[=!]= "({names})"|\[\"mls""")
    for file in Path(explorer.__file__).parent.rglob("*.py"):
        assert not comparison.search(file.read_text(encoding="utf-8")), file
