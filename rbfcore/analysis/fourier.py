"""A radial kernel's Fourier transform, whose sign says whether it is definite (Bochner).

Kernels that do not decay have only a generalised transform, singular at 0. So φ is cut off smoothly
far away, which blurs the transform by so little that only the lowest frequencies notice.
"""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy import special

from rbfcore._util.arrays import EPS, Array
from rbfcore.kernels.base import Radial
from rbfcore.solvers.base import Estimate

# The cut-off falls over this many wavelengths of the lowest frequency, and the next over half.
_WAVES = 5.0


def fourier_transform(kernel: Radial, dim: int, frequencies: Array) -> Estimate:
    """φ̂(ω) = ω^(1−d/2) ∫ φ(r) r^(d/2) J_(d/2−1)(ωr) dr (Fasshauer 2007, B.1), for ε = 1 and ω > 0.

    The error is that of rounding, and what another cut-off changes.
    """
    found = np.array([_at(kernel, dim, omega) for omega in frequencies.tolist()])
    return Estimate(*found.T)


def _at(kernel: Radial, dim: int, omega: float) -> tuple[float, float]:
    width = 2 * math.pi * _WAVES / min(omega, 2.0 if kernel.name == "poisson" else math.inf)
    end = min(kernel.support, 12 * width)
    step = min(2 / omega, end / 8)
    # Panels shrink towards both ends, where φ may have a corner.
    graded = step * 0.25 ** np.arange(24)
    edges = np.concatenate([np.arange(0, end, step), graded, end - graded, [end]])
    edges = np.unique(np.append(edges, np.arange(0, min(end, 30), 0.5)))
    nodes, weights = leggauss(12)
    half = np.diff(edges)[:, None] / 2
    r, weights = (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()
    # J_ν(x)/x^ν, which has no singularity.
    wave = special.hyp0f1(dim / 2, -((omega * r) ** 2) / 4) / (
        2 ** (dim / 2 - 1) * math.gamma(dim / 2)
    )
    terms = kernel.evaluate(r * r, 1.0, dim) * r ** (dim - 1) * wave * weights
    wide, narrow = (
        terms @ (special.erfc(r / each - 6) / 2 if end < kernel.support else np.ones(len(r)))
        for each in (width, width / 2)
    )
    noise = 100 * EPS * kernel.rounding * np.abs(terms[r < 8 * width]).sum()
    return float(wide), float(abs(wide - narrow) + noise)
