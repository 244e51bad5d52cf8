"""What the command is to fit: from a table or a saved scenario, and its flags."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import rbfcore
from explorer.data import columns
from explorer.data.dataset import Dataset, Weighting, from_table
from explorer.data.reading import formats, read_bytes, read_table
from explorer.data.table import ReadOptions, Table
from explorer.errors import UsageError
from explorer.model import methods
from explorer.model import problem as model
from explorer.model.kinds import kind_of
from explorer.model.kinds.one_system import OneSystem
from explorer.model.problem import calls
from explorer.model.problem.expression import run
from explorer.model.problem.transform import check_sign
from explorer.state import saving
from explorer.state.scenario import Scenario
from rbfcore import Kernel
from rbfcore.toolkit.arrays import Array


@dataclass(frozen=True)
class Problem:
    """The data and the settings of the fit that the command is asked for."""

    data: Dataset
    kernel: Kernel
    degree: int
    smoothing: Any
    """The smoothing is a number, or "auto"."""
    method: str
    seeks_epsilon: bool
    rescaled: bool
    centres: Array | None = None
    named: bool = True
    """Whether the data's table has a header."""
    first: str = ""
    """Which of day and month came first in the data's dates."""
    notes: tuple[str, ...] = ()
    transform: Any = None
    block: Any = None
    automatic: bool = False
    """Whether the kernel and the smoothing are still to be chosen by `autofit`."""
    saved: Scenario | None = None
    """The saved scenario that was read, if any. `autofit` keeps its scale function."""
    scenario: Scenario | None = None
    """The saved scenario, if its kind of fit is not one that `rbfcore.fit` makes."""
    scale: Callable[[Array], Array] | None = None
    """A scale function from the flags, which is not yet part of the kernel."""

    @property
    def keeps_all(self) -> bool:
        """Whether several values at one site are fitted as they are."""
        return self.smoothed or self.block is not None

    @property
    def smoothed(self) -> bool:
        return self.smoothing != 0 or self.centres is not None


def read_problem(options: argparse.Namespace) -> Problem:
    """Read the command's file, which is a table or a saved scenario, and apply the flags."""
    content = read_bytes(options.file)
    if saving.is_scenario(unpacked := formats.unpack(content, options.sheet or "")[0]):
        return _from_scenario(options, unpacked)
    # A matrix is read as a grid only if no other columns than x, y and z are asked for.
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
    smoothing = options.smoothing
    if smoothing is None:
        smoothing = "auto" if weighting.column else 0.0
    return Problem(
        data,
        kernel,
        degree=data.default_degree(plain.order) if options.degree is None else options.degree,
        smoothing=smoothing,
        method=options.method or methods.AUTO,
        seeks_epsilon=options.epsilon == "auto",
        rescaled=bool(options.scale_axes),
        named=table.named,
        first=table.first or reading.first,
        transform=options.transform,
        block=options.block and (options.block if len(options.block) > 1 else options.block[0]),
        automatic=options.auto,
    )


def _from_scenario(options: argparse.Namespace, content: bytes) -> Problem:
    """Take the settings of a saved scenario, except for those that flags give."""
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
    settings, transform = settings_of(scenario), options.transform or scenario.transform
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
        saved=scenario,
        first=options.first or "",
        notes=("The settings are the saved scenario's, where no flag gives others.", *notices),
    )


def settings_of(scenario: Scenario) -> dict[str, Any]:
    """The settings of a scenario, as fields of a `Problem`."""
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
    """Make a dataset of a test function's values at the scenario's nodes."""
    sites, axes = model.nodes(scenario), "xy"[: scenario.dim]
    named = {**dict(zip(axes, sites.T, strict=True)), "s": model.data(scenario)}
    data = from_table(Table(name, named, np.arange(1, len(sites) + 1)), list(axes), "s")
    return replace(data, region=rbfcore.domains.Box(*scenario.region.bounds))
