"""Measurements in standard units, so that the choice does not depend on the user's.

The search is sensitive to the last digits where two models are nearly as good. A change of units
rounds those digits differently, so they are cut off.
"""

import numpy as np

from rbfcore._util.arrays import Array

# This leaves about eight digits, which is finer than the least smoothing can follow.
_BITS = 28
# Digits are cut off only if this share of the distinct sites stays distinct.
_KEPT_APART = 0.9


def standard_sites(sites: Array) -> tuple[Array, float]:
    """The sites moved to the origin and divided by one unit, and that unit."""
    spans = np.ptp(sites, axis=0)
    unit = float(spans.max())
    mantissas, exponents = np.frexp(spans / unit)
    within_box = (sites - sites.min(axis=0)) / np.where(spans, spans, 1)
    cut = _cut(within_box)
    # One stray site far away makes the box so large that the others would merge.
    if len(np.unique(cut, axis=0)) < _KEPT_APART * len(np.unique(sites, axis=0)):
        cut = within_box
    return cut * np.ldexp(_cut(mantissas), exponents), unit


def standard_values(values: Array) -> tuple[Array, float]:
    """The values between 0 and 1, and the unit by which they were divided."""
    unit = float(np.ptp(values))
    return _cut((values - values.min()) / unit), unit


def standard_shares(shares: Array) -> Array:
    """The shares of the smoothing, each cut off relative to its own size."""
    mantissas, exponents = np.frexp(shares)
    return np.ldexp(_cut(mantissas), exponents)


def _cut(numbers: Array) -> Array:
    return np.ldexp(np.rint(np.ldexp(numbers, _BITS)), -_BITS)
