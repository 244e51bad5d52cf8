"""Luh's MN curve for a scenario, and whether his theorem covers it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

import rbfcore
from explorer.model import problem
from explorer.model.kinds import kind_of
from explorer.model.results import NotApplicableError, Result
from explorer.notation import number
from explorer.state.groups import FIT
from explorer.state.scenario import Scenario, fields_in
from explorer.state.views import Ability
from explorer.tabs.shape.settings import Settings
from rbfcore.domains import Simplex
from rbfcore.errors import RefusalError
from rbfcore.toolkit.arrays import Array

_BETAS = {"multiquadric": 1.0, "inverse_multiquadric": -1.0, "inverse_quadratic": -2.0}


@dataclass(frozen=True, eq=False)
class MnCurve(Result):
    log_c: Array
    log_mn: Array
    best: tuple[float, float]
    """This is the minimiser, and log₁₀ MN there."""
    present: float | None
    """This is the present c = 1/ε."""
    degree: int
    covered: bool
    verdict: str
    others: dict[str, Array]
    """These are the curves of log₁₀ MN for smaller δ, by label."""


def beta(scenario: Scenario) -> float:
    """Return the control's β, which follows the kernel until it is moved."""
    own = _kernel_beta(scenario)
    moved = Settings.of(scenario).beta
    return moved if moved is not None else 1.0 if own is None else own


def curve(scenario: Scenario) -> MnCurve:
    given = Settings.of(scenario)
    try:
        luh = rbfcore.Luh(scenario.dim, beta(scenario), given.sigma, given.b0, given.delta)
        own = _simplex_degree(scenario)
        degree = own if own is not None and own in luh.degrees else luh.degrees[0]
        best = luh.minimiser(degree)
    except RefusalError as error:
        raise NotApplicableError(str(error), "Use β = 1 and the usual δ", **_DEFAULT) from None
    finer = {}
    for delta in (given.delta / k for k in (2, 4, 8) if given.deltas == "several"):
        each = rbfcore.Luh(scenario.dim, beta(scenario), given.sigma, given.b0, delta)
        finer[f"δ = {number(delta, 2)}, l = {each.degrees[0]}"] = each
    last = max([best, *(each.minimiser(each.degrees[0]) for each in finer.values())])
    c = np.geomspace(best / 30, 3 * last, 200)
    others = {label: each.log10_mn(c, each.degrees[0]) for label, each in finer.items()}
    gap = _gap(scenario, luh)
    verdict = (
        f"The theorem does not cover this scenario, so the curve is only advice: it needs {gap}."
        if gap
        else f"The theorem covers this scenario. Its bound is least at ε = {number(1 / best)}."
    )
    least = best, float(luh.log10_mn(best, degree))
    present = 1 / scenario.epsilon if scenario.epsilon else None
    return MnCurve(
        np.log10(c), luh.log10_mn(c, degree), least, present, degree, not gap, verdict, others
    )


def covered(scenario: Scenario) -> dict[str, Any]:
    """Return the changes that lead to a scenario which the theorem covers."""
    dim = scenario.dim
    luh = rbfcore.Luh(dim, 1, Settings.of(scenario).sigma, Settings.b0, Settings.delta)
    degree = luh.degrees[-1]
    return {
        **{name: getattr(Scenario, name) for name in fields_in(FIT, "beta", "b0", "delta")},
        "dim": dim,
        "domain": "small_interval" if dim == 1 else "small_triangle",
        "function": "sinc",
        "nodes": "simplex",
        "n": math.comb(degree + dim, dim),
        "epsilon": float(f"{1 / luh.minimiser(degree):.3g}"),
    }


_DEFAULT: dict[str, Any] = {"beta": 1.0, "b0": Settings.b0, "delta": Settings.delta}


def _kernel_beta(scenario: Scenario) -> float | None:
    if scenario.kernel == "generalized_multiquadric":
        return 2 * dict(scenario.options).get("beta", scenario.kernel_specs["beta"].default)
    return _BETAS.get(scenario.kernel)


def _simplex_degree(scenario: Scenario) -> int | None:
    if scenario.data:
        return None
    if scenario.nodes != "simplex" and (scenario.nodes, scenario.dim) != ("uniform", 1):
        return None
    n, dim = len(problem.nodes(scenario)), scenario.dim
    return next(k for k in range(n) if math.comb(k + dim, dim) >= n)


def _gap(scenario: Scenario, luh: rbfcore.Luh) -> str:
    """Name the first hypothesis of the theorem that fails, or return ""."""
    region, (least, most), degree = scenario.region, luh.diameters, _simplex_degree(scenario)
    diameter = pdist(region.vertices if isinstance(region, Simplex) else region.bounds).max()
    changed = (
        scenario.scale != "none" or scenario.stencil != "none" or "p" in dict(scenario.options)
    )
    own_degree = scenario.degree in (None, max(math.ceil(luh.beta / 2), 0) - 1)
    hypotheses = {
        f"the plain multiquadric of β = {number(luh.beta)}": (
            _kernel_beta(scenario) == luh.beta and not changed and scenario.epsilon > 0
        ),
        "the even points of a simplex": degree is not None,
        f"a simplex of diameter {number(least, 2)} to {number(most, 2)}": least <= diameter <= most,
        f"points of degree {luh.degrees[0]} to {luh.degrees[-1]}": (degree or 0) in luh.degrees,
        "f in E_σ, as the band-limited sinc is": scenario.function == "sinc",
        "interpolation of exact data, with the kernel's own polynomials": (
            own_degree and not scenario.noise and kind_of(scenario).can(Ability.ERROR_BOUND)
        ),
    }
    return next((name for name, holds in hypotheses.items() if not holds), "")
