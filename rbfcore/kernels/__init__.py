"""The kernels, and their registry."""

from dataclasses import fields
from typing import Any

from rbfcore.errors import InputError
from rbfcore.kernels import compact, gaussian, matern, multiquadric, polyharmonic, whittaker
from rbfcore.kernels.radial import RadialKernel

_CLASSES: list[Any] = [
    gaussian.Gaussian,
    gaussian.LaguerreGaussian,
    gaussian.Poisson,
    multiquadric.Multiquadric,
    multiquadric.InverseMultiquadric,
    multiquadric.InverseQuadratic,
    multiquadric.GeneralizedMultiquadric,
    multiquadric.ShiftedSurfaceSpline,
    matern.Matern,
    whittaker.Whittaker,
    polyharmonic.Linear,
    polyharmonic.Cubic,
    polyharmonic.Quintic,
    polyharmonic.RadialPower,
    polyharmonic.ThinPlateSpline,
    compact.Wendland,
    compact.Wu,
    compact.GneitingTau,
    compact.GneitingSigma,
    compact.Buhmann,
    compact.TruncatedPower,
    compact.EuclidHat,
]
KERNELS: dict[str, type[RadialKernel]] = {each.name: each for each in _CLASSES}


def kernel(name: str, epsilon: float = 1.0, **options: float) -> RadialKernel:
    """Make the kernel Φ(x, y) = φ(ε‖x − y‖) of that name.

    A positive definite kernel has φ(0) = 1. The others carry the sign that makes them conditionally
    positive definite (Fasshauer 2007, chapters 4, 8 and 11).

    Parameters
    ----------
    name : str
        Such as "gaussian", "multiquadric", "matern", "thin_plate_spline" or "wendland".
        docs/kernels.md lists them all, with formulas and options.
    epsilon : float, default 1
        The shape parameter ε. Small is flat, and 0 is the flat limit of an analytic kernel.
    **options : float
        The options of the family, such as `nu` for "matern". Every kernel also takes `p`, to
        measure distances in the p-norm.

    Returns
    -------
    RadialKernel

    Raises
    ------
    rbfcore.errors.InputError
        For an unknown name or option. The message lists the known ones.

    Examples
    --------
    >>> kernel("wendland", epsilon=0.5, k=1).matrix([0.0], [0.0, 1.0, 2.0])
    array([[1.    , 0.1875, 0.    ]])
    """
    if not isinstance(name, str) or name not in KERNELS:
        raise InputError(f"Unknown kernel {name!r}. The kernels are: {', '.join(KERNELS)}.")
    known = [each.name for each in fields(KERNELS[name])]
    for key in options:
        if key not in known:
            raise InputError(f"{name} has no option {key!r}. It takes: {', '.join(known)}.")
    return KERNELS[name](epsilon=epsilon, **options)
