"""The stencils that SciPy's `RBFInterpolator` takes, where sites are equally near or repeat."""

import numpy as np
from scipy.spatial import KDTree

from rbfcore._util.arrays import Array
from rbfcore._util.cache import cached_property
from rbfcore.assembly.system import System
from rbfcore.errors import RepeatedSitesError
from rbfcore.kernels.base import Kernel
from rbfcore.pde.stencils.neighbours import Stencils


class SciPyStencils(Stencils):
    """Stencils that break ties as SciPy does, and refuse a site only if they hold it twice.

    Which of two equally near sites is taken depends on the shape of the tree. SciPy's tree is
    slower than ours, so it is built and asked only for the points that have such a tie.
    """

    def __init__(
        self, sites: Array, kernel: Kernel, smoothing: Array, degree: int, size: int
    ) -> None:
        self._places: Array | None = None
        """If sites repeat, a number for each site, which is equal where they must not meet."""
        try:
            system = System.checked(sites, kernel, -1, smoothing)
        except RepeatedSitesError:
            system = System.checked(sites, kernel, -1, smoothing, repeats=True)
            places = np.unique(sites + 0.0, axis=0, return_inverse=True)[1].ravel()
            self._places = np.where(smoothing == 0, places, -1 - np.arange(len(sites)))
        super().__init__(system, degree, size)

    def _nearest(self, lifted: Array) -> Array:
        # If there is no further site, the last distance is infinite.
        distances, members = self._tree.query(lifted, self.size + 1)
        members, tied = members[:, :-1], distances[:, -1] == distances[:, -2]
        if tied.any():
            members[tied] = self._scipy_tree.query(lifted[tied], range(1, self.size + 1))[1]
        if self._places is not None:
            self._refuse_repeats(members, self._places[members])
        return members

    @cached_property
    def _scipy_tree(self) -> KDTree:
        return KDTree(self.system.lifted)

    @staticmethod
    def _refuse_repeats(members: Array, places: Array) -> None:
        ordered = np.sort(places, axis=1)
        rows, columns = np.nonzero(ordered[:, 1:] == ordered[:, :-1])
        if len(rows):
            row, place = rows[0], ordered[rows[0], columns[0]]
            first, second = sorted(members[row, places[row] == place].tolist())[:2]
            raise RepeatedSitesError(
                f"The sites at indices {first} and {second} are repeated (duplicates), and both "
                "are among a point's neighbors. Merge them, or use a smoothing above 0.",
                pairs=((first, second),),
            )
