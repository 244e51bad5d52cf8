import sys

import pytest

from explorer.model import grid
from explorer.model.pictures import plane
from explorer.tabs import TABS, view_class
from explorer.tabs.complex.compute import laurent, pade
from explorer.tabs.convergence import compute as convergence
from explorer.tabs.convergence import higher
from explorer.tabs.equations import compute as equations
from explorer.tabs.shape.compute import sweep
from rbfcore._util import cache
from rbfcore.analysis.shape import select


@pytest.fixture(scope="module", autouse=True)
def small():
    """Run the same code on small grids and short sweeps, and leave none of its results behind."""
    for tab in TABS:
        view_class(tab)  # Its modules must be loaded to be patched.
    real = grid.grid_on

    def coarse(domain, side):
        return real(domain, min(side, 9 if domain.dim == 2 else 21))

    with pytest.MonkeyPatch.context() as patch:
        for name, module in list(sys.modules.items()):
            if name.startswith("explorer.") and getattr(module, "grid_on", None) is real:
                patch.setattr(module, "grid_on", coarse)
        patch.setattr(plane, "_sides", lambda *_: [4])
        patch.setattr(pade, "_EPSILONS", 2)
        patch.setattr(laurent, "_SIDES", {1: (21, 21), 2: (9, 9)})
        patch.setattr(convergence, "SIZES", {1: (5, 7, 9), 2: (16, 25, 36)})
        patch.setattr(convergence, "FURTHER", {1: (11,), 2: (49,)})
        patch.setattr(higher, "SIZES", dict.fromkeys(higher.SIZES, (20, 40, 80)))
        patch.setattr(equations, "SIZES", {1: (5, 9), 2: (16, 25)})
        patch.setattr(equations, "STEPS", 2)
        patch.setattr(sweep, "_STEPS", 2)
        real_bounds = select.default_bounds
        for module in (select, sweep, equations):
            # Flat kernels would need extended precision.
            patch.setattr(module, "default_bounds", lambda *given: _top(*real_bounds(*given)))
        cache.resize(cache.DEFAULT_BYTES)
        yield
    cache.resize(cache.DEFAULT_BYTES)


def _top(low, high):
    return high / 20, high
