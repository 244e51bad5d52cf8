"""The Gaussian, and the oscillatory kernels that generalise it."""

from dataclasses import dataclass

import numpy as np

from rbfcore.arrays import Array
from rbfcore.kernels.base import RadialKernel


@dataclass(frozen=True)
class Gaussian(RadialKernel):
    """exp(−(εr)²): positive definite in every dimension, and entire in ε."""

    name = "gaussian"
    label = "Gaussian"
    family = "Gaussian"
    analytic = True
    formula = r"e^{-(\varepsilon r)^2}"

    def profile(self, t: Array) -> Array:
        return np.exp(-t)
