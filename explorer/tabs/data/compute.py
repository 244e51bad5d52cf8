"""The Data tab's map, its held-out errors, and its downloads."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from explorer.data import rasters, writing
from explorer.data.points import read_points
from explorer.data.writing import esri, netcdf
from explorer.model import needs, problem
from explorer.model.files.export import Download, digits_warning
from explorer.model.grid import Grid, full_grid, grid_on
from explorer.model.kinds import kind_of
from explorer.model.measurements.data_map import DataMap, Look, data_map
from explorer.model.measurements.prediction import Predictor
from explorer.model.methods import in_doubles
from explorer.model.pictures import surface
from explorer.model.problem import slices
from explorer.model.results import NotApplicableError, Result
from explorer.model.scheduling import cost, fits
from explorer.model.scheduling.draft import coarser
from explorer.state.scenario import Scenario
from explorer.tabs.data.settings import Settings
from rbfcore import Interpolant
from rbfcore.domains import Box
from rbfcore.errors import NotDefiniteError, UndefinedError
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.fits import Validation

_SIDE = 301
# Kernel values for a frame, and the sites up to which it can leave each one out too.
_IN_FRAME, _MAX_LEFT_OUT = 6e6, 600
_LISTED, _PLOTTED = 50, 2000
_MAX_DOWNLOADED = 2_000_000


class Request(NamedTuple):
    scenario: Scenario
    window: Box | None = None
    """This part of the region is in view."""


@dataclass(frozen=True, eq=False)
class HeldOut(Result):
    rms: float
    description: str
    within_rounding: bool
    measured: Array
    predicted: Array
    """If the sites are many, this and `measured` are given at a sample of them."""
    header: list[str]
    worst: Array
    """These are the row, error, coordinates and value of the sites predicted least well."""
    dates: tuple[str, ...]


def quick_map(request: Request) -> DataMap | None:
    scenario, layer = request.scenario, Settings.of(request.scenario).show
    needs.check_view(scenario, Settings.views["fit"])
    if problem.is_large(scenario) or (layer != "fit" and not _is_quickly_checked(scenario)):
        return None
    fit, epsilon = fits.quick(scenario)
    settled = epsilon == scenario.epsilon and surface.is_settled(scenario, fit)
    if layer != "fit" and not settled:
        return None
    n, final = len(fit.sites), _grid(request, fit)
    cost_per_point = n * (1 + n / 50) if layer == "std" else n
    side = int((_IN_FRAME / cost_per_point) ** (1 / scenario.dim))
    grid = coarser(
        grid_on(final.domain, min(final.side, max(side, 41))), 81 if final.dim == 2 else 0
    )
    found = _map(scenario, fit, grid, not settled or grid != final)
    if epsilon == scenario.epsilon:
        return found
    caption = f"drawn at ε = {epsilon:g} for now"
    return replace(found, field=replace(found.field, caption=caption, offer=None))


def slow_map(request: Request) -> Iterator[DataMap]:
    fit = fits.verified(request.scenario)
    yield _map(request.scenario, fit, _grid(request, fit), False)


def _grid(request: Request, fit: Interpolant) -> Grid:
    scenario, layer = request.scenario, Settings.of(request.scenario).show
    side = _SIDE if scenario.dim == 2 else full_grid(scenario.region, len(fit.sites)).side
    if not in_doubles(fit.report.method):
        side = surface.final_grid(scenario, cost.POWER if layer == "std" else None).side
    elif layer == "std":
        side = surface.solving_grid(scenario).side
    return grid_on(request.window or scenario.region, side)


def _map(scenario: Scenario, fit: Interpolant, grid: Grid, provisional: bool) -> DataMap:
    data, settings = scenario.data, Settings.of(scenario)
    assert data
    held = slices.position(data, scenario.slice)
    log = scenario.transform == "log"
    look = Look(settings.show, scenario.mask, held, settings.range, log, scenario.rescaled)
    held_out = None if look.layer == "fit" else _validation(scenario)
    try:
        found = data_map(fit, data, problem.measurements(scenario), grid, look, held_out)
    except (NotDefiniteError, UndefinedError) as error:
        raise NotApplicableError(str(error), "Show the fit", show="fit") from None
    field, digits = found.field, fit.report.digits if not provisional else surface.GOOD_DIGITS
    offer = fits.offer(scenario) if digits < surface.GOOD_DIGITS else None
    if look.layer == "fit" and digits >= 3:
        values = 10**field.values if field.style == "log" else field.values
        far = slices.hidden(data, grid, held, "auto")
        offer = offer or surface.caution(scenario, np.where(far, np.nan, values))
    doubtful = digits < 3 or bool(held_out and held_out.within_rounding)
    caption = "may be noise" if doubtful else field.caption
    if digits < 3:
        caption = kind_of(scenario).blanks or caption
    field = replace(field, provisional=provisional, doubtful=doubtful, caption=caption, offer=offer)
    return replace(found, field=field, provisional=provisional)


def _is_quickly_checked(scenario: Scenario) -> bool:
    few = len(problem.measurements(scenario).rows) <= _MAX_LEFT_OUT
    return few and not (scenario.block or scenario.has_learnt_faults or fits.is_clustered(scenario))


def _validation(scenario: Scenario) -> Validation:
    """Return the held-out errors, from double precision where that is as good."""
    if _is_quickly_checked(scenario) and kind_of(scenario).is_one_solve:
        fit, epsilon = fits.quick(scenario)
        if epsilon == scenario.epsilon and surface.is_settled(scenario, fit):
            return fits.held_out(scenario.changed(method=fit.report.method))
    return fits.held_out(scenario)


def quick_held_out(scenario: Scenario) -> HeldOut | None:
    needs.check_view(scenario, Settings.views["ranking"])
    if not _is_quickly_checked(scenario):
        return None
    fit, epsilon = fits.quick(scenario)
    settled = epsilon == scenario.epsilon and surface.is_settled(scenario, fit)
    return next(held_out(scenario)) if settled else None


def held_out(scenario: Scenario) -> Iterator[HeldOut]:
    data, found = scenario.data, _validation(scenario)
    assert data
    sites, values, rows = problem.measurements(scenario)
    worst = np.argsort(-np.abs(found.errors), kind="stable")[:_LISTED]
    own = found.indices[worst]
    few = np.union1d(problem.a_few(np.arange(len(found.indices)), _PLOTTED), worst[:5])
    yield HeldOut(
        found.rms,
        found.description,
        found.within_rounding,
        found.measured[few],
        found.predicted[few],
        ["Row", "Error", *data.coordinates, data.value],
        np.column_stack([rows[own], found.errors[worst], sites[own], values[own]]),
        ("", "", *data.dates),
    )


def grid_axes(scenario: Scenario) -> list[Array]:
    """Return the exported grid's axes. An ESRI grid takes the slice on the screen."""
    data, settings = scenario.data, Settings.of(scenario)
    assert data
    if settings.format == "asc" and data.dim > 2 and not settings.extent:
        held = np.repeat(slices.position(data, scenario.slice), 2)
        extent = (*data.drawn_region.bounds.T.ravel(), *held)
        cell = settings.cell or (
            rasters.round_step(np.ptp(data.drawn_region.bounds, 0).max() / 200),
        )
        return rasters.grid_axes(data, extent, cell)
    return rasters.grid_axes(data, settings.extent, settings.cell)


def exported_grid(scenario: Scenario) -> Iterator[Download]:
    assert scenario.data
    axes, settings = grid_axes(scenario), Settings.of(scenario)
    if np.prod([len(axis) for axis in axes]) > _MAX_DOWNLOADED:
        raise NotApplicableError(
            f"The page exports up to {_MAX_DOWNLOADED:,} points. Choose larger cells, or save the "
            "scenario and use “rbf-explorer fit”."
        )
    note = esri.check(scenario.data, axes) if settings.format == "asc" else ""
    predictor = _predictor(scenario, scenario.mask, settings.show == "std")
    data = predictor.data
    if settings.format == "csv":
        blocks = predictor.rows(axes, writing.date_kinds(data.dates, axes))
        header, *rows = (row for block in blocks for row in block)
        content = writing.to_csv(header, rows).encode()
    elif settings.format == "nc":
        content = netcdf.content(data, axes, predictor.layers(axes))
    else:
        *_, values = predictor.layers(axes).values()
        content = "".join(esri.lines(data, axes, values)).encode()
    name = "standard-error" if predictor.with_std and settings.format == "asc" else "grid"
    yield Download(f"{name}.{settings.format}", content, _remarks(predictor, [note]))


def predictions(request: tuple[Scenario, str, bytes]) -> Iterator[Download]:
    """Predict at every point of a file, with the standard error if the fit has one."""
    scenario, name, content = request
    assert scenario.data
    named = not scenario.data.coordinates[0].startswith("column ")
    target = read_points(name, content, scenario.data, join=True, named=named)
    try:
        results = (predictor := _predictor(scenario, "none", True)).layers(target.points)
    except (NotDefiniteError, UndefinedError):
        results = (predictor := _predictor(scenario, "none", False)).layers(target.points)
    header, *rows = target.joined(results)
    remarks = _remarks(predictor, target.notes)
    yield Download("predictions.csv", writing.to_csv(header, rows), remarks)


def _predictor(scenario: Scenario, mask: str, with_std: bool) -> Predictor:
    assert scenario.data
    held_out = _validation(scenario) if with_std else None
    return Predictor(fits.verified(scenario), scenario.data, mask, with_std, held_out)


def _remarks(predictor: Predictor, notes: list[str]) -> str:
    return " ".join(filter(None, [digits_warning(predictor.fit), *notes, *predictor.notes()]))
