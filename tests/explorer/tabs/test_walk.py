"""A seeded walk through the controls: every view gives finite numbers or its reason."""

from dataclasses import fields, is_dataclass

import numpy as np
import pytest

from explorer.model import plane, surface
from explorer.model.results import Field, NotApplicableError, Notice
from explorer.state import choices
from explorer.state.scenario import Scenario
from explorer.tabs.complex import compute as series
from explorer.tabs.kernel import compute as kernel
from explorer.tabs.overview.compute import cardinal, power, slope
from rbfcore.kernels import KERNELS
from rbfcore.points import DISTRIBUTIONS
from rbfcore.scales import SCALES
from rbfcore.solvers.choose import METHODS

QUICK = [surface.quick, slope.quick, cardinal.quick, power.quick, kernel.shape, kernel.lifted]
SLOW = [surface.slow, slope.slow, cardinal.slow, power.slow, kernel.decay, series.laurent]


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
        "method": lambda: pick(("auto", "auto", *METHODS)),
        "basis": lambda: pick(("cardinal", "lebesgue")),
    }
    name = pick([*controls, "kernel", "kernel", "epsilon"])
    return s.changed(**{name: controls[name]()})


def check(result):
    if isinstance(result, Field):
        assert result.low < result.high < np.inf
        assert not np.isinf(result.values).any()
        assert np.isfinite(result.values).mean() > 0.1
    elif isinstance(result, surface.Figures):
        assert all(v is None or np.isfinite(v) for v in (result.rms, result.largest, result.fill))
        assert result.condition is None or result.condition >= 1 - 1e-6
    elif is_dataclass(result):
        for each in fields(result):
            check(getattr(result, each.name))


def run(view, scenario):
    try:
        result = view(scenario)
        check(result if is_dataclass(result) else next(result))
    except NotApplicableError as refusal:
        result = refusal.notice
    if isinstance(result, Notice) and not result.provisional:
        assert result.message
        assert scenario.changed(**result.changes) != scenario, "the offer changes nothing"


@pytest.fixture
def coarse(monkeypatch):
    """The same code on small grids, so that the walk is quick."""
    from explorer.model import grid

    for module in (grid, series, kernel):
        monkeypatch.setattr(module, "grid_on", lambda d, side, real=grid.grid_on: real(d, 9))


@pytest.mark.parametrize("seed", range(12))
def test_walk(seed, coarse):
    rng, scenario = np.random.default_rng(seed), Scenario(n=9)
    for index in range(20):
        scenario = step(step(scenario, rng), rng)
        scenario = scenario.changed(n=min(scenario.n, 16))
        print(scenario)
        for view in [*QUICK, kernel.matrix, plane.pictures, SLOW[index % len(SLOW)]]:
            run(view, scenario)
