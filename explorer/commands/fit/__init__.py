"""`rbf-explorer fit`: from a file of measurements to a file of fitted values."""

import argparse
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import rbfcore
from explorer.commands.fit import targets
from explorer.commands.fit.picture import map_of
from explorer.commands.fit.problem import Problem, read_problem
from explorer.commands.fit.scaling import with_scale
from explorer.commands.fit.solving import fit_of
from explorer.commands.fit.suffixes import GRIDS, PICTURES, check_suffix, delimiter_of, suffix_of
from explorer.commands.fit.verdict import verdict
from explorer.data import writing
from explorer.data.mask import layout
from explorer.data.rasters import extent_of
from explorer.errors import UsageError
from explorer.model.measurements.data_map import DataMap
from explorer.model.measurements.prediction import Predictor
from explorer.model.measurements.residuals import residual_rows
from explorer.progress import Progress
from rbfcore import Interpolant
from rbfcore.errors import UndefinedError
from rbfcore.toolkit.fits import Validation, learnt_faults


def run(options: argparse.Namespace, draw: Callable[[DataMap, str, str], bytes]) -> None:
    """Run the command. `draw` makes a picture from a map, its caption and a file's suffix."""
    if suffix_of(options.out) in PICTURES and not options.picture:
        options.picture, options.out, options.grid, options.cell = options.out, None, None, ()
    options.std = options.std or options.noise
    _check(options)
    with (
        Progress(sys.stderr) as progress,
        warnings.catch_warnings(),
        rbfcore.watch(progress.follow),
    ):
        # The notes give the digits.
        warnings.simplefilter("ignore", rbfcore.AccuracyWarning)
        progress.stage("Reading")
        problem = with_scale(read_problem(options), options)
        options.extent = extent_of(options.extent, problem.data, problem.first)
        data, target = problem.data, targets.target_of(options, problem)
        problem, fit, choices = fit_of(problem, progress)
        notes = [f"Fitted {data.summary}.", *problem.notes, *data.notes(problem.smoothed), *choices]
        if data.unlike_axes and not (problem.rescaled or options.auto):
            notes.append(f"{data.unlike_axes} If their units differ, use --scale-axes.")
        for note in [*notes, *(target.notes if target else ())]:
            progress.note(note)
        progress.stage("Cross-validating")
        held_out = _held_out(fit, problem, options.std)
        for note in verdict(fit, problem, held_out):
            progress.note(note)
        if options.residuals:
            with writing.output(options.residuals) as file:
                rows = residual_rows(fit, data, problem.keeps_all)
                writing.write_csv(file, rows, delimiter_of(options.residuals))
        if target:
            progress.stage("Evaluating")
            mask = options.mask or "none"
            predictor = Predictor(fit, data, mask, options.std, held_out, options.noise)
            targets.write(options.out, predictor, target, progress)
            for note in predictor.notes(noise_flag="--noise"):
                progress.note(note)
        if options.picture:
            progress.stage("Drawing")
            picture = draw(
                map_of(fit, problem, options),
                choices[0].replace("autofit", "Autofit"),
                options.picture.suffix[1:],
            )
            writing.write_bytes(options.picture, picture)


def _held_out(fit: Interpolant, problem: Problem, with_std: bool) -> Validation | None:
    """Cross-validate, if that says more than leaving one site out does."""
    is_clustered = layout(problem.data, problem.keeps_all).is_clustered
    if with_std or problem.block or is_clustered or learnt_faults(fit.kernel):
        with suppress(UndefinedError):
            return rbfcore.cross_validate(fit)
    return None


def _check(options: argparse.Namespace) -> None:
    """Refuse flags that do not go together, before any work is done."""
    check_suffix(options.out, "--out", GRIDS)
    check_suffix(options.residuals, "--residuals")
    on_grid = options.grid or options.cell or targets.is_raster(options.out)
    if not (options.at or on_grid or ((options.residuals or options.picture) and not options.out)):
        raise UsageError(
            "one of the arguments --at --grid --cell is required. See rbf-explorer fit --help."
        )
    if options.join and not options.at:
        raise UsageError("--join keeps the rows of the table that --at names. Name one.")
    if options.at and targets.is_raster(options.out):
        raise UsageError(f"{options.out.name} would be a grid. With --at, name a .csv file.")
    if options.at and options.extent and not options.picture:
        raise UsageError("--extent is for a grid or a picture. With --at, leave it out.")
    if options.picture and suffix_of(options.picture) not in PICTURES:
        raise UsageError(f"--picture takes a file that ends in one of {', '.join(PICTURES)}.")
    for flag in ("kernel", "epsilon", "degree", "smoothing", "scale_axes", "block"):
        if options.auto and getattr(options, flag) is not None:
            raise UsageError(f"--auto chooses what --{flag.replace('_', '-')} sets. Use one.")
    outputs = list(filter(None, [options.out, options.residuals, options.picture]))
    if options.std and suffix_of(options.out) == ".asc":
        outputs.append(targets.std_path(options.out))
    faults = None if options.faults in (None, "auto") else Path(options.faults)
    for path in outputs:
        writing.check_target(path, filter(None, [options.file, options.at, faults]))
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise UsageError("Two of --out, --residuals and --picture name the same file. Name two.")
