"""Follows docs/architecture.md on a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import explorer

ROOT = Path(explorer.__file__).parents[1]

TAB = {
    "__init__.py": "",
    "settings.py": """
from explorer.state.declaration import Slider, TabSettings, declare
from explorer.state.groups import NODES, Group

TOY = Group(NODES)

class Settings(TabSettings):
    title = "Toy"
    times: int = declare(2, affects=TOY, limits=(1, 9), label="Times", slider=Slider(1, 9, 1))
""",
    "compute.py": """
from explorer.model import problem
from explorer.model.results import Setting
from explorer.tabs.toy.settings import Settings

def count(scenario):
    return Setting(Settings.of(scenario).times * len(problem.nodes(scenario)))
""",
    "view.py": """
from explorer.components.cards.layout import filling
from explorer.components.widgets.form import Form
from explorer.components.widgets.plain_text import PlainText
from explorer.runtime.engine import Feed
from explorer.tabs.toy.compute import count
from explorer.tabs.toy.settings import TOY

class View:
    def __init__(self, store, source):
        form, text = Form(store), PlainText()
        form.control("times")
        self.pane = filling(*form.take(), text.pane)
        key = lambda s: s.only(TOY) if s.tab == "toy" else None
        self.feeds = [Feed(key, lambda r: text.set_text(f"Count {r.value}"), count)]
""",
}

KIND = """
from explorer.model.problem import calls
from explorer.model import problem
from explorer.model.kinds.base import KERNEL, FitKind, X, Y

class Rounded(FitKind):
    label = "Rounding"
    scheme = "rounded"

    def call(self, scenario):
        return calls.rbfcore.fit(X, calls.np.round(Y, 1), KERNEL, degree=problem.degree(scenario))

KIND = Rounded()
"""


@pytest.fixture
def package(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(ROOT / "explorer", tmp_path / "explorer", ignore=ignore)


def insert(file, line, after):
    text = file.read_text(encoding="utf-8")
    assert text.count(after) == 1
    file.write_text(text.replace(after, f"{after}\n{line}"), encoding="utf-8")


def run(package, code):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(package.parent), str(ROOT)])}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=package.parent, env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()


def test_a_tab_is_one_folder_and_one_line(package):
    (package / "tabs/toy").mkdir()
    for name, text in TAB.items():
        (package / "tabs/toy" / name).write_text(text, encoding="utf-8")
    insert(package / "tabs/__init__.py", '    "toy",', after='    "data",')
    code = """
import sys
import explorer.commands.fit, explorer.runtime.preload
assert "explorer.tabs.toy.compute" in sys.modules
assert not sys.modules.keys() & {"panel", "bokeh", "holoviews", "param"}

from explorer.state import links, saving
scenario, notices = links.from_query("times=3&tab=toy&n=5")
assert not notices and links.to_link(scenario).query == "n=5&tab=toy&times=3"
assert saving.from_json(saving.to_json(scenario).encode()).scenario == scenario
assert "between 1 and 9" in links.from_query("times=10").notices[0]

import panel as pn
from explorer.notebook import view
from tests.explorer.controls import send
layout = view("n=5&tab=toy&times=3")
texts = lambda: [pane.object for pane in layout.select(pn.pane.Str)]
assert "Count 15" in texts()
send(layout, "Times", 7)
assert "Count 35" in texts()

from explorer.components.page.header import Header
from explorer.state.config import AppConfig
from explorer.state.store import Store
bar = Header(Store(AppConfig(), scenario)).pane
assert dict(bar.tabs)[bar.tab] == "Toy"
"""
    run(package, code)


def test_a_control_is_one_declaration_and_one_line(package):
    declaration = (
        '    tilt: float = declare(0.0, affects=VALUES, label="Tilt", slider=Slider(0, 1, 0.1))'
    )
    insert(package / "state/fields.py", declaration, after="class SharedFields:")
    sidebar = package / "components/page/sidebar.py"
    insert(sidebar, '    form.control("tilt")', after='    form.control("function", _sampled)')
    code = """
from tests.explorer.controls import send, shown
from explorer.components.page.sidebar import sidebar
from explorer.state import links
from explorer.state.config import AppConfig
from explorer.state.groups import FIT, SYSTEM
from explorer.state.scenario import Scenario
from explorer.state.store import Store

store = Store(AppConfig(), links.from_query("tilt=0.3").scenario)
controls = sidebar(store)
assert shown(controls, "Tilt") == 0.3
send(controls, "Tilt", 0.5)
assert links.to_link(store.scenario).query == "tilt=0.5"
assert store.scenario.only(FIT) != Scenario().only(FIT)
assert store.scenario.only(SYSTEM) == Scenario().only(SYSTEM)
"""
    run(package, code)


def test_a_kind_of_fit_is_one_module_and_one_line(package):
    (package / "model/kinds/rounded.py").write_text(KIND, encoding="utf-8")
    insert(package / "model/kinds/__init__.py", '    "rounded",', after='    "multilevel",')
    code = """
import numpy as np
from scipy.interpolate import RBFInterpolator
from explorer.components.page.sidebar import sidebar
from explorer.headless import HeadlessTab
from explorer.model import problem
from explorer.model.files.script import script
from explorer.state import links
from tests.explorer.combinations.covering import SCREENS, covering
from tests.explorer.controls import send

tab = HeadlessTab(links.from_query("n=12&kernel=cubic&tab=kernel").scenario)
controls = sidebar(tab.store)
controls._handle_msg({"id": "fold", "value": True, "count": 0})
send(controls, "Fit", "Rounding")
scenario = tab.store.scenario
assert links.to_link(scenario).query == "n=12&kernel=cubic&scheme=rounded&tab=kernel"
assert "Method" not in [item.get("label") for item in controls.items]

tab.update()
drawn, y = tab.status.feed.latest.height, problem.data(scenario).round(1)
expected = RBFInterpolator(problem.nodes(scenario), y, kernel="cubic")(drawn.grid.points)
np.testing.assert_allclose(drawn.values, expected, atol=1e-10)
exec(script(scenario), made := {})
np.testing.assert_allclose(made["values"], expected, atol=1e-10)

matrix = tab.store.cards["matrix"]
assert matrix.message == "Rounding solves no single matrix, so there is none to show."
matrix._receive({"accept": True})
tab.update()
assert matrix.state == "final"
assert {row.screen for row in covering() if row.kind == "rounded"} == set(SCREENS)
"""
    run(package, code)
