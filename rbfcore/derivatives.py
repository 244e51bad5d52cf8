"""Operators applied to a fit."""

from typing import Any

import numpy as np

from rbfcore.arrays import Array
from rbfcore.errors import NotSmoothError, UndefinedError
from rbfcore.functionals import Functionals, require_derivatives

_TRUSTED = 1e-3


def applied(s: Any, functionals: Functionals) -> tuple[Array, Array, bool]:
    """For an `Interpolant`: the values, their errors, and whether those leave a few digits."""
    system, order = s._system, functionals.order
    if order <= 1 and (not order or _has_only_gradient(s)):
        return _from_gradient(s, functionals)
    if s._transform:
        raise UndefinedError(
            "A fit of transformed values gives only first derivatives. Fit the values themselves.",
            quantity="derivative",
        )
    own = 0 if system.centres else system.order
    way = " `gradient` gives the mean of the slopes at a corner." * (order == 1)
    subject = "That derivative" + " of this symmetric collocation" * bool(own)
    require_derivatives(system.kernel, system.sites.shape[1], order + own, subject, way)
    balanced, factors = functionals.balanced(system.kernel, system.length)
    value, error = s._analysis.apply(balanced)
    sizes = np.maximum(np.abs(value).max(axis=0, initial=0), _TRUSTED * np.abs(s._data).max(axis=0))
    trusted = bool((error <= _TRUSTED * sizes).all())
    return s._shaped(value / factors[:, None]), s._shaped(error / factors[:, None]), trusted


def _has_only_gradient(s: Any) -> bool:
    if not s.kernel.radial.smoothness:
        return False
    try:
        s.kernel.jacobian(s.sites.shape[1])
    except NotSmoothError:
        return True
    return bool(s._transform) or s._solution.only_gradient


def _from_gradient(s: Any, functionals: Functionals) -> tuple[Array, Array, bool]:
    """The error is judged from the values' digits, and the nearest sites."""
    p, table, system = functionals.points, functionals.coefficients, s._system
    values = s(p)
    parts = [values[:, None], s.gradient(p)] if functionals.order else [values[:, None]]
    total = np.einsum("mk,mk...->m...", table, np.concatenate(parts, axis=1))
    sizes = np.abs(table[:, 0])
    if functionals.order:
        span = np.linalg.norm(np.ptp(system.sites, axis=0)) or 1.0
        steepness = system.diameter / system.separation / span
        sizes = sizes + steepness * np.abs(table[:, 1:]).sum(axis=1)
    scale = np.maximum(np.abs(values), np.abs(s._measurements.values).max(axis=0))
    error = (scale.T * sizes).T * (10.0**-s.report.digits if s.report.digits else np.inf)
    return total, error, s.report.digits >= 3
