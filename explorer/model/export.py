"""The files that a visitor can download."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.data.writing import to_csv
from explorer.model import fits, problem
from explorer.model.results import Result
from explorer.model.script import script
from explorer.model.surface import final_grid
from explorer.state import saving
from explorer.state.scenario import Scenario
from rbfcore.progress import plural


@dataclass(frozen=True, eq=False)
class Download(Result):
    name: str
    text: str | bytes
    warning: str = ""


def export(request: tuple[str, Scenario]) -> Iterator[Download]:
    kind, scenario = request
    if kind == "scenario":
        yield Download("scenario.json", saving.to_json(scenario))
    elif kind == "script":
        yield Download("scenario.py", script(scenario))
    else:
        yield _fitted_grid(scenario)


def _fitted_grid(scenario: Scenario) -> Download:
    grid = final_grid(scenario)
    fit, points, axes_info = (
        fits.verified(scenario),
        grid.points[grid.inside],
        problem.axes_info(scenario),
    )
    rows = np.column_stack([points, fit(points)]).tolist()
    text = to_csv([*axes_info.axes[: scenario.dim], axes_info.value], rows)
    warning = f"The values in that file can be vouched for to {plural(fit.report.digits, 'digit')}."
    return Download("fitted-grid.csv", text, warning if fit.report.digits < 6 else "")
