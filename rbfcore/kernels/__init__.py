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
    """The kernel of that name, with shape parameter `epsilon` and its family's options.

    Every kernel also takes `p`, to measure distances in the p-norm.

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
