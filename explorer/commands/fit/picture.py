"""The map that the command draws."""

import argparse
from dataclasses import replace

from explorer.commands.fit.problem import Problem
from explorer.data.rasters import bounds_of
from explorer.errors import UsageError
from explorer.model.grid import grid_on
from explorer.model.measurements.data_map import DataMap, Look, data_map
from explorer.model.methods import in_doubles
from explorer.model.problem import slices
from rbfcore import Interpolant
from rbfcore.domains import Box


def map_of(fit: Interpolant, problem: Problem, options: argparse.Namespace) -> DataMap:
    """Compute the map. With more than two coordinates, it is a slice through the middle."""
    data = problem.data
    bounds = bounds_of(data, options.extent)
    if (bounds[0, :2] == bounds[1, :2]).any():
        raise UsageError(
            "For a picture, the extent of the first two coordinates must not be empty."
        )
    region = Box(*map(tuple, bounds[:, :2]))
    held = slices.position(data, tuple(bounds[:, 2:].mean(axis=0)) if options.extent else ())
    side = 501 if in_doubles(fit.report.method) else 101
    if data.dim == 1:
        side = 2001
    look = Look("fit", options.mask or "auto", held, (), problem.transform == "log")
    look = look._replace(rescaled=problem.rescaled)
    found = data_map(fit, data, data.samples(problem.keeps_all), grid_on(region, side), look)
    field, info = found.field, found.field.axes_info
    if options.extent and info.aspect != 1:
        spans = bounds[1] - bounds[0]
        info = replace(info, aspect=min(max(float(spans[0] / spans[1]), 0.2), 5))
    caption = "; ".join(filter(None, [slices.words(data, held), field.caption]))
    field = replace(field, caption=caption, doubtful=fit.report.digits < 3, axes_info=info)
    return replace(found, field=field, region=region)
