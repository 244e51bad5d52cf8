"""The settings that `autofit` chooses, and their description in words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.assembly.measurements import Measurements
from rbfcore.assembly.system import System
from rbfcore.interpolant import Interpolant
from rbfcore.kernels.anisotropic import Anisotropic
from rbfcore.kernels.base import Kernel
from rbfcore.kernels.radial import RadialKernel
from rbfcore.kernels.scaled import VariablyScaled
from rbfcore.kernels.spherical import Spherical
from rbfcore.quantities.problem import Problem
from rbfcore.scales import Faults, ScaleFunction

IGNORED = 1e-6
"""The weight of an axis that the values do not depend on. A weight of 0 would be singular."""


@dataclass(frozen=True, eq=False)
class Space:
    """How distances are measured, apart from what `autofit` chooses."""

    on_sphere: bool = False
    scale: Callable[[Array], Array] | None = None
    """The scale function, whose value counts as a further coordinate."""
    lengths: Array | None = None
    """For each axis, the length that counts as much as a change of 1 in the scale function."""
    strength: float = 1.0
    """It multiplies the scale function."""

    @property
    def whole_strength(self) -> float:
        """The strength, whether it is the scale function's own or not."""
        if isinstance(self.scale, Faults | ScaleFunction):
            return self.strength * self.scale.strength
        return self.strength


@dataclass(frozen=True, eq=False)
class Model:
    radial: RadialKernel
    smoothing: float
    """The smoothing of a site with the median weight."""
    matrix: Array | None = None
    """The matrix of the anisotropy."""
    widths: Array | None = None
    """The widths of the blocks whose medians are fitted."""
    space: Space = Space()

    @property
    def unscaled_kernel(self) -> Kernel:
        """The kernel without the scale function."""
        if self.space.on_sphere:
            return Spherical(self.radial)
        return self.radial if self.matrix is None else Anisotropic(self.radial, self.matrix)

    @property
    def kernel(self) -> Kernel:
        if self.space.scale is None:
            return self.unscaled_kernel
        return VariablyScaled(self.unscaled_kernel, self.space.scale, self.space.strength)

    @property
    def degree(self) -> int:
        return max(self.radial.order - 1, 0)

    def applied(self, given: Measurements) -> Measurements:
        """The measurements to fit. `given` has each site's share of the smoothing."""
        return replace(given, smoothing=self.smoothing * given.smoothing, widths=self.widths)

    def fit(
        self, measurements: Measurements, method: str, digits: int | None = None
    ) -> Interpolant:
        """Fit the measurements. With the method "auto", that many digits are enough."""
        sites, values, smoothing = measurements.fitted(self.kernel)
        system = System.checked(sites, self.kernel, self.degree, smoothing)
        return Interpolant(Problem(system, values, measurements, method, wanted_digits=digits))

    def in_units(self, unit: float) -> "Model":
        """The model for coordinates that are `unit` times as large, with readable numbers."""
        radial, smoothing = self.radial, self.smoothing
        if radial.scale_free:
            smoothing *= unit**radial.growth
        else:
            radial = radial.with_epsilon(_rounded(radial.epsilon / unit))
        matrix, widths = self.matrix, self.widths
        if matrix is not None:
            matrix = np.vectorize(_rounded)(matrix)
        if widths is not None:
            # With fewer digits, sites would move to other blocks.
            widths = np.array([_rounded(unit * width, 7) for width in widths])
        return Model(radial, _rounded(smoothing), matrix, widths, self.space)

    def describe(self, spans: Array, names: Sequence[str] = ()) -> str:
        """The settings in words. `spans` and `names` are those of the coordinates."""
        radial = self.radial
        parts = [f"the {radial.label} kernel"]
        if hasattr(radial, "nu"):
            parts.append(f"ν = {radial.nu:g}")
        if not radial.scale_free:
            parts.append(f"ε = {radial.epsilon:g}")
        parts.append(f"smoothing {self.smoothing:g}" if self.smoothing else "no smoothing")
        if self.matrix is None:
            parts.append("no anisotropy")
        else:
            parts.append(anisotropy_words(self.matrix, spans, names))
        if self.widths is not None:
            parts.append(f"medians of blocks {block_words(self.widths)}")
        return ", ".join(parts)


def anisotropy_words(matrix: Array, spans: Array | None = None, names: Sequence[str] = ()) -> str:
    """An anisotropy in words. With the sites' `spans`, it tells which axes are ignored."""
    if np.any(matrix - np.diag(matrix.diagonal())):
        _, sizes, directions = np.linalg.svd(matrix)
        angle = round(np.degrees(np.arctan2(*directions[-1, 1::-1]))) % 180
        ratio = _rounded(sizes[0] / sizes[-1], 2)
        return f"{ratio:g} times the reach at {angle}° from the first axis as across that"
    rates = np.abs(matrix.diagonal())
    used = np.arange(len(rates))
    if spans is not None:
        weights = rates * spans
        used = np.flatnonzero(weights > 3 * IGNORED * weights.max())
    lengths = " : ".join(f"{_rounded(k, 2):,.12g}" for k in rates[used].max() / rates[used])
    if len(used) == len(rates):
        return f"lengths along the axes as {lengths}"
    labels = [names[axis] if names else f"x[:, {axis}]" for axis in used.tolist()]
    if len(used) == 1:
        return f"dependence on {labels[0]} only"
    return (
        f"dependence on {', '.join(labels[:-1])} and {labels[-1]} only, with lengths as {lengths}"
    )


def block_words(widths: Array) -> str:
    distinct = widths if np.ptp(widths) else widths[:1]
    return " × ".join(f"{_rounded(width):g}" for width in distinct) + " wide"


def _rounded(value: Any, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")
