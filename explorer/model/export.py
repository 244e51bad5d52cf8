"""The files that a visitor can download."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.data.writing import date_kinds, to_csv, with_dates
from explorer.model import fits, problem
from explorer.model.residuals import residual_rows
from explorer.model.results import NotApplicableError, Result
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
    elif kind == "residuals":
        yield _residuals(scenario)
    else:
        yield _fitted_grid(scenario)


def _residuals(scenario: Scenario) -> Download:
    if not scenario.data:
        raise NotApplicableError("Residuals are those of a file's measurements. Open one first.")
    header, *rows = residual_rows(fits.verified(scenario), scenario.data, scenario.smoothed)
    return Download("residuals.csv", to_csv(header, rows))


def _fitted_grid(scenario: Scenario) -> Download:
    grid = final_grid(scenario)
    fit, points, axes_info = (
        fits.verified(scenario),
        grid.points[grid.inside],
        problem.axes_info(scenario),
    )
    rows = with_dates(
        np.column_stack([points, fit(points)]), date_kinds(axes_info.dates, list(points.T))
    )
    text = to_csv([*axes_info.axes[: scenario.dim], axes_info.value], rows)
    warning = f"The values in that file can be vouched for to {plural(fit.report.digits, 'digit')}."
    return Download("fitted-grid.csv", text, warning if fit.report.digits < 6 else "")
