"""The manual's recipe for an equation, followed in a copy of the package."""

import re

from tests.explorer.tabs.test_adding import ROOT, insert, package, run  # noqa: F401

CHECKS = """
import numpy as np
import panel as pn
from explorer.components.page.sidebar import sidebar
from explorer.headless import HeadlessTab
from explorer.model.equations import posing
from explorer.model.equations.methods import METHODS
from explorer.state import links, saving
from tests.explorer.controls import send, shown

query = "tab=equations&function=formula&formula=x^2*y&kernel=quintic&degree=3&n=30"
tab = HeadlessTab(links.from_query(query).scenario)
store, layout = tab.store, pn.Column(sidebar(tab.store), tab.view.pane)
labels = lambda: [item.get("label") for item in layout[0].items]
assert "Shear a" not in labels()
send(layout, "Equation", "Sheared diffusion")
assert shown(layout, "Shear a") == 0.5 and "Wavenumber k" not in labels()
send(layout, "Shear a", 1.5)
scenario = store.scenario
assert "equation=sheared&shear=1.5" in links.to_link(scenario).query
assert saving.from_json(saving.to_json(scenario).encode()).scenario == scenario

x, y = (p := np.random.default_rng(0).random((5, 2))).T
np.testing.assert_allclose(posing.source(scenario, p), 2 * y + 1.5 * 2 * x)
# The source is typed, so that it is not the solution of Poisson's equation.
typed = scenario.changed(given="typed", source="2*y + 3*x", boundary="x^2*y")
for form in METHODS:
    tab.show(typed.changed(form=form))
    x, y = (found := tab.status.feed.latest).height.nodes.T
    np.testing.assert_allclose(found.data, x**2 * y, atol=1e-9)
    assert store.cards["solution"].caption == "Δu + a ∂²u/∂x∂y = g"
    assert store.cards["eigenvalues"].state == "final"
"""


def test_an_equation_is_one_module_and_one_line(package):  # noqa: F811
    manual = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    recipe = re.search(r"\*\*An equation\.\*\*.*?```python\n(.*?)```", manual, re.S)[1]
    (package / "state/equations/sheared.py").write_text(recipe, encoding="utf-8")
    insert(package / "state/equations/__init__.py", '    "sheared",', after='    "convection",')
    run(package, CHECKS)
