"""The files that a visitor can download."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.data.mask import masked
from explorer.data.writing import date_kinds, to_csv, with_dates
from explorer.model import fits, slices
from explorer.model.residuals import residual_rows
from explorer.model.results import NotApplicableError, Result
from explorer.model.script import script
from explorer.model.surface import final_grid
from explorer.state import saving
from explorer.state.scenario import Scenario
from rbfcore.interpolant import Interpolant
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
    keeps_all = scenario.smoothed or bool(scenario.block)
    header, *rows = residual_rows(fits.verified(scenario), scenario.data, keeps_all)
    return Download("residuals.csv", to_csv(header, rows))


def _fitted_grid(scenario: Scenario) -> Download:
    grid = final_grid(scenario)
    fit, points = fits.verified(scenario), slices.points_of(scenario, grid)[grid.inside]
    data = scenario.data
    kinds = date_kinds(data.dates if data else (), list(points.T))
    header = [*data.coordinates, data.value] if data else [*"xy"[: scenario.dim], "s"]
    text = to_csv(header, with_dates(np.column_stack([points, fit(points)]), kinds))
    warning = digits_warning(fit)
    if data and (far := int(masked(data, points, scenario.mask).sum())):
        warning += (
            f" That file has {plural(far, 'point')} that the map hides; “Export” blanks them."
        )
    return Download("fitted-grid.csv", text, warning.strip())


def digits_warning(fit: Interpolant) -> str:
    digits = fit.report.digits
    return f"The values in that file can be vouched for to {plural(digits, 'digit')}." * (
        digits < 6
    )
