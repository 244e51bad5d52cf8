"""Operators applied to a fit."""

from typing import NamedTuple

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.assembly.functionals import Functionals, require_derivatives
from rbfcore.errors import NotSmoothError, UndefinedError
from rbfcore.quantities.fitted import Fitted
from rbfcore.report import FEW_DIGITS, Report
from rbfcore.solvers.base import HIGHER_DERIVATIVES

_TOLERANCE = 10.0**-FEW_DIGITS


class Applied(NamedTuple):
    value: Array
    error: Array
    is_reliable: bool
    """Whether the errors leave a few digits."""


def applied(fitted: Fitted, functionals: Functionals, report: Report, quantity: str) -> Applied:
    """Apply functionals to a fit. A refusal names the `quantity` that was asked for."""
    system, order = fitted.system, functionals.order
    if order == 0 or (order == 1 and _has_only_gradient(fitted)):
        return _from_gradient(fitted, functionals, report.digits)
    if fitted.transform:
        raise UndefinedError(
            "A fit of transformed values gives only first derivatives. Fit the values themselves.",
            quantity=quantity,
        )
    subject, needed, way_out = "That derivative", order, ""
    if system.order and not system.centres:
        subject, needed = f"{subject} of this symmetric collocation", order + system.order
    if order == 1:
        way_out = " `gradient` gives the mean of the slopes at a corner."
    require_derivatives(system.kernel, system.sites.shape[1], needed, subject, way_out)
    if reason := fitted.analysis.lacks.get(HIGHER_DERIVATIVES):
        raise UndefinedError(reason, quantity=quantity)
    balanced, factors = functionals.balanced(system.kernel, system.length)
    value, error = fitted.analysis.apply(balanced)
    floor = _TOLERANCE * np.abs(fitted.data).max(axis=0)
    sizes = np.maximum(np.abs(value).max(axis=0, initial=0), floor)
    return Applied(
        fitted.shaped(value / factors[:, None]),
        fitted.shaped(error / factors[:, None]),
        bool((error <= _TOLERANCE * sizes).all()),
    )


def _has_only_gradient(fitted: Fitted) -> bool:
    kernel = fitted.system.kernel
    if not kernel.radial.smoothness:
        return False
    try:
        kernel.jacobian(fitted.system.sites.shape[1])
    except NotSmoothError:
        return True
    return bool(fitted.transform) or HIGHER_DERIVATIVES in fitted.analysis.lacks


def _from_gradient(fitted: Fitted, functionals: Functionals, digits: int) -> Applied:
    """Combine values and gradient.

    An error δ in the values can change over the least distance q between sites, so that of a slope
    is taken as δ/q.
    """
    p, table, system = functionals.points, functionals.coefficients, fitted.system
    values = fitted.values(p)
    parts, sizes = [values[:, None]], np.abs(table[:, 0])
    if functionals.order:
        parts.append(fitted.gradient(p))
        span = np.linalg.norm(np.ptp(system.sites, axis=0)) or 1.0
        steepness = system.diameter / system.separation / span
        sizes = sizes + steepness * np.abs(table[:, 1:]).sum(axis=1)
    total = np.einsum("mk,mk...->m...", table, np.concatenate(parts, axis=1))
    data = fitted.shaped(fitted.data)
    if fitted.transform:
        data = fitted.transform.inverse(data)
    scale = np.maximum(np.abs(values), np.abs(data).max(axis=0))
    error = (scale.T * sizes).T * (10.0**-digits if digits else np.inf)
    return Applied(total, error, digits >= FEW_DIGITS and not np.isnan(total).any())
