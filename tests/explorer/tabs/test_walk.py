"""A seeded walk through the controls: every view gives finite numbers, or a way to them."""

from dataclasses import fields, is_dataclass

import numpy as np
import pytest

from explorer.errors import FieldError
from explorer.model import kinds, needs
from explorer.model.equations import solution
from explorer.model.equations.methods import METHODS
from explorer.model.measurements import selection
from explorer.model.offers import with_offer
from explorer.model.pictures import plane, surface
from explorer.model.results import Field, Notice, notice_of
from explorer.state import choices
from explorer.state.equations import EQUATIONS
from explorer.state.groups import CONTOUR, EQUATION, FIT, PROBE, SOLVE, STUDY, SYSTEM, VALUES
from explorer.state.links import from_query, to_link
from explorer.state.scenario import Scenario
from explorer.tabs.complex.compute import laurent as series
from explorer.tabs.complex.compute import pade, point
from explorer.tabs.complex.settings import PADE, POINT
from explorer.tabs.convergence import compute as convergence
from explorer.tabs.convergence.settings import CONVERGENCE
from explorer.tabs.kernel import compute as kernel
from explorer.tabs.overview.compute import cardinal, norm, power, slope
from explorer.tabs.overview.settings import CARDINAL
from explorer.tabs.shape.compute import luh, sweep
from explorer.tabs.shape.settings import LUH
from rbfcore.errors import MemoryLimitError, RefusalError
from rbfcore.kernels import KERNELS
from rbfcore.points import DISTRIBUTIONS
from rbfcore.scales import SCALES
from rbfcore.solvers import SOLVERS
from rbfcore.solvers.extended import precision


def error_map(scenario):
    return next(surface.slow(scenario)).error


def filled_plane(scenario):
    *_, picture = plane.pictures_with_values(scenario.only(STUDY))
    layer = plane.layer((picture, "size", plane.probe(scenario)))
    assert not (picture.sample.log10_condition < -1e-6).any()
    assert -np.inf < layer.low < layer.high < np.inf
    return layer


# Each with the fields that the page gives it.
QUICK = {
    surface.quick: [FIT],
    slope.quick: [FIT],
    cardinal.quick: [CARDINAL],
    power.quick: [FIT],
    solution.quick: [EQUATION],
    kernel.profile: [SYSTEM, "epsilon", "beside"],
    kernel.translate: [SYSTEM, "epsilon", PROBE, "translate"],
    kernel.lifted: [SYSTEM],
    kernel.matrix: [SOLVE],
    plane.pictures: [SYSTEM],
    plane.poles: [CONTOUR],  # Slow on the page, but it is to be tried at every step.
    luh.curve: [LUH],
}
SLOW = {
    surface.slow: [FIT],
    slope.slow: [FIT],
    cardinal.slow: [CARDINAL],
    power.slow: [FIT],
    kernel.decay: [SYSTEM, "epsilon"],
    series.laurent: [CONTOUR, VALUES],
    pade.pade: [PADE],
    point.slow: [POINT, "slice"],
    solution.slow: [EQUATION],
    norm.split: [FIT],
}
OTHERS = {
    error_map: [FIT],
    filled_plane: [STUDY, PROBE],
    sweep.sweep: [STUDY],
    sweep.choices: [STUDY],
    convergence.study: [CONVERGENCE],
}
# The page checks these cards' declared needs before it computes them.
DECLARED = {
    **dict.fromkeys([cardinal.quick, cardinal.slow], needs.declared("overview", "cardinal")),
    **dict.fromkeys([power.quick, power.slow, norm.split], needs.declared("overview", "power")),
    kernel.translate: needs.declared("kernel", "translate"),
    kernel.matrix: needs.declared("kernel", "matrix"),
    sweep.choices: needs.declared("shape", "choices"),
}
MAX_OFFERS = 6


def step(s, rng):
    def pick(options):
        options = list(options)
        return options[rng.integers(len(options))]

    def settings(specs):
        name, spec = pick(specs.items())
        stops = np.arange(spec.slider[0], spec.slider[1] + 1e-9, spec.step).round(6)
        return ((name, pick(stops.tolist())),)

    controls = {
        "dim": lambda: pick((1, 2)),
        "domain": lambda: pick(choices.domains_in(s.dim)),
        "function": lambda: pick(choices.functions_in(s.dim)),
        "noise": lambda: pick((0, 0, 1e-3, 1)),
        "nodes": lambda: pick(DISTRIBUTIONS),
        "n": lambda: pick((3, 4, 6, 9, 12, 16)),
        "kernel": lambda: pick(KERNELS),
        "options": lambda: settings(s.kernel_specs),
        "epsilon": lambda: pick((0, 1e-3, 0.1, 1, 3, 10, 1e3)),
        "degree": lambda: pick((None, None, -1, 0, 1, 2, 12)),
        "stencil": lambda: pick(("none", "none", "none", "hexagonal", "laplacian")),
        "twice": lambda: not s.twice,
        "rho": lambda: pick((None, 1e-4, 1)),
        "scale": lambda: pick(("none", "none", "none", *SCALES)),
        "scale_options": lambda: settings(s.scale_specs) if s.scale_specs else (),
        "smoothing": lambda: pick((0, 0, 0, None, 1e-10, 100)),
        "centers": lambda: pick((0, 0, 0, 4, 30)),
        "method": lambda: pick(("auto", "auto", *SOLVERS)),
        "basis": lambda: pick(("cardinal", "lebesgue", "surface", "translates")),
        "scheme": lambda: pick(("kernel", "kernel", *kinds.SCHEMES)),
        "gradients": lambda: pick((False, False, True)),
        "form": lambda: pick(METHODS),
        "equation": lambda: pick(EQUATIONS),
        "translate": lambda: pick(("one", "several", "spline")),
    }
    name = pick([*controls, "kernel", "kernel", "epsilon"])
    return s.changed(**{name: controls[name]()})


def check(result):
    if isinstance(result, Field):
        assert result.low < result.high < np.inf
        assert not np.isinf(result.values).any()
        assert np.isfinite(result.values).mean() > 0.1
    elif isinstance(result, surface.StripNumbers):
        assert all(v is None or np.isfinite(v) for v in (result.rms, result.largest, result.fill))
        assert result.condition is None or result.condition >= 1 - 1e-6
    elif isinstance(result, surface.Surface) and isinstance(result.error, Notice):
        check(result.height)  # The strip says that the errors are undefined.
    elif is_dataclass(result):
        for each in fields(result):
            check(getattr(result, each.name))


def first_result(view, scenario):
    try:
        if view in DECLARED:
            mode = "norm" if view is norm.split else "power"
            needs.check_view(scenario.changed(bound=mode), DECLARED[view])
        result = view(scenario.only(*{**QUICK, **SLOW, **OTHERS}[view]))
        return result if is_dataclass(result) else next(result)
    except RefusalError as refusal:
        return notice_of(refusal)


def offer_of(result):
    """The notice that stands for a picture, or beside it."""
    if isinstance(result, Notice):
        return None if result.provisional else result
    return getattr(getattr(result, "height", result), "offer", None)


def follow_offers(view, scenario):
    """Click on each offer, until there is a picture without one."""
    seen, trail = [scenario], [view.__module__, view.__name__, to_link(scenario).query]
    while notice := offer_of(result := first_result(view, scenario)):
        notice = with_offer(notice, scenario)
        trail += [notice.message, notice.offer]
        assert notice.message and notice.offer, trail
        scenario = scenario.changed(**notice.changes)
        assert scenario not in seen and len(seen) <= MAX_OFFERS, trail
        seen.append(scenario)
    check(result)
    return getattr(result, "height", result)


@pytest.fixture
def coarse(monkeypatch):
    """The same code on small grids, so that the walk is quick."""
    from explorer.model import grid

    for module in (grid, series, kernel, selection, convergence):
        monkeypatch.setattr(module, "grid_on", lambda d, side, real=grid.grid_on: real(d, 9))
    monkeypatch.setattr(plane, "_sides", lambda *_, **__: [4])


@pytest.mark.parametrize(
    ("start", "seed"),
    [
        pytest.param(start, seed, marks=[pytest.mark.slow] * (seed >= count / 4))
        for start, count in (("n=9", 12), ("data=davis", 4))
        for seed in range(count)
    ],
)
def test_walk(start, seed, coarse):
    rng, scenario = np.random.default_rng(seed), from_query(start).scenario
    slow, others = list(SLOW), list(OTHERS)
    for index in range(10 if scenario.data else 20):
        for _ in range(2):
            try:
                scenario = step(scenario, rng)
            except FieldError:
                assert scenario.data  # The page does not show that control.
        scenario = scenario.changed(n=min(scenario.n, 16))
        for view in [*QUICK, slow[index % len(slow)], others[index % len(others)]]:
            follow_offers(view, scenario)


@pytest.mark.parametrize(
    "query",
    [
        "method=partition&epsilon=0",
        "scale=hemisphere&samples=32",
        "data=davis&kernel=gaussian&method=partition&epsilon=0",
        "data=davis&epsilon=3&stencil=laplacian",
        "points=0,0;1,1;0.5,0.5&kernel=thin_plate_spline",
    ],
)
def test_every_offer_leads_to_a_picture(query, coarse):
    scenario, notices = from_query(query)
    assert not notices
    scenario = scenario.changed(n=9)
    for view in [*QUICK, *SLOW, *OTHERS]:
        follow_offers(view, scenario)


def test_edited_nodes_are_not_offered_another_number_alone():
    points = tuple(map(tuple, np.random.default_rng(0).random((210, 2)).tolist()))
    scenario = Scenario(nodes="edited", points=points)
    notice = with_offer(first_result(plane.pictures, scenario), scenario)
    assert notice.changes == {"nodes": "halton", "n": 40}


@pytest.mark.parametrize(
    "query",
    ["n=30&epsilon=0.01", "n=30&epsilon=0", "data=davis&kernel=gaussian&epsilon=0.01"],
)
@pytest.mark.parametrize("view", [surface.slow, cardinal.slow, power.slow])
def test_past_the_budget_a_view_says_the_cost_and_goes_on_when_asked(query, view, coarse, dear):
    scenario = from_query(query).scenario
    notice = with_offer(offer_of(first_result(view, scenario)), scenario)
    assert "would take about 5 minutes" in notice.message
    assert (notice.offer, notice.changes) == ("Go on", {"method": "extended"})
    shown = follow_offers(view, scenario)
    assert not shown.doubtful and not shown.offer


def test_data_too_many_for_the_memory_are_kept(dear, monkeypatch):
    def refuse(*_):
        raise MemoryLimitError("Too large.", needed=2, free=1)

    monkeypatch.setattr(precision, "require_memory", refuse)
    scenario = from_query("data=davis&kernel=gaussian&epsilon=0").scenario
    assert with_offer(first_result(surface.slow, scenario), scenario).changes == {"epsilon": 1e-3}
