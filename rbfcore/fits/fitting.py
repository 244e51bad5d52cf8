"""`fit`, which checks its input and poses the problem."""

from dataclasses import replace
from typing import Literal

from numpy.typing import ArrayLike

from rbfcore import solvers
from rbfcore._util.arrays import as_points, as_smoothing, as_values
from rbfcore._util.progress import plural
from rbfcore.assembly.measurements import Measurements, shares_of
from rbfcore.assembly.system import System
from rbfcore.assembly.transforms import as_transform
from rbfcore.errors import InputError, RefusalError, TooFewSitesError
from rbfcore.geometry.blocks import as_widths
from rbfcore.interpolant import Interpolant
from rbfcore.kernels.base import Kernel, checked_kernel
from rbfcore.quantities.problem import Problem, normalised
from rbfcore.report import warn_of_few_digits
from rbfcore.solvers.smoothing import RidgePath

_MAX_FOR_GCV = 3000


def fit(
    x: ArrayLike,
    y: ArrayLike,
    kernel: Kernel,
    degree: int | None = None,
    smoothing: ArrayLike | Literal["auto"] = 0.0,
    centers: ArrayLike | None = None,
    method: str = "auto",
    *,
    weights: ArrayLike | None = None,
    transform: Literal["log", "sqrt"] | None = None,
    block: ArrayLike | None = None,
) -> Interpolant:
    """Fit a sum of kernel translates and a polynomial to scattered values.

    The fit is s(x) = Σ cⱼΦ(x, xⱼ) + p(x), where (A + smoothing·I)c + Pd = y and Pᵀc = 0, with
    Aᵢⱼ = Φ(xᵢ, xⱼ), and P and d the values and coefficients of the polynomials [1]_.

    Parameters
    ----------
    x : array_like, shape (N, d)
        The sites. A flat array is N points on a line.
    y : array_like, shape (N,) or (N, q)
        The values. Several columns share one solve.
    kernel : Kernel
        From `rbfcore.kernel`, perhaps wrapped.
    degree : int, optional
        The degree of the polynomial p; −1 for none. By default, the least that the kernel needs.
    smoothing : float, array_like of shape (N,) or "auto", default 0
        Added to the diagonal of A. One for each site should go as the variances of their errors.
        "auto" chooses one by generalised cross-validation.
    centers : array_like, shape (K, d), optional
        Fit by least squares on translates at these points, instead of at the sites.
    method : str, default "auto"
        - "auto": the cheapest method that delivers ten digits.
        - "direct": one dense factorisation in double precision, with the digits that it leaves.
        - "sparse": the same on a sparse matrix, for compactly supported kernels.
        - "extended": as much precision as twelve digits take, down to ε = 0.
        - "contour_pade": a contour in the complex ε-plane [2]_, for few sites and small ε.
        - "partition": a blend of local fits, for up to millions of sites.
    weights : array_like, shape (N,), optional
        1/σ² for measurement errors σ, to within a common factor. `smoothing` is then that of a site
        with the median weight, and the others' goes as σ². An infinite weight marks an exact value.
    transform : {"log", "sqrt"}, optional
        Fit the logarithm of positive values, or the square root of values that may be zero, and
        undo it on evaluation. The fit is then never negative. It estimates medians, not means.
    block : float or array_like of shape (d,), optional
        Fit the medians of the sites, values and smoothing in blocks of this width.

    Returns
    -------
    Interpolant
        A function of points, whose `report` says how many digits are right.

    Raises
    ------
    rbfcore.errors.RefusalError
        A `ValueError` whose type gives the cause, such as repeated sites or a missing flat limit.

    Warns
    -----
    AccuracyWarning
        If fewer than three digits can be verified.

    References
    ----------
    .. [1] G. E. Fasshauer, *Meshfree Approximation Methods with MATLAB*, 2007, chapters 6 and 19.
    .. [2] B. Fornberg and G. Wright, Comput. Math. Appl. 48 (2004).

    Examples
    --------
    On a line, the flat limit is the polynomial through the data:

    >>> import rbfcore
    >>> s = rbfcore.fit([0, 1, 2], [0, 1, 4], rbfcore.kernel("gaussian", epsilon=0))
    >>> s([1.5]).round(12)
    array([2.25])
    """
    solvers.solver(method)  # An unknown name is refused before any work is done.
    by_gcv = isinstance(smoothing, str) and smoothing == "auto"
    sites, kernel, notes = as_points(x, "The sites"), checked_kernel(kernel), tuple[str, ...]()
    kernel.check_dim(sites.shape[1])
    if not len(sites):
        raise TooFewSitesError("Too few sites: there are none.", needed=1)
    shares = 1.0 if weights is None else shares_of(weights, len(sites))
    given = Measurements(
        sites,
        as_values(y, len(sites)),
        shares * (1.0 if by_gcv else as_smoothing(smoothing, len(sites))),
        as_transform(transform),
        None if block is None else as_widths(block, sites.shape[1]),
    )
    sites, values, own = given.fitted(kernel)
    system = System.checked(sites, kernel, degree, own, centers is not None)
    if by_gcv:
        if centers is not None:
            raise InputError("smoothing='auto' is for ridge regression, not for other centres.")
        unit = system.smoothing
        part, data, notes = system.middle(normalised(values)[0], _MAX_FOR_GCV, "The smoothing")
        path = RidgePath(part, data)
        system = replace(system, smoothing=path.best(path.gcv))
        given = replace(given, smoothing=shares * (system.smoothing / unit))
    if block is None:
        given = replace(given, sites=system.sites)  # One copy serves both.
    else:
        notes += (f"The {plural(len(given.sites), 'site')} gave {plural(len(sites), 'median')}.",)
    if centers is not None:
        system = replace(system, centres=_on_centres(system, centers, kernel))
    interpolant = Interpolant(Problem(system, values, given, method, notes))
    warn_of_few_digits(interpolant.report)
    return interpolant


def _on_centres(system: System, centers: ArrayLike, kernel: Kernel) -> System:
    points = as_points(centers, "centers", system.sites.shape[1])
    try:
        return System.checked(points, kernel, system.degree)
    except RefusalError as error:
        error.args = (f"With the centres as sites: {error}",)
        raise
