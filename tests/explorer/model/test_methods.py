from dataclasses import replace

import pytest

from explorer.cli import main
from explorer.components.page import status
from explorer.components.page.sidebar import sidebar
from explorer.model.pictures import surface
from explorer.state import links
from explorer.state.config import AppConfig
from explorer.state.store import Store
from rbfcore.solvers import SOLVERS
from tests.explorer.controls import shown


def test_a_new_solver_is_in_links_menu_status_and_help(monkeypatch, capsys):
    monkeypatch.setitem(SOLVERS, "toy", replace(SOLVERS["direct"], name="toy", label="Toy solver"))
    scenario, notices = links.from_query("method=toy&n=9")
    assert (scenario.method, notices) == ("toy", [])
    controls = sidebar(Store(AppConfig(), scenario))
    assert shown(controls, "Method") == "Toy solver"
    figures = replace(surface.quick(scenario).numbers, method="toy")
    assert status.items(figures, False)[-1]["label"] == "Toy solver"
    with pytest.raises(SystemExit):
        main(["fit", "--help"])
    assert "toy" in capsys.readouterr().out
