"""`rbf-explorer fit`: from a file of measurements to a file of fitted values."""

import argparse
import sys
import warnings
from collections.abc import Iterator

import numpy as np

import rbfcore
from explorer.data import writing
from explorer.errors import UsageError
from explorer.fitting import targets
from explorer.fitting.problem import fit_of, read_problem
from explorer.model.residuals import residual_rows
from explorer.progress import Progress
from rbfcore.arrays import mean_size
from rbfcore.errors import RefusalError
from rbfcore.interpolant import Interpolant


def run(options: argparse.Namespace) -> None:
    _check(options)
    with Progress(sys.stderr) as progress, warnings.catch_warnings():
        # The notes give the digits.
        warnings.simplefilter("ignore", rbfcore.AccuracyWarning)
        progress.stage("Reading")
        problem = read_problem(options)
        data, target = problem.data, targets.target_of(options, problem)
        fit, choices = fit_of(problem, progress)
        notes = [f"Fitted {data.summary}.", *problem.notes, *data.notes(problem.smoothed), *choices]
        if data.unlike_axes and not problem.rescaled:
            notes.append(f"{data.unlike_axes} If their units differ, use --scale-axes.")
        for note in [*notes, *(target.notes if target else ())]:
            progress.note(note)
        progress.stage("Cross-validating")
        with rbfcore.watch(progress.follow):
            for note in _verdict(fit):
                progress.note(note)
            if options.residuals:
                with writing.output(options.residuals) as file:
                    writing.write_csv(file, residual_rows(fit, data, problem.smoothed))
        if target:
            with writing.output(options.out) as file:
                targets.write(file, fit, data, target, progress)


def _check(options: argparse.Namespace) -> None:
    if not (options.at or options.grid or (options.residuals and not options.out)):
        raise UsageError(
            "one of the arguments --at --grid is required. See rbf-explorer fit --help."
        )
    if options.join and not options.at:
        raise UsageError("--join keeps the rows of the table that --at names. Name one.")
    outputs = list(filter(None, [options.out, options.residuals]))
    for path in outputs:
        writing.check_target(path, filter(None, [options.file, options.at]))
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise UsageError("--out and --residuals name the same file. Name two.")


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
