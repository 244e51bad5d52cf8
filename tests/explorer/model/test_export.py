import runpy

import numpy as np
import pytest

from explorer.model.files import export
from explorer.model.files.script import script
from explorer.model.pictures import surface
from explorer.state import links
from tests.explorer.state.test_links import OWN
from tests.explorer.survey import NUMBERS

QUERIES = [
    "",
    "domain=disk&function=peaks&nodes=random&seed=4&noise=0.01&smoothing=auto&scale=hemisphere",
    "dim=1&epsilon=0&kernel=gaussian&nodes=chebyshev",
    "domain=triangle&nodes=greedy&n=12&kernel=matern&kernel.nu=2.5&scale=kink&scale.radius=0.3",
    "function=formula&formula=(0<x<y)*-x^2&scale=formula&scale_formula=abs(y)&stencil=laplacian",
    "centers=9&kernel=gaussian&points=" + ";".join(f"{x},{y}" for x, y, _ in NUMBERS),
    "kernel=formula&kernel_formula=1/cosh(r)&n=20&kernel.p=3",
    "kernel=formula&kernel_formula=(r<1)*max(1-r,0)^3&n=20&epsilon=1",
    "data=davis&rescaled=1&kernel=gaussian",
    "gradients=1&n=12&kernel=gaussian&nodes=adaptive",
    "scheme=mls&kernel=gaussian&epsilon=4&degree=2&domain=l_shape",
    "scheme=multilevel&level=2&kernel=wendland&epsilon=0.7&n=100&domain=annulus&nodes=spread",
]


@pytest.mark.parametrize(
    "scenario", [*(links.from_query(q).scenario for q in QUERIES), OWN, OWN.changed(smoothing=0.1)]
)
def test_the_script_and_the_grid_give_the_pages_numbers(scenario, tmp_path, capsys):
    (tmp_path / "made.py").write_text(script(scenario), encoding="utf-8")
    made, page = runpy.run_path(str(tmp_path / "made.py")), list(surface.slow(scenario))[-1]
    assert "explorer" not in script(scenario)
    shown = page.height.values[page.height.grid.inside]
    hidden = np.isnan(shown)
    assert hidden.mean() <= 0.2 * bool(scenario.data)
    shown = np.where(hidden, made["values"], shown)
    np.testing.assert_allclose(made["values"], shown, rtol=1e-9, atol=1e-10)
    condition, rms = (float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()[1:])
    assert (condition, rms) == pytest.approx((page.numbers.condition, page.numbers.rms), rel=1e-6)
    grid = np.loadtxt(next(export.export(("grid", scenario))).text.splitlines()[1:], delimiter=",")
    np.testing.assert_allclose(grid, np.column_stack([made["grid"], shown]), rtol=1e-9, atol=1e-10)
