"""What a fit is asked to do."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rbfcore import solvers
from rbfcore._util.arrays import Array
from rbfcore.assembly.measurements import Measurements
from rbfcore.assembly.system import System
from rbfcore.solvers import auto
from rbfcore.solvers.base import Solution
from rbfcore.solvers.rounding import WANTED_DIGITS


@dataclass(frozen=True, eq=False)
class Problem:
    """Interpolation or least squares on one linear system.

    Another kind of fit is a subclass with its own `solve` and `with_measurements`.
    """

    system: System
    values: Array
    """The values at the system's sites, after any blocks and transform."""
    measurements: Measurements
    method: str
    notes: tuple[str, ...] = ()
    wanted_digits: int | None = None
    """With the method "auto", the digits of the values that are enough, if fewer than usual."""

    @property
    def degree(self) -> int:
        """The degree of the fit's polynomials."""
        return self.system.degree

    def solve(self, data: Array) -> Solution:
        """Fit columns of size about 1 in place of the values."""
        solver = solvers.solver(self.method)
        solver.check(self.system)
        if self.wanted_digits is not None:
            return auto.solve(self.system, data, min(self.wanted_digits, WANTED_DIGITS))
        return solver.solve(self.system, data)

    def with_measurements(self, measurements: Measurements, method: str) -> Self:
        """Pose the same problem for other measurements, and for the method that solved this one."""
        own = self.system
        sites, values, smoothing = measurements.fitted(own.kernel)
        system = System.checked(sites, own.kernel, own.degree, smoothing, own.centres is not None)
        return type(self)(replace(system, centres=own.centres), values, measurements, method)


def normalised(values: Array) -> tuple[Array, Array]:
    """Scale each column to a size of about 1, by a power of two, and return those units too."""
    data = values.reshape(len(values), -1)
    unit = np.ldexp(1.0, np.frexp(np.abs(data).max(axis=0))[1] - 1)
    return data / unit, unit
