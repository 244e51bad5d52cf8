"""Choosing the smoothing of a ridge regression."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, optimize

from rbfcore._util import memory
from rbfcore._util.arrays import EPS, Array
from rbfcore.assembly.system import System
from rbfcore.errors import NotDefiniteError, TooFewSitesError

# In choosing the smoothing, an exact value counts as having this share of a typical one's. Smaller
# shares would magnify the rounding errors of the eigenvalues.
_LEAST_SHARE = 1e-4


class RidgePath:
    """The fits for every smoothing λ, from one eigenvalue decomposition of BᵀAB."""

    def __init__(self, system: System, data: Array) -> None:
        n, m = len(system), len(system.polynomials)
        if not system.has_native_space:
            raise NotDefiniteError(
                "Choosing the smoothing needs a definite kernel, with the polynomials that its "
                "order asks for."
            )
        if n - m < 2:
            raise TooFewSitesError(
                f"Too few sites to choose a smoothing: it needs at least {m + 2}.", needed=m + 2
            )
        memory.require(48 * n * n, f"Choosing the smoothing for {n:,} sites")
        rows = system.rows(system.sites, system.kernel.epsilon**2)
        block, largest = rows[:, :n], np.abs(rows[:, :n]).max()
        # Dividing each row and column by the root of its share leaves one smoothing for all.
        self._roots = roots = np.ones((n, 1))
        if system.shares is not None:
            typical = np.median(system.shares[system.shares > 0])
            shares = np.maximum(system.shares, _LEAST_SHARE * typical)
            self._roots = roots = np.sqrt(shares)[:, None]
            block, data = block / roots / roots.T, data / roots
            largest /= shares.min()
        if m:
            null_space = linalg.qr(rows[:, n:] / roots)[0][:, m:]
            block = null_space.T @ block @ null_space
        sizes, vectors = linalg.eigh(block, driver="evd")
        self._sizes = np.maximum(sizes, 0)
        self._vectors = null_space @ vectors if m else vectors
        self._data, self._squares = self._vectors.T @ data, self._vectors**2
        # By Weyl's inequality, rounding errors E in A move each eigenvalue by at most ‖E‖₂. That is
        # about √N times an entry's error. A smoothing 10⁴ times as large leaves four digits.
        noise = 1e4 * EPS * np.sqrt(n) * system.kernel.rounding_scale(largest, system.diameter)
        self.least = max(noise, 1e-3 * self._sizes[0])
        self.most = max(10 * self._sizes[-1], 10 * self.least)

    def gcv(self, smoothing: float) -> float:
        """The generalised cross-validation score: mean squared misfit / (1 − mean leverage)²."""
        shares = smoothing / (self._sizes + smoothing)
        misfit = np.sum((shares[:, None] * self._data) ** 2)
        return float(len(self._vectors) * misfit / shares.sum() ** 2)

    def loocv(self, smoothing: float) -> Array:
        """The leave-one-out errors, shape (N, q)."""
        inverse = 1 / (self._sizes + smoothing)
        weights = self._vectors @ (inverse[:, None] * self._data)
        return self._roots * weights / (self._squares @ inverse)[:, None]

    def likelihood(self, smoothing: float) -> float:
        """A score that is least where y is likeliest: √(yᵀM⁻¹y · det M^(1/n)).

        Here M = BᵀAB + λI has order n. The score comes from the likelihood of a Gaussian process,
        with its variance at the best value.
        """
        sizes = self._sizes + smoothing
        with np.errstate(divide="ignore"):
            squares = np.log(np.sum(self._data**2 / sizes[:, None], axis=0))
        return float(np.exp((squares.mean() + np.log(sizes).mean()) / 2))

    def best(self, score: Callable[[float], float]) -> float:
        """The smoothing with the least score."""
        logs = np.linspace(np.log(self.least), np.log(self.most), 40)
        index = int(np.argmin([score(np.exp(each)) for each in logs]))
        if index in (0, len(logs) - 1):
            return float(np.exp(logs[index]))
        bounds = logs[index - 1], logs[index + 1]
        found = optimize.minimize_scalar(
            lambda u: score(np.exp(u)), bounds=bounds, method="bounded"
        )
        return float(np.exp(found.x))
