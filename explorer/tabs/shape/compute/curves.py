"""Further curves of the error against ε: for other N, and by Contour-Padé."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial import polynomial

from explorer.model import methods, problem
from explorer.model.kinds import kind_of
from explorer.model.measurements.selection import sample_points, study_system
from explorer.model.pictures import plane
from explorer.model.pictures.rows import fitted_row
from explorer.model.results import NotApplicableError, Result
from explorer.notation import number
from explorer.state.scenario import Scenario
from explorer.state.views import Ability
from explorer.tabs.shape.compute.sweep import check, epsilons_of, measured_at
from explorer.tabs.shape.settings import Settings
from rbfcore.errors import RefusalError
from rbfcore.toolkit.analysis import Diagnostics, Row, epsilon_row, error_row

# Each point takes a solve at every sample of the contour.
_MAX_POINTS = 1700
_WITHOUT_TRUTH = "loocv", "power"


@dataclass(frozen=True, eq=False)
class Curves(Result):
    sizes: dict[int, list[Row]]
    pade: list[Row]
    rational: list[Row]
    """These rows give the size of the part that has the poles."""
    remark: str


def curves(scenario: Scenario) -> Iterator[Curves]:
    check(scenario)
    own, (pade, rational, remark) = Settings.of(scenario), _by_contour(scenario)
    sizes, points = dict[int, list[Row]](), measured_at(scenario)
    if own.sizes and scenario.nodes == "edited":
        remark = "nodes that were placed by hand have one N"
    for n in own.sizes if scenario.nodes != "edited" else ():
        each = scenario.changed(n=int(n))
        rows = sizes.setdefault(len(problem.nodes(each)), [])
        if rows:
            continue  # Two sizes have snapped to the same grid.
        for epsilon in epsilons_of(scenario)[1][:: 2 if n > 100 else 1]:
            rows.insert(0, _row(each, epsilon, points))
            yield Curves(
                {k: list(v) for k, v in sizes.items()}, pade, rational, remark, provisional=True
            )
    yield Curves(sizes, pade, rational, remark)


def _row(scenario: Scenario, epsilon: float, points: np.ndarray) -> Row:
    if not kind_of(scenario).can(Ability.SYSTEM_OF_VALUES):
        return fitted_row(scenario.changed(epsilon=epsilon, method=methods.AUTO), points)
    system, data = study_system(scenario).with_epsilon(epsilon), problem.data(scenario)[:, None]
    if Settings.of(scenario).measure in _WITHOUT_TRUTH:
        few, by_gcv = sample_points(scenario, few=True), scenario.smoothing is None
        return epsilon_row(system, data, methods.AUTO, by_gcv, points, None, few)
    fitted = partial(Diagnostics, system, data, methods.AUTO, scenario.smoothing is None)
    return {
        "epsilon": epsilon,
        **error_row(fitted, points, problem.truth(scenario, points)[:, None], False),
    }


def _by_contour(scenario: Scenario) -> tuple[list[Row], list[Row], str]:
    if not Settings.of(scenario).pade:
        return [], [], ""
    if Settings.of(scenario).measure in _WITHOUT_TRUTH:
        return [], [], "Contour-Padé has a curve for the true error only"
    points = measured_at(scenario)[:_MAX_POINTS]
    try:
        found = plane.epsilon_plane(scenario, None).pade(problem.data(scenario), points)
    except (NotApplicableError, RefusalError) as error:
        return [], [], f"no Contour-Padé: {error}"
    epsilon = np.geomspace(epsilons_of(scenario)[0][0], 0.9 * found.radius, 80)
    w = (epsilon / found.radius) ** 2
    rests = [polynomial.polydiv(each, found.denominator)[1] for each in found.numerator]
    parts = np.array([polynomial.polyval(w, each) for each in rests]) / polynomial.polyval(
        w, found.denominator
    )

    def rows(values: np.ndarray) -> list[Row]:
        rms, largest = np.sqrt(np.mean(values**2, axis=0)), np.abs(values).max(axis=0)
        return [
            {"epsilon": e, "rms_error": a, "max_error": b}
            | {"rms_error_digits": int(a > c), "max_error_digits": int(b > c)}
            for e, a, b, c in zip(epsilon, rms, largest, found.error(epsilon), strict=True)
        ]

    degree = 2 * len(found.denominator) - 2
    remark = f"contour of radius {number(found.radius, 2)}, "
    remark += (
        f"r(ε) with a denominator of degree {degree}" if degree else "no pole inside, so r(ε) = 0"
    )
    errors = found(epsilon) - problem.truth(scenario, points)[:, None]
    return rows(errors), rows(parts) if degree else [], remark
