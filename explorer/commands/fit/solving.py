"""From the command's problem to its fit, with the choices that were left open."""

from dataclasses import replace

import numpy as np

import rbfcore
from explorer.commands.fit.problem import Problem, settings_of
from explorer.commands.fit.scaling import best_strength
from explorer.errors import UsageError
from explorer.model import methods
from explorer.model.kinds import kind_of
from explorer.model.measurements import automatic
from explorer.model.problem import scale_function
from explorer.progress import Progress
from explorer.state.scenario import Scenario
from rbfcore import Interpolant, Kernel
from rbfcore.errors import UnisolvenceError
from rbfcore.toolkit import costs
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.fits import Measurements, System
from rbfcore.toolkit.geometry import as_widths
from rbfcore.toolkit.registries import TRANSFORMS, as_transform

# The search for ε makes dozens of fits. It uses extended precision if a flat fit takes no longer.
_TRIAL_SECONDS = 1.0


def fit_of(problem: Problem, progress: Progress) -> tuple[Problem, Interpolant, list[str]]:
    """Give the problem with all its settings chosen, its fit, and notes on those settings.

    The first note describes the fit.
    """
    if scenario := problem.scenario:
        progress.stage("Fitting")
        kind = kind_of(scenario)
        return problem, kind.fit(scenario), [f"{_kernel_words(problem)}, {kind.words(scenario)}."]
    description, notes = "", tuple[str, ...]()
    if problem.automatic:
        progress.stage("Choosing a fit")
        problem, description, notes = _with_autofit(problem)
    elif problem.scale:
        progress.stage("Choosing the strength")
        strength = best_strength(problem)
        kernel = rbfcore.VariablyScaled(problem.kernel, problem.scale, strength)
        problem = replace(problem, kernel=kernel)
        notes = (f"The likeliest strength of the scale function is {strength:g}.",)
    try:
        if problem.seeks_epsilon and not problem.kernel.radial.scale_free:
            progress.stage("Choosing ε")
            problem, more = _with_best_epsilon(problem)
            notes += more
        progress.stage("Fitting")
        fit = _fitted(problem)
    except UnisolvenceError as error:
        advice = "Here that is --kernel gaussian or --degree 0"
        if problem.data.dim > 1:
            advice += f"; or fit along the sites, with --coords {problem.data.coordinates[0]}"
        raise UsageError(f"{error} {advice}.") from None
    if not description:
        smoothing = np.median(fit.report.smoothing)
        description = f"{_kernel_words(problem)}, degree {problem.degree}"
        description += f", smoothing {smoothing:.6g}."
    if problem.transform:
        description += f" The {TRANSFORMS[problem.transform].label} of the values is fitted."
    return problem, fit, [description, *notes]


def _fitted(problem: Problem) -> Interpolant:
    sites, values, _ = problem.data.samples(problem.keeps_all)
    return rbfcore.fit(
        sites,
        values,
        problem.kernel,
        problem.degree,
        problem.smoothing,
        problem.centres,
        problem.method,
        weights=problem.data.weights(problem.smoothed),
        transform=problem.transform,
        block=problem.block,
    )


def _kernel_words(problem: Problem) -> str:
    """Name the kernel, with its ε if that matters."""
    kernel = problem.kernel
    if kernel.radial.scale_free:
        return kernel.radial.label
    unit = " a day" if any(problem.data.dates) else ""
    return f"{kernel.radial.label}, ε = {kernel.epsilon:.6g}{unit}"


def _with_autofit(problem: Problem) -> tuple[Problem, str, tuple[str, ...]]:
    """Give the problem with the settings that `autofit` chooses, their description, and notes."""
    before = problem.saved or Scenario()
    kept = {"transform": problem.transform or "none"}
    # A scenario with data cannot hold the named scale functions of the test domains.
    own_scale = problem.scale or (None if before.data else scale_function(before))
    if before.data and before.scale != Scenario.scale:
        fields = *automatic.SCALE_FIELDS, *automatic.DISTANCE_FIELDS
        kept |= {name: getattr(before, name) for name in fields}
    start = Scenario().changed(data=problem.data).changed(**kept)
    chosen = automatic.choose(start, own_scale)
    method = {} if problem.method == methods.AUTO else {"method": problem.method}
    after = start.changed(**chosen.changes | method)
    notes = *automatic.overridden(before, after), *chosen.cautions
    settings = settings_of(after)
    if own_scale:
        settings["kernel"] = rbfcore.VariablyScaled(settings["kernel"], own_scale, chosen.strength)
    return replace(problem, **settings), chosen.description, notes


def _with_best_epsilon(problem: Problem) -> tuple[Problem, tuple[str, ...]]:
    sites, values, _ = problem.data.samples(problem.keeps_all)
    widths = None if problem.block is None else as_widths(problem.block, problem.data.dim)
    sites, values, _ = Measurements(
        sites, values, 0, as_transform(problem.transform), widths
    ).fitted()
    kernel, degree = problem.kernel, problem.degree
    # Each of the search's many solves would start the progress bar again.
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
    return methods.AUTO if costs.extended_takes_at_most(flat, _TRIAL_SECONDS) else methods.DIRECT
