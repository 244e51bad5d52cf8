"""The scale function that the command's flags ask for."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

import rbfcore
from explorer.commands.fit.problem import Problem
from explorer.data.faults import read_faults
from explorer.data.formula import Formula
from explorer.data.reading import read_bytes
from explorer.errors import UsageError
from explorer.model.measurements.automatic import space_for
from rbfcore import VariablyScaled
from rbfcore.scales import Faults
from rbfcore.toolkit.fits import Measurements, findings, with_best_strength
from rbfcore.toolkit.registries import as_transform


def with_scale(problem: Problem, options: argparse.Namespace) -> Problem:
    """Give the problem the scale function of `--faults` or `--scale-function`, if there is one."""
    if options.faults is None and options.scale_function is None:
        return problem
    flag, data = "--faults" if options.faults is not None else "--scale-function", problem.data
    if data.dim > 2:
        raise UsageError(f"{flag} takes one or two coordinates, but the data have {data.dim}.")
    if problem.scenario or isinstance(problem.kernel, VariablyScaled):
        raise UsageError(
            f"This scenario has a scale function or a kind of fit of its own. Leave {flag} out."
        )
    if options.scale_function is not None:
        return replace(problem, scale=Formula(options.scale_function, data.dim))
    if options.faults != "auto":
        path = Path(options.faults)
        return replace(problem, scale=Faults(read_faults(path.name, read_bytes(path), data)))
    found = rbfcore.scales.detect(*_measurements(problem).fitted()[:2])
    scale = replace(found, strength=1.0) if found else None
    return replace(problem, scale=scale, notes=(*problem.notes, findings(found)))


def best_strength(problem: Problem) -> float:
    """The likeliest strength for the problem's scale function."""
    assert problem.scale
    data, given = problem.data, _measurements(problem)
    lengths = np.ptp(data.region.bounds, axis=0) if problem.rescaled else None
    given = replace(given, sites=data.geography.places(given.sites))
    return with_best_strength(given, space_for(data, problem.scale, lengths)).strength


def _measurements(problem: Problem) -> Measurements:
    sites, values, _ = problem.data.merged
    return Measurements(sites, values, 1.0, as_transform(problem.transform))
