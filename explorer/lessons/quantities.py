"""These are the quantities of a scenario that a lesson may quote, by name."""

from collections import deque
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

import rbfcore
from explorer.lessons import equations
from explorer.model import problem
from explorer.model.grid import Grid, grid_on
from explorer.model.measurements import automatic, selection
from explorer.model.pictures import plane
from explorer.model.pictures.surface import condition, final_grid
from explorer.model.results import NotApplicableError
from explorer.model.scheduling import cost, fits
from explorer.state.choices import CRITERIA
from explorer.state.scenario import Scenario
from explorer.tabs.complex.compute import point
from explorer.tabs.convergence.compute import Series, study
from explorer.tabs.kernel.compute import decay, matrix
from explorer.tabs.overview.compute import cardinal, norm
from explorer.tabs.shape.compute import luh
from rbfcore import Interpolant
from rbfcore.toolkit.analysis import Diagnostic
from rbfcore.toolkit.arrays import Array, digits_of, mean_size

Quantity = Callable[[Scenario, int | None], Diagnostic]
"""It takes a scenario, and the number of points on a side of the grid, or None for the page's."""


def _grid(scenario: Scenario, side: int | None, work: cost.Work | None = None) -> Grid:
    return grid_on(scenario.region, side) if side else final_grid(scenario, work)


def _error(norm: float, scenario: Scenario, side: int | None) -> Diagnostic:
    if scenario.data:
        raise NotApplicableError("Measurements have no true function.")
    fit, grid = fits.verified(scenario), _grid(scenario, side)
    points = grid.points[grid.inside] if norm == 2 else grid.points
    errors = fit(points) - problem.truth(scenario, points)
    if np.isnan(errors).any():
        raise NotApplicableError("In places, too few sites carry weight.")
    size = mean_size(errors, norm)
    noise = 10.0**-fit.report.digits * np.abs(problem.data(scenario)).max()
    return Diagnostic(size, digits_of(noise, size) if fit.report.digits else 0)


def _estimated(norm: float, value: Array, error: Array) -> Diagnostic:
    size = mean_size(value, norm)
    return Diagnostic(size, digits_of(mean_size(error, norm), size))


def _power(scenario: Scenario, side: int | None) -> Diagnostic:
    points = _grid(scenario, side, cost.POWER).points
    return _estimated(np.inf, *fits.verified(scenario).power(points, return_error=True))


def _loocv(norm: float, scenario: Scenario, side: int | None) -> Diagnostic:
    return _estimated(norm, *fits.verified(scenario).loocv(return_error=True))


def _of_inverse(measure: Callable[[Interpolant, Scenario, Array], float]) -> Quantity:
    """Make a quantity of a measure that is as accurate as the fit's cardinal functions."""

    def quantity(scenario: Scenario, side: int | None) -> Diagnostic:
        fit = fits.verified(scenario)
        value = measure(fit, scenario, _grid(scenario, side, cost.LEBESGUE).points)
        return Diagnostic(float(value), fit.report.cardinal_digits)

    return quantity


def _value(scenario: Scenario, side: int | None) -> Diagnostic:
    fit = fits.verified(scenario)
    return Diagnostic(float(fit([plane.probe(scenario)])[0]), fit.report.digits)


def _overshoot(scenario: Scenario, side: int | None) -> Diagnostic:
    if scenario.whole_region.dim > 2 or scenario.transform != "none":
        raise NotApplicableError("This scenario has no such number.")
    fit, y = fits.verified(scenario), problem.data(scenario)
    values = fit(_grid(scenario, side).points)
    beyond = np.nanmax([values - y.max(), y.min() - values], initial=0)
    return Diagnostic(float(beyond), fit.report.digits)


def _beside_jump(scenario: Scenario, side: int | None) -> Diagnostic:
    """Measure the largest error outside the gap with the jump. Inside, it is the jump's height."""
    if scenario.dim != 1 or scenario.data:
        raise NotApplicableError("This needs a function of one variable.")
    fit, points = fits.verified(scenario), _grid(scenario, side).points
    x = np.sort(problem.nodes(scenario), axis=0)
    jump = np.abs(np.diff(problem.truth(scenario, x))).argmax()
    points = points[((points <= x[jump]) | (points >= x[jump + 1]))[:, 0]]
    return Diagnostic(
        mean_size(fit(points) - problem.truth(scenario, points), np.inf), fit.report.digits
    )


def _cardinal(fit: Interpolant, scenario: Scenario, points: Array) -> float:
    # A grid may miss the peak at the node.
    points = np.vstack([points, fit.sites])
    return np.nanmax(np.abs(fit.cardinal(points, cardinal.chosen_node(scenario))))


def _to_digits(measure: Callable[[Scenario], float | None], digits: int = 15) -> Quantity:
    """Make a quantity of a measure that is known to be right to this many digits."""

    def quantity(scenario: Scenario, side: int | None) -> Diagnostic:
        if (value := measure(scenario)) is None:
            raise NotApplicableError("This scenario has no such number.")
        return Diagnostic(float(value), digits)

    return quantity


def _nearest_pole(scenario: Scenario) -> float | None:
    poles = next(plane.poles(scenario)).inside
    return np.abs(poles).min() if len(poles) else None


def _complex_size(scenario: Scenario, side: int | None) -> Diagnostic:
    found = next(point.slow(scenario))
    return Diagnostic(found.largest, found.digits)


def _decay(scenario: Scenario) -> float:
    found = next(decay(scenario))
    logs, radii = found.curves[-1].logs, found.log_radii
    return (logs[-1] - logs[-2]) / (radii[-1] - radii[-2])


def _autofit(scenario: Scenario) -> float | None:
    if not scenario.data:
        return None
    return fits.held_out(scenario.changed(**automatic.choose(scenario).changes)).rms


def _negative(scenario: Scenario) -> int:
    found = next(matrix(scenario))
    return int(np.sum(found.eigenvalues < -found.noise))


def _lifted_separation(scenario: Scenario) -> float:
    return rbfcore.separation_distance(problem.kernel_system(scenario).lifted)


def _blank_share(scenario: Scenario) -> float:
    return float(np.isnan(fits.verified(scenario)(final_grid(scenario).points)).mean())


@lru_cache(maxsize=2)
def _series(scenario: Scenario) -> Series:
    return deque(study(scenario), 1)[0].series[0]


def _chosen(criterion: str, scenario: Scenario) -> float:
    return selection.select(scenario, criterion).epsilon


QUANTITIES: dict[str, Quantity] = {
    "rms_error": partial(_error, 2),
    "max_error": partial(_error, np.inf),
    "loocv": partial(_loocv, 2),
    "loocv_max": partial(_loocv, np.inf),
    "held_out": _to_digits(lambda s: fits.held_out(s).rms, 3),
    "coverage": _to_digits(lambda s: fits.held_out(s).coverage, 2),
    "autofit": _to_digits(_autofit, 3),
    "overshoot": _overshoot,
    "error_beside_jump": _beside_jump,
    "blank_share": _to_digits(_blank_share, 2),
    "value": _value,
    "power": _power,
    "condition": _of_inverse(lambda fit, s, p: condition(s, fit)),
    "native_norm": _of_inverse(lambda fit, s, p: fit.native_norm()),
    "norm_share": _to_digits(lambda s: next(norm.split(s)).present, 2),
    "coefficient": _of_inverse(lambda fit, s, p: np.abs(fit.coefficients).max()),
    "lebesgue": _of_inverse(lambda fit, s, p: fit.lebesgue(p).max()),
    "cardinal": _of_inverse(_cardinal),
    "n": _to_digits(lambda s: len(problem.nodes(s))),
    "fill": _to_digits(lambda s: problem.spacing(s)[0], 4),
    "separation": _to_digits(lambda s: problem.spacing(s)[1]),
    "lifted_separation": _to_digits(_lifted_separation),
    "negative_eigenvalues": _to_digits(_negative),
    "digits": _to_digits(lambda s: fits.verified(s).report.digits),
    "smoothing": _to_digits(lambda s: np.median(fits.verified(s).report.smoothing), 3),
    "rank": _to_digits(lambda s: fits.verified(s).report.rank),
    "nonzero_share": _to_digits(lambda s: fits.verified(s).report.nonzero_share),
    "poles": _to_digits(lambda s: len(next(plane.poles(s)).inside)),
    "nearest_pole": _to_digits(_nearest_pole, 8),
    "complex_size": _complex_size,
    "origin_order": _to_digits(lambda s: next(plane.poles(s)).origin_order),
    "determinant_order": _to_digits(lambda s: next(plane.poles(s)).determinant_order),
    "decay": _to_digits(_decay, 2),
    "rate": _to_digits(lambda s: _series(s).fitted, 2),
    "last_error": _to_digits(lambda s: _series(s).rows[-1]["rms_error"], 3),
    "luh_c": _to_digits(lambda s: luh.curve(s).best[0], 7),
    **{f"epsilon_{name}": _to_digits(partial(_chosen, name), 3) for name in CRITERIA},
    **equations.QUANTITIES,
}
