"""Every pair of settings, on every view: a refusal with a way out, or the strip's very fit."""

import csv
import io
import runpy
from functools import cache

import numpy as np
import pytest

from explorer.components.page import status
from explorer.model import needs, problem, source
from explorer.model.files.export import export
from explorer.model.kinds import KINDS, kind_of
from explorer.model.measurements import selection
from explorer.model.offers import with_offer
from explorer.model.problem.slices import points_of
from explorer.model.results import Notice
from explorer.state import saving
from explorer.state.groups import FIT
from explorer.state.links import to_link
from explorer.state.scenario import Scenario, fields_in
from explorer.state.views import KIND_FIELDS, OF_FIT, Premise
from explorer.tabs import TABS
from explorer.tabs.data.compute import exported_grid
from rbfcore.errors import NotDefiniteError, NotSmoothError
from tests.explorer.combinations.covering import PLAINER_SOURCE, SCREENS, SOURCES, covering
from tests.explorer.combinations.visitor import digest, final, visitor_of

MAX_CLICKS = 4
PICTURES = "final", "doubtful"


def screens(*slow):
    """Try each tab as it opens. Its other modes, and the `slow` screens, are slow tests."""
    quick = {name for name in SCREENS if name.endswith("-0")} - set(slow)
    return pytest.mark.parametrize(
        "screen",
        [pytest.param(name, marks=() if name in quick else pytest.mark.slow) for name in SCREENS],
    )


@pytest.fixture(autouse=True)
def no_exception_is_logged(caplog):
    yield
    assert not [each.exc_info[1] for each in caplog.get_records("call") if each.exc_info]


def rows_of(screen):
    rows = [row for row in covering() if row.screen == screen]
    views = TABS[SCREENS[screen]["tab"]].views.values()
    if all(Premise.TEST_FUNCTION in view.needs for view in views):
        # Leaving a file resets the fit, so the rest of such a row is tried on a function too.
        rows += [row._replace(source="function") for row in rows if SOURCES[row.source].data]
    return rows


def cards(scenario):
    return visitor_of(scenario.tab).cards(scenario)


def strip(scenario):
    return _strip(source.key(scenario))


@cache
def _strip(key):
    return final(lambda: source.slow(key))


def follow(scenario, refusal):
    """Take each way out that `refusal(scenario)` names, and return where that ends."""
    trail = [scenario]
    while found := refusal(scenario):
        message, way_out = found
        trail += [message, way_out]
        assert message and way_out and len(trail) <= 2 * MAX_CLICKS + 1, trail
        scenario = scenario.changed(**way_out)
    return scenario


def with_picture(scenario, name):
    def refusal(each):
        seen = cards(each)[name]
        return None if seen.state in PICTURES else (seen.message, seen.way_out)

    return follow(scenario, refusal)


def with_result(scenario, compute):
    def refusal(each):
        if isinstance(found := compute(each), Notice):
            notice = with_offer(found, each)
            return notice.message, notice.changes
        return None

    return follow(scenario, refusal)


def follows(scenario, name, field):
    """Tell whether a card's declaration says that its picture depends on this field."""
    view = TABS[scenario.tab].views[name].in_mode(scenario)
    return field in vars(needs.key(scenario, view)) and field not in fields_in(*view.ignores)


def plainer(scenario, row):
    """Yield the ways to take one thing away from a scenario: its name, a field and the changes."""
    kind = kind_of(scenario)
    yield kind.label, "scheme", {name: getattr(Scenario, name) for name in KIND_FIELDS}
    for field in ("smoothing", "scale", "stencil"):
        yield field, field, {field: getattr(Scenario, field)}
    if scenario.data and row.source in PLAINER_SOURCE:
        other, field = PLAINER_SOURCE[row.source]
        yield row.source, field, {"data": SOURCES[other].data, "transform": "none"}


def is_another_fit(first, second):
    if first.smoothing is None and first.tab == "convergence" and not first.noise:
        # The study has exact values at other nodes, where cross-validation may choose none.
        return False
    a, b = strip(first), strip(second)
    if isinstance(a, Notice) or isinstance(b, Notice):
        return False
    return not np.allclose(a.height.values, b.height.values, rtol=1e-4, equal_nan=True)


@screens()
def test_each_view_shows_the_strips_fit_or_leads_to_it(screen):
    """A view of the fit must change with whatever changes the strip's fit."""
    followed, ignored, rows = set(), {}, rows_of(screen)
    for row in rows:
        start = row.scenario
        fit_is_refused = isinstance(final(lambda s=start: [kind_of(s).check(s)]), Notice)
        for name, seen in cards(start).items():
            if fit_is_refused and follows(start, name, "scheme") and name != "figures":
                assert seen.state == "refused", (row, name)
            scenario = with_picture(start, name)
            for what, field, changes in plainer(scenario, row):
                other = scenario.changed(**changes)
                if (name, what) in followed or not follows(scenario, name, field):
                    continue
                if not is_another_fit(scenario, other):
                    continue
                # A few rounded numbers may agree by chance, so a later row can still clear them.
                if cards(scenario)[name].picture == cards(other)[name].picture:
                    ignored[name, what] = f"{name} ignores {what}: {to_link(scenario).query}"
                    if (plain := row._replace(stencil="none")) not in rows:
                        rows.append(plain)
                else:
                    followed.add((name, what))
    failures = [message for key, message in ignored.items() if key not in followed]
    assert followed and not failures, "\n".join(failures)


def _table(download):
    _, *rows = csv.reader(io.StringIO(download.text))
    return np.array([[cell or "nan" for cell in row] for row in rows], float)


def _assert_same_values(scenario, points, values):
    field = strip(scenario).height
    inside = field.grid.inside
    np.testing.assert_allclose(points, points_of(scenario, field.grid)[inside], atol=1e-9)
    shown = ~np.isnan(field.values[inside])
    assert shown.any()
    np.testing.assert_allclose(values[shown], field.values[inside][shown], rtol=1e-6, atol=1e-9)


def _check_grid(scenario, download, folder):
    table = _table(download)
    _assert_same_values(scenario, table[:, :-1], table[:, -1])


def _check_script(scenario, download, folder):
    (folder / download.name).write_text(download.text, encoding="utf-8")
    made = runpy.run_path(str(folder / download.name))
    _assert_same_values(scenario, made["grid"], made["values"])


def _check_residuals(scenario, download, folder):
    *_, measured, fitted, residual, left_out = _table(download).T
    np.testing.assert_allclose(measured, problem.measurements(scenario).values)
    np.testing.assert_allclose(residual, measured - fitted, atol=1e-12)
    if kind_of(scenario).passes_through_data(scenario):
        np.testing.assert_allclose(residual, 0, atol=1e-6)
    if np.isfinite(left_out).all():
        assert np.abs(left_out).max() == pytest.approx(strip(scenario).numbers.largest)


def _check_scenario(scenario, download, folder):
    opened, notices = saving.from_json(download.text.encode())
    assert not notices and source.key(opened) == source.key(scenario)


# A new export must be given its check.
CHECKS = {
    "grid": _check_grid,
    "script": _check_script,
    "residuals": _check_residuals,
    "scenario": _check_scenario,
}


@screens()
@pytest.mark.filterwarnings("ignore::rbfcore.AccuracyWarning")
def test_each_export_holds_the_strips_fit_or_leads_to_it(screen, tmp_path):
    for row in rows_of(screen):

        def download(scenario, name=row.export):
            return final(lambda: export((name, scenario)))

        scenario = with_result(row.scenario, download)
        CHECKS[row.export](scenario, download(scenario), tmp_path)


def _strip_words(scenario):
    found = strip(scenario)
    return digest([status.items(found.numbers, False), found.height.values])


def _pictures(scenario):
    return [(seen.picture, seen.caption) for seen in cards(scenario).values() if seen.picture]


def _buttons(scenario):
    """Some controls act only through a button: “Pick ε” or “Save the grid”."""
    results = [final(lambda: selection.pick(scenario))]
    if scenario.data:
        results.append(final(lambda: exported_grid(scenario)))
    return digest([each for each in results if not isinstance(each, Notice)])


def has_effect(scenario, other):
    """A refusal counts only if two choices conflict. A control must not lead to nothing else."""
    if isinstance(found := strip(other), Notice):
        unsuitable = "kernel" in found.changes or found.cause in (NotDefiniteError, NotSmoothError)
        return unsuitable or ("scale" in found.changes and scenario.scale != "none")
    return any(look(scenario) != look(other) for look in (_strip_words, _pictures, _buttons))


@screens("shape-0", "data-0")
def test_each_visible_control_changes_something(screen):
    tried, idle = set(), []
    # The sidebar's controls of the fit act on the strip, which most tabs share.
    is_like_first = screen != next(iter(SCREENS)) and TABS[SCREENS[screen]["tab"]].strip is OF_FIT
    skipped = fields_in(FIT) if is_like_first else ()
    for row in rows_of(screen):
        scenario = with_result(row.scenario, strip)
        kind = kind_of(scenario).label
        for control, others in visitor_of(scenario.tab).controls(scenario, skipped).items():
            contexts = {(control, kind), (control, row.source if screen.endswith("-0") else kind)}
            if not contexts <= tried:
                tried |= contexts
                if not any(has_effect(scenario, other) for other in others):
                    idle.append(f"{control} does nothing: {row.source}, {to_link(scenario).query}")
    assert not idle, "\n".join(idle)


def test_the_covering_has_every_kind_on_every_screen():
    found = {(row.kind, row.screen) for row in covering()}
    assert len(found) == len(KINDS) * len(SCREENS)
