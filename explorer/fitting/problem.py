"""What the command is to fit: from a table or a saved scenario, and its flags."""

import argparse
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import rbfcore
from explorer.data import columns, formats
from explorer.data.dataset import Dataset, from_table
from explorer.data.reading import read_bytes, read_table
from explorer.data.table import ReadOptions, Table
from explorer.errors import UsageError
from explorer.model import methods
from explorer.model import problem as model
from explorer.progress import Progress
from explorer.state import saving
from explorer.state.scenario import Scenario
from rbfcore.arrays import Array
from rbfcore.errors import UnisolvenceError
from rbfcore.interpolant import Interpolant
from rbfcore.kernels.base import Kernel
from rbfcore.solvers import extended
from rbfcore.system import System

# The search for ε makes dozens of fits. It goes beyond doubles if a flat one takes no longer.
_TRIAL_SECONDS = 1.0


@dataclass(frozen=True)
class Problem:
    data: Dataset
    kernel: Kernel
    degree: int
    smoothing: Any
    """A number, or "auto"."""
    method: str
    seeks_epsilon: bool
    rescaled: bool
    centres: Array | None = None
    named: bool = True
    first: str = ""
    """Which of day and month came first in the data's dates."""
    notes: tuple[str, ...] = ()

    @property
    def smoothed(self) -> bool:
        return self.smoothing != 0 or self.centres is not None


def read_problem(options: argparse.Namespace) -> Problem:
    content = read_bytes(options.file)
    if saving.is_scenario(unpacked := formats.unpack(content, options.sheet or "")[0]):
        return _from_scenario(options, unpacked)
    # Whoever names other columns than a grid's means the table as it stands.
    given = {*(options.coords or "").split(","), options.value or ""}
    reading = ReadOptions(options.sheet or "", options.first or "", given <= {"", "x", "y", "z"})
    table = read_table(options.file.name, content, reading)
    coordinates = columns.split_names(table, options.coords) if options.coords else []
    data = from_table(table, coordinates, options.value or "", marks=options.nodata)
    plain = rbfcore.kernel(options.kernel or "thin_plate_spline")
    kernel: Kernel = rbfcore.Rescaled(plain, data.region) if options.scale_axes else plain
    if options.epsilon not in (None, "auto"):
        kernel = kernel.with_epsilon(options.epsilon)
    elif not plain.scale_free:
        kernel = kernel.with_epsilon(data.default_epsilon(type(plain), options.scale_axes))
    return Problem(
        data,
        kernel,
        data.default_degree(plain.order) if options.degree is None else options.degree,
        options.smoothing or 0.0,
        options.method or methods.AUTO,
        options.epsilon == "auto",
        options.scale_axes,
        named=table.named,
        first=table.first or reading.first,
    )


def _from_scenario(options: argparse.Namespace, content: bytes) -> Problem:
    """Its own settings, but for those that flags give."""
    for flag in ("coords", "value", "nodata"):
        if getattr(options, flag):
            raise UsageError(
                f"--{flag} is for a table, but this is a saved scenario. Leave it out."
            )
    scenario, notices = saving.from_json(content)
    if options.kernel:
        rbfcore.kernel(options.kernel)  # Its message lists the kernels.
    changes = {name: getattr(options, name) for name in ("kernel", "degree", "method")}
    changes["rescaled"] = options.scale_axes or None
    changes["epsilon"] = None if options.epsilon == "auto" else options.epsilon
    scenario = scenario.changed(**{k: value for k, value in changes.items() if value is not None})
    smoothing = "auto" if scenario.smoothing is None else scenario.smoothing
    kernel, degree = model.kernel(scenario), model.degree(scenario)
    return Problem(
        scenario.data or _sampled(scenario, options.file.name),
        kernel,
        kernel.order - 1 if degree is None else degree,
        smoothing if options.smoothing is None else options.smoothing,
        scenario.method,
        options.epsilon == "auto",
        scenario.rescaled,
        model.centres(scenario),
        first=options.first or "",
        notes=("The settings are the saved scenario's, where no flag gives others.", *notices),
    )


def _sampled(scenario: Scenario, name: str) -> Dataset:
    """A test function's values at the nodes."""
    sites, axes = model.nodes(scenario), "xy"[: scenario.dim]
    named = {**dict(zip(axes, sites.T, strict=True)), "s": model.data(scenario)}
    data = from_table(Table(name, named, np.arange(1, len(sites) + 1)), list(axes), "s")
    return replace(data, region=rbfcore.domains.Box(*scenario.region.bounds))


def fit_of(problem: Problem, progress: Progress) -> tuple[Interpolant, list[str]]:
    """The fit, and notes on what was chosen for it."""
    data, kernel, degree, smoothing = (
        problem.data,
        problem.kernel,
        problem.degree,
        problem.smoothing,
    )
    sites, values, _ = data.samples(problem.smoothed)
    notes: tuple[str, ...] = ()
    try:
        if problem.seeks_epsilon and not kernel.radial.scale_free:
            progress.stage("Choosing ε")
            method = _search_method(sites, kernel, degree)
            found = rbfcore.select_epsilon(
                sites, values, kernel, degree=degree, smoothing=smoothing, method=method
            )
            kernel, smoothing = kernel.with_epsilon(found.epsilon), found.smoothing
            notes = found.notes
        progress.stage("Fitting")
        with rbfcore.watch(progress.follow):
            fit = rbfcore.fit(
                sites, values, kernel, degree, smoothing, problem.centres, problem.method
            )
    except UnisolvenceError as error:
        raise UsageError(
            f"{error} Here that is --kernel gaussian or --degree 0; or fit along the sites, with "
            f"--coords {data.coordinates[0]}."
        ) from None
    shape = (
        ""
        if kernel.radial.scale_free
        else f", ε = {kernel.epsilon:.6g}" + " a day" * any(data.dates)
    )
    chosen = f"{kernel.radial.label}{shape}, degree {degree}, smoothing {fit.report.smoothing:.6g}."
    return fit, [chosen, *notes]


def _search_method(sites: Array, kernel: Kernel, degree: int) -> str:
    system = System.checked(sites, kernel, degree, 1.0)
    flat = system.with_epsilon(1 / (system.diameter or 1))
    return methods.AUTO if extended.costs_at_most(flat, _TRIAL_SECONDS) else methods.DIRECT
