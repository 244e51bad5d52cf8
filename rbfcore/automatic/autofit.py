"""`autofit`: its door, and what it says."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rbfcore.arrays import as_points, as_values
from rbfcore.automatic.choice import choose
from rbfcore.automatic.model import Model
from rbfcore.blocks import Layout
from rbfcore.errors import InputError, TooFewSitesError
from rbfcore.interpolant import Interpolant
from rbfcore.kernels import kernel
from rbfcore.kernels.spherical import Spherical
from rbfcore.measurements import Measurements, shares_of
from rbfcore.report import warn_of_few_digits
from rbfcore.solvers.auto import DENSE_LIMIT
from rbfcore.solvers.patches import MAX_DIM
from rbfcore.transforms import as_transform
from rbfcore.validation import validated

MIN_SITES = 4
# Up to this many sites, digits beyond those of doubles are cheap.
_MAX_ESCALATED = 600
# Past three dimensions there are no local fits. These many sites are fitted, and compared on.
_MAX_GLOBAL, _MAX_COMPARED = 6000, 2000


def autofit(
    x: ArrayLike,
    y: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    transform: Literal["log", "sqrt"] | None = None,
    spherical: bool = False,
) -> Interpolant:
    """Fit measurements with a kernel, ε, anisotropy and smoothing that are chosen from them.

    Matérn, Gaussian and polyharmonic kernels each get the parameters of greatest restricted
    likelihood [1]_. The Bayesian information criterion decides whether the axes get their own
    lengths, and in 2D a direction, and names a kernel. Another replaces it only if its error on
    held-out sites is less by a standard error. The same rule decides whether sites in tracks or
    clusters are reduced to block medians. Sites are held out as in `cross_validate`. Tracks may
    then get more smoothing, if that better predicts whole stretches of them.

    Parameters
    ----------
    x : array_like, shape (N, d)
        The sites, which may repeat. Past three dimensions, a sample of 6,000 is fitted.
    y : array_like, shape (N,)
        The values.
    weights : array_like, shape (N,), optional
        1/σ² for measurement errors σ, to within a common factor, which is estimated.
    transform : {"log", "sqrt"}, optional
        As in `fit`.
    spherical : bool, default False
        The sites are (longitude, latitude) in degrees. On the sphere there is no anisotropy.

    Returns
    -------
    Interpolant
        Its `report.notes` say what was chosen, and `report.held_out` has the error.

    Raises
    ------
    rbfcore.errors.TooFewSitesError
        For fewer than four distinct sites.

    References
    ----------
    .. [1] H. D. Patterson and R. Thompson, Biometrika 58 (1971).

    Examples
    --------
    >>> import numpy as np, rbfcore
    >>> x = rbfcore.points.halton(200, dim=2)
    >>> y = np.sin(12 * x[:, 0]) + x[:, 1] + np.random.default_rng(0).normal(0, 0.1, 200)
    >>> s = rbfcore.autofit(x, y)
    >>> type(s.kernel).__name__, round(s.report.held_out.rms, 1)
    ('Anisotropic', 0.1)
    """
    given = checked(x, y, weights, transform, spherical)
    model, notes = chosen(given, spherical), list[str]()
    n, dim = given.sites.shape
    if dim > MAX_DIM and n > _MAX_GLOBAL:
        given = _sample(given, _MAX_GLOBAL)
        notes.append(f"Past {MAX_DIM} dimensions it fits a sample of {_MAX_GLOBAL:,} of the sites.")
    own = model.applied(given)
    s = model.fit(own, method_for(len(own.fitted(model.kernel)[0])))
    held_out = s.report._held_out = validated(s, Layout(given.sites, spherical))
    notes[:0] = [
        f"autofit chose {model.description}.",
        f"Its held-out error is {held_out.rms:.4g} (RMS, {held_out.description}).",
    ]
    if held_out.std_factor != 1:
        notes.append(held_out.correction)
    s.report._notes = (*notes, *s.report._notes)
    warn_of_few_digits(s.report)
    return s


def checked(
    x: ArrayLike, y: ArrayLike, weights: ArrayLike | None, transform: str | None, spherical: bool
) -> Measurements:
    """With each site's share of the smoothing, whose median is 1."""
    sites = as_points(x, "The sites")
    if len(np.unique(sites[: 100 * MIN_SITES], axis=0)) < MIN_SITES > len(np.unique(sites, axis=0)):
        message = f"Too few sites to choose a fit: it needs {MIN_SITES} distinct ones."
        raise TooFewSitesError(message, needed=MIN_SITES)
    values = as_values(y, len(sites))
    if values.size > len(sites):
        raise InputError("autofit chooses for one column of values. Call it for each.")
    if spherical:
        Spherical(kernel("linear")).matrix(sites, sites[:1])
    shares = 1.0 if weights is None else shares_of(weights, len(sites))
    return Measurements(sites, values.ravel(), shares, as_transform(transform))


def chosen(given: Measurements, spherical: bool) -> Model:
    if not np.ptp(given.fitted()[1]):
        return Model(kernel("linear"), 1.0, on_sphere=spherical)
    if given.sites.shape[1] > MAX_DIM:
        given = _sample(given, _MAX_COMPARED)
    return choose(given, Layout(given.sites, spherical), spherical)


def method_for(n: int) -> str:
    """Measurements do not need ten digits, so those are not waited for."""
    return "direct" if _MAX_ESCALATED < n <= DENSE_LIMIT else "auto"


def _sample(given: Measurements, most: int) -> Measurements:
    return given.without(np.random.default_rng(0).permutation(len(given.sites))[most:])
