"""What `autofit` chooses."""

from dataclasses import dataclass, replace

import numpy as np

from rbfcore.arrays import Array
from rbfcore.interpolant import Interpolant
from rbfcore.kernels.anisotropic import Anisotropic
from rbfcore.kernels.base import Kernel
from rbfcore.kernels.radial import RadialKernel
from rbfcore.kernels.spherical import Spherical
from rbfcore.measurements import Measurements
from rbfcore.problem import Problem
from rbfcore.system import System


@dataclass(frozen=True, eq=False)
class Model:
    radial: RadialKernel
    smoothing: float
    """That of a site with the median weight."""
    matrix: Array | None = None
    """The anisotropy, with determinant 1."""
    widths: Array | None = None
    """Those of the blocks whose medians are fitted."""
    on_sphere: bool = False

    @property
    def kernel(self) -> Kernel:
        if self.on_sphere:
            return Spherical(self.radial)
        return self.radial if self.matrix is None else Anisotropic(self.radial, self.matrix)

    @property
    def degree(self) -> int:
        return max(self.radial.order - 1, 0)

    def applied(self, given: Measurements) -> Measurements:
        """`given` has each site's share of the smoothing."""
        return replace(given, smoothing=self.smoothing * given.smoothing, widths=self.widths)

    def fit(
        self, measurements: Measurements, method: str, notes: tuple[str, ...] = ()
    ) -> Interpolant:
        sites, values, smoothing = measurements.fitted(self.kernel)
        system = System.checked(sites, self.kernel, self.degree, smoothing)
        return Interpolant(Problem(system, values, measurements, method, notes))

    @property
    def description(self) -> str:
        radial = self.radial
        parts = [f"the {radial.label} kernel"]
        parts += [f"ν = {radial.nu:g}"] if hasattr(radial, "nu") else []
        parts += [] if radial.scale_free else [f"ε = {radial.epsilon:g}"]
        parts += [f"smoothing {self.smoothing:g}" if self.smoothing else "no smoothing"]
        parts += ["no anisotropy" if self.matrix is None else anisotropy_words(self.matrix)]
        if self.widths is not None:
            parts.append(f"medians of blocks {block_words(self.widths)}")
        return ", ".join(parts)


def anisotropy_words(matrix: Array) -> str:
    if not np.any(matrix - np.diag(matrix.diagonal())):
        lengths = np.abs(matrix.diagonal()).max() / np.abs(matrix.diagonal())
        return "lengths along the axes as " + " : ".join(f"{float(f'{k:.2g}'):g}" for k in lengths)
    _, sizes, directions = np.linalg.svd(matrix)
    angle = round(np.degrees(np.arctan2(*directions[-1, 1::-1]))) % 180
    ratio = float(f"{sizes[0] / sizes[-1]:.2g}")
    return f"{ratio:g} times the reach at {angle}° from the first axis as across that"


def block_words(widths: Array) -> str:
    return " × ".join(f"{each:g}" for each in (widths if np.ptp(widths) else widths[:1])) + " wide"
