"""What the command is to fit: from a table or a saved scenario, and its flags."""

import argparse
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import rbfcore
from explorer.data import columns
from explorer.data.dataset import Dataset, Weighting, from_table
from explorer.data.reading import formats, read_bytes, read_table
from explorer.data.table import ReadOptions, Table
from explorer.errors import UsageError
from explorer.model import calls, methods
from explorer.model import problem as model
from explorer.model.automatic import choose
from explorer.model.expression import run
from explorer.model.kinds import kind_of
from explorer.model.kinds.one_system import OneSystem
from explorer.model.transform import check_sign
from explorer.progress import Progress
from explorer.state import saving
from explorer.state.scenario import Scenario
from rbfcore.arrays import Array
from rbfcore.blocks import as_widths
from rbfcore.errors import UnisolvenceError
from rbfcore.interpolant import Interpolant
from rbfcore.kernels.base import Kernel
from rbfcore.measurements import Measurements
from rbfcore.solvers import extended
from rbfcore.system import System
from rbfcore.transforms import TRANSFORMS, as_transform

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
    transform: Any = None
    block: Any = None
    automatic: bool = False
    """The kernel and the smoothing are still to be chosen by `autofit`."""
    scenario: Scenario | None = None
    """A saved one whose fit is not one system of values."""

    @property
    def keeps_all(self) -> bool:
        """Whether several values at one site are fitted as they are."""
        return self.smoothed or self.block is not None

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
    weighting = Weighting(options.weights or options.errors or "", bool(options.errors))
    choices = options.value or "", options.nodata, weighting, options.geometry or ""
    data = from_table(table, coordinates, *choices)
    check_sign(data, options.transform or "none")
    if options.scale_axes and data.geography.on_sphere:
        raise UsageError("--scale-axes is for the plane. Leave it out, or add --plane.")
    plain = rbfcore.kernel(options.kernel or "thin_plate_spline")
    kernel: Kernel = rbfcore.Rescaled(plain, data.region) if options.scale_axes else plain
    if data.geography.on_sphere:
        kernel = run(calls.on_sphere(data), {**calls.GLOBALS, "kernel": kernel})
    if options.epsilon not in (None, "auto"):
        kernel = kernel.with_epsilon(options.epsilon)
    elif not plain.scale_free:
        kernel = kernel.with_epsilon(data.default_epsilon(type(plain), bool(options.scale_axes)))
    return Problem(
        data,
        kernel,
        data.default_degree(plain.order) if options.degree is None else options.degree,
        "auto" if weighting.column and options.smoothing is None else options.smoothing or 0.0,
        options.method or methods.AUTO,
        options.epsilon == "auto",
        bool(options.scale_axes),
        named=table.named,
        first=table.first or reading.first,
        transform=options.transform,
        block=options.block and (options.block if len(options.block) > 1 else options.block[0]),
        automatic=options.auto,
    )


def _from_scenario(options: argparse.Namespace, content: bytes) -> Problem:
    """Its own settings, but for those that flags give."""
    for flag in ("coords", "value", "nodata", "weights", "errors"):
        if getattr(options, flag):
            raise UsageError(
                f"--{flag} is for a table, but this is a saved scenario. Leave it out."
            )
    scenario, notices = saving.from_json(content)
    data = scenario.data or _sampled(scenario, options.file.name)
    if options.geometry and data.geography.on_sphere != (options.geometry == "sphere"):
        given = data.coordinates, data.value, (), data.weighting, options.geometry
        data = from_table(data.table(), *given)
        scenario = scenario.changed(data=data)
    if options.kernel:
        rbfcore.kernel(options.kernel)  # Its message lists the kernels.
    changes = {name: getattr(options, name) for name in ("kernel", "degree", "method")}
    changes["rescaled"] = options.scale_axes or None
    changes["epsilon"] = None if options.epsilon == "auto" else options.epsilon
    scenario = scenario.changed(**{k: value for k, value in changes.items() if value is not None})
    settings, transform = _settings(scenario), options.transform or scenario.transform
    if options.smoothing is not None:
        settings["smoothing"] = options.smoothing
    if options.block:
        settings["block"] = options.block if len(options.block) > 1 else options.block[0]
    check_sign(data, transform)
    whole = None if isinstance(kind_of(scenario), OneSystem) or options.auto else scenario
    if whole and (
        options.smoothing or options.block or options.transform or options.epsilon == "auto"
    ):
        raise UsageError(
            f"This scenario's fit ({kind_of(scenario).words(scenario)}) takes no smoothing, "
            "blocks, transform or search for ε. Leave those flags out."
        )
    return Problem(
        data,
        **settings,
        seeks_epsilon=options.epsilon == "auto",
        transform=None if transform == "none" else transform,
        automatic=options.auto,
        scenario=whole,
        first=options.first or "",
        notes=("The settings are the saved scenario's, where no flag gives others.", *notices),
    )


def _settings(scenario: Scenario) -> dict[str, Any]:
    kernel, degree = model.kernel(scenario), model.degree(scenario)
    return {
        "kernel": kernel,
        "degree": kernel.order - 1 if degree is None else degree,
        "smoothing": "auto" if scenario.smoothing is None else scenario.smoothing,
        "method": scenario.method,
        "rescaled": scenario.rescaled,
        "centres": model.centres(scenario),
        "block": scenario.block or None,
    }


def _sampled(scenario: Scenario, name: str) -> Dataset:
    """A test function's values at the nodes."""
    sites, axes = model.nodes(scenario), "xy"[: scenario.dim]
    named = {**dict(zip(axes, sites.T, strict=True)), "s": model.data(scenario)}
    data = from_table(Table(name, named, np.arange(1, len(sites) + 1)), list(axes), "s")
    return replace(data, region=rbfcore.domains.Box(*scenario.region.bounds))


def fit_of(problem: Problem, progress: Progress) -> tuple[Problem, Interpolant, list[str]]:
    """The problem with all its settings chosen, its fit, and notes on those: the main one first."""
    notes: tuple[str, ...] = ()
    data, description = problem.data, ""
    if scenario := problem.scenario:
        progress.stage("Fitting")
        shape = f", ε = {problem.kernel.epsilon:.6g}" * (not problem.kernel.radial.scale_free)
        words = f"{problem.kernel.radial.label}{shape}, {kind_of(scenario).words(scenario)}."
        return problem, kind_of(scenario).fit(scenario), [words]
    if problem.automatic:
        progress.stage("Choosing a fit")
        chosen = choose(data, problem.transform or "none")
        method = {} if problem.method == methods.AUTO else {"method": problem.method}
        scenario = Scenario().changed(data=data).changed(**chosen.changes | method)
        problem, description = replace(problem, **_settings(scenario)), chosen.description
    try:
        if problem.seeks_epsilon and not problem.kernel.radial.scale_free:
            progress.stage("Choosing ε")
            problem, notes = _with_best_epsilon(problem)
        progress.stage("Fitting")
        kernel, degree = problem.kernel, problem.degree
        sites, values, _ = data.samples(problem.keeps_all)
        fit = rbfcore.fit(
            *(sites, values, kernel, degree, problem.smoothing, problem.centres, problem.method),
            weights=data.weights(problem.smoothed),
            transform=problem.transform,
            block=problem.block,
        )
    except UnisolvenceError as error:
        advice = "Here that is --kernel gaussian or --degree 0"
        if data.dim > 1:
            advice += f"; or fit along the sites, with --coords {data.coordinates[0]}"
        raise UsageError(f"{error} {advice}.") from None
    shape = f", ε = {kernel.epsilon:.6g}{' a day' * any(data.dates)}" * (
        not kernel.radial.scale_free
    )
    smoothing = np.median(fit.report.smoothing)
    description = (
        description or f"{kernel.radial.label}{shape}, degree {degree}, smoothing {smoothing:.6g}."
    )
    if problem.transform:
        description += f" The {TRANSFORMS[problem.transform].label} of the values is fitted."
    return problem, fit, [description, *notes]


def _with_best_epsilon(problem: Problem) -> tuple[Problem, tuple[str, ...]]:
    sites, values, _ = problem.data.samples(problem.keeps_all)
    widths = None if problem.block is None else as_widths(problem.block, problem.data.dim)
    sites, values, _ = Measurements(
        sites, values, 0, as_transform(problem.transform), widths
    ).fitted()
    kernel, degree = problem.kernel, problem.degree
    # Its many solves would each start the bar again.
    with rbfcore.watch(None):
        found = rbfcore.select_epsilon(
            sites,
            values,
            kernel,
            degree=degree,
            smoothing=problem.smoothing,
            method=_search_method(sites, kernel, degree),
        )
    kernel = kernel.with_epsilon(found.epsilon)
    return replace(problem, kernel=kernel, smoothing=found.smoothing), found.notes


def _search_method(sites: Array, kernel: Kernel, degree: int) -> str:
    system = System.checked(sites, kernel, degree, 1.0)
    flat = system.with_epsilon(1 / (system.diameter or 1))
    return methods.AUTO if extended.costs_at_most(flat, _TRIAL_SECONDS) else methods.DIRECT
