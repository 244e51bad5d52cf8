"""`autofit`: the check of its input, the choice of a model, and the final fit."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util.arrays import Array, as_points, as_values
from rbfcore.assembly.measurements import Measurements, shares_of
from rbfcore.assembly.transforms import as_transform
from rbfcore.errors import InputError, TooFewSitesError
from rbfcore.fits.automatic.choice import choose
from rbfcore.fits.automatic.model import Model, Space
from rbfcore.fits.automatic.outcome import Outcome
from rbfcore.fits.automatic.standard import standard_shares, standard_sites, standard_values
from rbfcore.fits.automatic.strength import with_best_strength
from rbfcore.fits.validation import validated
from rbfcore.geometry.blocks import Layout
from rbfcore.interpolant import Interpolant
from rbfcore.kernels import kernel
from rbfcore.kernels.spherical import Spherical
from rbfcore.report import FEW_DIGITS, warn_of_few_digits
from rbfcore.scales.detection import detect, findings
from rbfcore.solvers.auto import DENSE_LIMIT
from rbfcore.solvers.local.patches import MAX_DIM

MIN_SITES = 4
# Up to this many sites, extended precision is cheap.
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
    scale: Callable[[Array], Array] | Literal["auto"] | None = None,
) -> Interpolant:
    """Fit measurements with a kernel, ε, anisotropy and smoothing that are chosen from them.

    Matérn, Gaussian and polyharmonic kernels each get the parameters of greatest restricted
    likelihood [1]_. The Bayesian information criterion decides which axes matter, whether they get
    their own lengths, and in 2D a direction, and names a kernel. Another kernel replaces it only if
    its error on held-out sites is less by a standard error. The same rule decides whether sites in
    tracks or clusters are reduced to block medians. Sites are held out as in `cross_validate`.
    Tracks may then get more smoothing, if that better predicts whole stretches of them.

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
    scale : callable or "auto", optional
        A scale function c, as for `VariablyScaled`. Its strength is chosen by likelihood, and the
        rest is chosen with it. With "auto", `rbfcore.scales.detect` looks for faults, and any that
        it finds are at ``s.kernel.scale``.

    Returns
    -------
    Interpolant
        Its `report.notes` say what was chosen, name outliers, and warn if the fit is hardly better
        than the mean. `report.held_out` has the error. The fit has only as many digits as that
        error makes useful.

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
    given = checked_measurements(x, y, weights, transform, spherical)
    notes = []
    if isinstance(scale, str) and scale == "auto":
        scale = detect(*given.fitted()[:2])
        notes.append(findings(scale))
    outcome = choose_model(given, Space(spherical, scale))
    n, dim = given.sites.shape
    if dim > MAX_DIM and n > _MAX_GLOBAL:
        given = given.without(_beyond_sample(n, _MAX_GLOBAL))
        notes.append(f"Past {MAX_DIM} dimensions it fits a sample of {_MAX_GLOBAL:,} of the sites.")
    s = _fitted(outcome, given)
    held_out = s.report._held_out = validated(s, Layout(given.sites, spherical))
    notes[:0] = [
        outcome.description(),
        f"Its held-out error is {held_out.rms:.4g} (RMS, {held_out.description}).",
        *outcome.cautions(),
    ]
    if held_out.std_factor != 1:
        notes.append(held_out.correction)
    s.report._notes = (*notes, *s.report._notes)
    warn_of_few_digits(s.report)
    return s


def checked_measurements(
    x: ArrayLike, y: ArrayLike, weights: ArrayLike | None, transform: str | None, spherical: bool
) -> Measurements:
    """The input as measurements, with each site's share of the smoothing, whose median is 1."""
    sites = as_points(x, "The sites")
    if len(np.unique(sites, axis=0)) < MIN_SITES:
        message = f"Too few sites to choose a fit: it needs {MIN_SITES} distinct ones."
        raise TooFewSitesError(message, needed=MIN_SITES)
    values = as_values(y, len(sites))
    if values.size > len(sites):
        raise InputError("autofit chooses for one column of values. Call it for each.")
    if spherical:
        Spherical(kernel("linear")).matrix(sites, sites[:1])
    shares = 1.0 if weights is None else shares_of(weights, len(sites))
    return Measurements(sites, values.ravel(), shares, as_transform(transform))


def choose_model(given: Measurements, space: Space) -> Outcome:
    """The model for measurements that `checked` has returned."""
    sites, values, _ = given.fitted()
    if not np.ptp(values):
        return Outcome(given, Model(kernel("linear"), 1.0, space=space))
    # A row that is given twice would look like a measurement without noise.
    used = np.sort(np.unique(np.column_stack([sites, values]), axis=0, return_index=True)[1])
    if sites.shape[1] > MAX_DIM:
        used = np.delete(used, _beyond_sample(len(used), _MAX_COMPARED))
    repeats = len(np.unique(sites, axis=0)) < len(sites)
    # Degrees, and the argument of a scale function, have units of their own.
    length = 1.0
    if not space.on_sphere and space.scale is None:
        sites, length = standard_sites(sites)
    values, height = standard_values(values)
    standard = Measurements(sites[used], values[used], standard_shares(given.noise(used)))
    if space.scale is not None:
        space = with_best_strength(standard, space)
    (model, errors), trial = choose(standard, space, repeats)
    share = trial.share_of_mean(errors)
    held, first = np.unique(trial.indices, return_index=True)
    return Outcome(given, model.in_units(length), used[held], errors[first] * height, share)


def method_for(n: int) -> str:
    """The method for that many sites. Measurements do not wait for ten digits."""
    return "direct" if _MAX_ESCALATED < n <= DENSE_LIMIT else "auto"


def _fitted(outcome: Outcome, given: Measurements) -> Interpolant:
    """The fit, in double precision unless its rounding would matter beside the held-out error."""
    model = outcome.model
    own = model.applied(given)
    if method_for(len(own.fitted(model.kernel)[0])) == "direct":
        s = model.fit(own, "direct")
        if s.fitted.solution.has_digits(FEW_DIGITS):
            return s
    return model.fit(own, "auto", outcome.useful_digits)


def _beyond_sample(n: int, most: int) -> Array:
    """The indices of the sites that a random sample of at most that many leaves out."""
    return np.random.default_rng(0).permutation(n)[most:]
