"""Where the command evaluates its fit, and how it writes the values."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from explorer.commands.fit.problem import Problem
from explorer.commands.fit.suffixes import GRIDS, delimiter_of, suffix_of
from explorer.data import rasters, writing
from explorer.data.points import Points, read_points
from explorer.data.reading import read_bytes
from explorer.data.writing import esri, netcdf
from explorer.errors import UsageError
from explorer.model.measurements.prediction import Places, Predictor
from explorer.progress import Progress
from rbfcore.errors import RefusalError
from rbfcore.toolkit.arrays import Array


@dataclass(frozen=True)
class Target:
    """The points or the grid at which the fit is wanted."""

    at: Places
    notes: list[str]
    kinds: tuple[str, ...]
    """For each coordinate its kind of date, or "" if it is a plain number."""
    joined: Points | None = None


def is_raster(path: Path | None) -> bool:
    return suffix_of(path) in GRIDS


def std_path(path: Path) -> Path:
    """The file for the standard errors beside an ESRI grid, which holds just one quantity."""
    return path.with_stem(f"{path.stem}-std")


def target_of(options: argparse.Namespace, problem: Problem) -> Target | None:
    data = problem.data
    if options.at:
        how = options.join, problem.first, problem.named, options.nodata
        try:
            found = read_points(options.at.name, read_bytes(options.at), data, *how)
        except RefusalError as error:
            raise UsageError(f"--at: {error}") from None
        return Target(found.points, found.notes, found.kinds, found if options.join else None)
    if not (options.grid or options.cell or options.out):
        return None
    axes = rasters.grid_axes(data, options.extent, options.cell, options.grid)
    notes = [esri.check(data, axes)] if suffix_of(options.out) == ".asc" else []
    if not options.grid:
        notes.append(f"The grid has {' × '.join(f'{len(axis):,}' for axis in axes)} points.")
    return Target(axes, list(filter(None, notes)), writing.date_kinds(data.dates, axes))


def write(path: Path | None, predictor: Predictor, target: Target, progress: Progress) -> None:
    if path and is_raster(path):
        _write_raster(path, predictor, list(target.at), progress)
        return
    with writing.output(path) as file:
        joined = target.joined
        blocks = (
            [joined.joined(predictor.layers(target.at))]
            if joined
            else predictor.rows(target.at, target.kinds)
        )
        for rows in blocks:
            with progress.paused():
                writing.write_csv(file, rows, delimiter_of(path))


def _write_raster(path: Path, predictor: Predictor, axes: list[Array], progress: Progress) -> None:
    layers = predictor.layers(axes)
    progress.stage("Writing")
    if suffix_of(path) == ".nc":
        writing.write_bytes(path, netcdf.content(predictor.data, axes, layers))
        return
    for own, values in zip((path, std_path(path)), layers.values(), strict=False):
        with writing.output(own) as file:
            file.writelines(esri.lines(predictor.data, axes, values))
        if projection := esri.projection(predictor.data, axes):
            _write_projection(own.with_suffix(".prj"), projection, progress)
    if predictor.with_std:
        progress.note(f"The standard errors are in {std_path(path)}.")


def _write_projection(path: Path, projection: str, progress: Progress) -> None:
    """Write a .prj file, but never over one, which may belong to a shapefile of the same name."""
    if not path.exists():
        writing.write_bytes(path, projection.encode())
        progress.note(f"{path} gives the coordinate system as WGS 84.")
    elif not path.is_file() or path.read_bytes() != projection.encode():
        progress.note(f"{path} was left as it is. Check that it states longitude and latitude.")
