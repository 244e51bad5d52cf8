"""`rbf-explorer fit`: from a file of measurements to a file of fitted values."""

import argparse
import sys
import warnings
from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any, TextIO

import numpy as np

import rbfcore
from explorer.data import columns, writing
from explorer.data.dataset import Dataset, complete_rows, from_table
from explorer.data.hull import Hull
from explorer.data.reading import read_bytes, read_table
from explorer.errors import UsageError
from explorer.model import methods
from explorer.progress import Progress
from rbfcore.arrays import Array
from rbfcore.diagnostics import mean_size
from rbfcore.errors import RefusalError, UnisolvenceError
from rbfcore.interpolant import Interpolant
from rbfcore.kernels.base import Kernel
from rbfcore.progress import plural
from rbfcore.solvers import extended
from rbfcore.system import System

_MAX_GRID_POINTS = 25_000_000
_BLOCK = 1 << 16
# The search for ε makes dozens of fits. It goes beyond doubles if a flat one takes no longer.
_TRIAL_SECONDS = 1.0


def run(options: argparse.Namespace) -> None:
    if options.out:
        writing.check_target(options.out, filter(None, [options.file, options.at]))
    with Progress(sys.stderr) as progress, warnings.catch_warnings():
        # The notes give the digits.
        warnings.simplefilter("ignore", rbfcore.AccuracyWarning)
        progress.stage("Reading")
        table = read_table(options.file.name, read_bytes(options.file))
        data = from_table(table, _names(options.coords, table.columns), options.value or "")
        at, remarks = _points(options, data, table.named) if options.at else _grid(options, data)
        fit, choices = _fit(options, data, progress)
        for note in [
            f"Fitted {data.summary}.",
            *data.notes(options.smoothing != 0),
            *choices,
            *remarks,
        ]:
            progress.note(note)
        if data.unlike_axes and not options.scale_axes:
            progress.note(f"{data.unlike_axes} If their units differ, use --scale-axes.")
        progress.stage("Cross-validating")
        with rbfcore.watch(progress.follow):
            for note in _verdict(fit):
                progress.note(note)
        with writing.atomic_write(options.out) if options.out else nullcontext(sys.stdout) as file:
            _write(file, fit, data, at, progress)


def _names(text: str | None, known: Any) -> list[str]:
    return [] if text is None else [text] if text in known else text.split(",")


def _points(options: argparse.Namespace, data: Dataset, named: bool) -> tuple[Array, list[str]]:
    try:
        table = read_table(options.at.name, read_bytes(options.at))
        names = columns.matching(table, data.coordinates, named and table.named)
        points, _, notes = complete_rows(table, names)
    except RefusalError as error:
        raise UsageError(f"--at: {error}") from None
    if table.named and names != list(data.coordinates):
        notes.append(f"The columns {', '.join(names)} stand for {', '.join(data.coordinates)}.")
    return points, [f"{options.at.name}: {note}" for note in notes]


def _grid(options: argparse.Namespace, data: Dataset) -> tuple[list[Array], list[str]]:
    """The grid's axes. Its points are made a block at a time."""
    if options.grid**data.dim > _MAX_GRID_POINTS:
        raise UsageError(
            f"--grid {options.grid} in {data.dim}D is past the limit of {_MAX_GRID_POINTS:,} "
            "points. Use a smaller one."
        )
    return [np.linspace(low, high, options.grid) for low, high in data.region.bounds.T], []


def _fit(
    options: argparse.Namespace, data: Dataset, progress: Progress
) -> tuple[Interpolant, list[str]]:
    """The fit, and notes on what was chosen for it."""
    plain, smoothing = rbfcore.kernel(options.kernel), options.smoothing
    sites, values, _ = data.samples(smoothing != 0)
    degree = data.default_degree(plain.order) if options.degree is None else options.degree
    kernel: Kernel = rbfcore.Rescaled(plain, data.region) if options.scale_axes else plain
    notes: tuple[str, ...] = ()
    try:
        if options.epsilon not in (None, "auto"):
            kernel = kernel.with_epsilon(options.epsilon)
        elif options.epsilon == "auto" and not plain.scale_free:
            progress.stage("Choosing ε")
            method = _search_method(sites, kernel, degree)
            found = rbfcore.select_epsilon(
                sites, values, kernel, degree=degree, smoothing=smoothing, method=method
            )
            kernel, smoothing, notes = (
                kernel.with_epsilon(found.epsilon),
                found.smoothing,
                found.notes,
            )
        elif not plain.scale_free:
            kernel = kernel.with_epsilon(data.default_epsilon(type(plain), options.scale_axes))
        progress.stage("Fitting")
        with rbfcore.watch(progress.follow):
            fit = rbfcore.fit(sites, values, kernel, degree, smoothing, method=options.method)
    except UnisolvenceError as error:
        raise UsageError(
            f"{error} Here that is --kernel gaussian or --degree 0; or fit along the sites, with "
            f"--coords {data.coordinates[0]}."
        ) from None
    shape = "" if plain.scale_free else f", ε = {kernel.epsilon:.6g}"
    chosen = f"{plain.label}{shape}, degree {degree}, smoothing {fit.report.smoothing:.6g}."
    return fit, [chosen, *notes]


def _search_method(sites: Array, kernel: Kernel, degree: int) -> str:
    system = System.checked(sites, kernel, degree, 1.0)
    flat = system.with_epsilon(1 / (system.diameter or 1))
    return methods.AUTO if extended.costs_at_most(flat, _TRIAL_SECONDS) else methods.DIRECT


def _verdict(fit: Interpolant) -> Iterator[str]:
    report = fit.report
    head = "Warning: rounding may have spoiled the result. " * (report.digits < 3)
    notes = [note.replace("method='extended'", "--method extended") for note in report.notes]
    sure = "1 digit is sure" if report.digits == 1 else f"{report.digits} digits are sure"
    yield " ".join([f"{head}Method {report.method}: {sure}.", *notes])
    try:
        errors, rounding = fit.loocv(return_error=True)
    except RefusalError as error:
        yield str(error)
        return
    rms = mean_size(errors, 2)
    if mean_size(rounding, 2) <= 0.01 * rms:
        digits = 6 if mean_size(rounding, 2) <= 1e-7 * rms else 2
        largest = np.abs(errors).max()
        yield f"Leave-one-out error: RMS {rms:.{digits}g}, at most {largest:.{digits}g}."
    else:
        yield "The leave-one-out errors cannot be told from rounding."


def _write(
    file: TextIO, fit: Interpolant, data: Dataset, at: Array | list[Array], progress: Progress
) -> None:
    shape = [len(axis) for axis in at] if isinstance(at, list) else [len(at)]
    total, hull, outside = int(np.prod(shape)), Hull(data.merged.sites), 0
    progress.stage("Evaluating", total)
    for start in range(0, total, _BLOCK):
        indices = np.unravel_index(np.arange(start, min(start + _BLOCK, total)), shape)
        if isinstance(at, list):
            points = np.column_stack([axis[k] for axis, k in zip(at, indices, strict=True)])
        else:
            points = at[indices]
        # A single block would leave the bar empty until the end.
        watched = rbfcore.watch(progress.follow if total <= _BLOCK else None)
        with watched, np.errstate(all="ignore"):
            values = fit(points)
            outside += int(np.sum(~hull.contains(points)))
        if not np.isfinite(values).all():
            raise UsageError("The fit overflows so far from the sites. Check their units.")
        header = [] if start else [[*data.coordinates, data.value]]
        with progress.paused():
            writing.write_csv(file, [*header, *np.column_stack([points, values]).tolist()])
        progress.advance(len(points))
    if outside:
        share = f"{outside:,} of {plural(total, 'point')}"
        progress.note(f"Outside the sites' hull, so extrapolated: {share}.")
