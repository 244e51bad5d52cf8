"""The files that a visitor can download."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.data.dataset import example
from explorer.data.mask import masked
from explorer.data.writing import date_kinds, to_csv, with_dates
from explorer.model import source
from explorer.model.files.script import script
from explorer.model.measurements.residuals import residual_rows
from explorer.model.pictures.surface import GOOD_DIGITS, final_grid
from explorer.model.problem import slices
from explorer.model.results import NotApplicableError, Result
from explorer.model.scheduling import fits
from explorer.state import saving
from explorer.state.scenario import Scenario
from rbfcore import Interpolant
from rbfcore.toolkit.arrays import plural


@dataclass(frozen=True, eq=False)
class Download(Result):
    name: str
    text: str | bytes
    warning: str = ""


class Export(NamedTuple):
    """One entry of the File menu."""

    label: str
    make: Callable[[Scenario], Download]


def export(request: tuple[str, Scenario]) -> Iterator[Download]:
    name, scenario = request
    yield EXPORTS[name].make(scenario)


def _shows_equation(scenario: Scenario) -> bool:
    return source.is_equation(source.key(scenario))


def _scenario(scenario: Scenario) -> Download:
    return Download("scenario.json", saving.to_json(scenario))


def _script(scenario: Scenario) -> Download:
    if _shows_equation(scenario):
        raise NotApplicableError(
            "The script reproduces a fit, and this tab shows the solution of an equation. Save the "
            "scenario instead, or open the Overview for the script of the fit.",
            "Open the Overview",
            tab="overview",
        )
    return Download("scenario.py", script(scenario))


def _residuals(scenario: Scenario) -> Download:
    if _shows_equation(scenario):
        raise NotApplicableError(
            "These residuals belong to a file's measurements, not to an equation. Open the Data "
            "tab for them.",
            "Open the Data tab",
            tab="data",
        )
    if not scenario.data:
        message = "Residuals are those of a file's measurements. Open one first."
        raise NotApplicableError(message, "Use Davis's heights", data=example("davis"))
    keeps_all = scenario.smoothed or bool(scenario.block)
    header, *rows = residual_rows(fits.verified(scenario), scenario.data, keeps_all)
    return Download("residuals.csv", to_csv(header, rows))


def _grid(scenario: Scenario) -> Download:
    return _solution_grid(scenario) if _shows_equation(scenario) else _fitted_grid(scenario)


def _solution_grid(scenario: Scenario) -> Download:
    *_, solution = source.slow(source.key(scenario))
    field = solution.height
    table = np.column_stack([field.grid.points, field.values])[field.grid.inside]
    text = to_csv([*"xy"[: scenario.dim], "u"], table.tolist())
    return Download("solution-grid.csv", text, _digits_words(solution.numbers.digits))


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
    return _digits_words(fit.report.digits)


def _digits_words(digits: int) -> str:
    if digits >= GOOD_DIGITS:
        return ""
    return f"The values in that file are verified to only {plural(digits, 'digit')}."


EXPORTS = {
    "grid": Export("Fitted grid (CSV)", _grid),
    "residuals": Export("Residuals of all sites (CSV)", _residuals),
    "script": Export("Python script", _script),
    "scenario": Export("Save the scenario (JSON)", _scenario),
}
