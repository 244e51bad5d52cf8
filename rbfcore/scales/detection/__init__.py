"""Finding jumps from the values alone.

`evidence` says which neighbouring sites have a jump between them, `chains` joins those pairs into
faults, and `curves` lays a smooth line through each.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import QhullError

from rbfcore._util.arrays import Array, as_points, as_values
from rbfcore._util.progress import plural
from rbfcore.errors import InputError
from rbfcore.scales.detection.chains import Mesh, chains_of
from rbfcore.scales.detection.curves import line_through
from rbfcore.scales.detection.evidence import evidence_of
from rbfcore.scales.faults import Faults, as_pairs

_MIN_SITES = {1: 10, 2: 30}
_MAX_SITES = 5000


def detect(x: ArrayLike, y: ArrayLike) -> Faults | None:
    """Find the lines across which the values jump.

    Around each site, a smooth function with noise is compared with one that also has a step, by
    their likelihoods. Where the step is far likelier, it separates neighbouring sites, and a smooth
    line is laid between those. Faults may be open or closed, and may meet. Kinks are not found, nor
    is a stretch where the jump has faded. A slope that is too steep for the sites to resolve cannot
    be told from a jump.

    Parameters
    ----------
    x : array_like, shape (N, d)
        The sites, in 1D or 2D, with both axes in the same unit. It takes 10 sites in 1D and 30 in
        2D to find anything. Of more than 5,000 in 2D, a sample is used.
    y : array_like, shape (N,)
        The values.

    Returns
    -------
    Faults or None
        None if the values show no jump. Otherwise `lines` has the faults, and `width` is the
        typical width of the strip about them in which the side is unknown; in 1D, the greatest.
        A line that leaves the sites' hull runs on far beyond it.

    Examples
    --------
    >>> x = np.linspace(0, 1, 41)
    >>> c = detect(x, np.sin(3 * x) + (x > 0.61))
    >>> c.lines[0].round(4), round(c.width, 4)
    (array([[0.6125]]), 0.025)
    >>> detect(x, np.sin(3 * x)) is None
    True
    """
    sites, values = _distinct(x, y)
    n, dim = sites.shape
    if n < _MIN_SITES[dim] or not np.ptp(values):
        return None
    origin, size = sites.min(axis=0), float(np.ptp(sites, axis=0).max())
    values = (values - values.min()) / np.ptp(values)
    find = _positions if dim == 1 else _lines
    lines, width = find((sites - origin) / size, values)
    if not lines:
        return None
    strength = float(f"{size / 3:.2g}")
    return Faults([origin + size * line for line in lines], "jump", strength, width=size * width)


def findings(found: Faults | None) -> str:
    """A sentence on what `detect` has returned."""
    if found is None:
        return "No fault was found: the values show no jump."
    return (
        f"Found {plural(len(found.lines), 'fault')}. The side is unknown within a strip about "
        f"{float(f'{found.width:.2g}'):g} wide, where the fit may be off by the whole jump."
    )


def _distinct(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    """The distinct sites in order, each with the mean of its values."""
    sites = as_points(x, "The sites")
    values = as_values(y, len(sites))
    if sites.shape[1] > 2:
        raise InputError(f"Faults are found in 1D and 2D, not in {sites.shape[1]}D.")
    if values.size > len(sites):
        raise InputError("Faults are found in one column of values. Choose one.")
    sites, own = np.unique(sites, axis=0, return_inverse=True)
    values = np.bincount(own.ravel(), values.ravel()) / np.bincount(own.ravel())
    if sites.shape[1] == 2 and len(sites) > _MAX_SITES:
        sample = np.random.default_rng(0).choice(len(sites), _MAX_SITES, replace=False)
        return sites[sample], values[sample]
    return sites, values


def _positions(sites: Array, values: Array) -> tuple[list[Array], float]:
    n = len(sites)
    edges = np.column_stack([np.arange(n - 1), np.arange(1, n)])
    found = evidence_of(sites, values, edges)
    # A single site that is cut off is an outlier.
    cut = np.concatenate([[True], found.is_cut[1:-1], [True]])
    is_alone = ~cut[:-2] & ~cut[2:]
    pairs = sites[edges[1:-1][is_alone & (found.is_cut & found.is_strong)[1:-1]], 0]
    return list(pairs.mean(axis=1).reshape(-1, 1, 1)), float(np.diff(pairs).max(initial=0))


def _lines(sites: Array, values: Array) -> tuple[list[Array], float]:
    try:
        mesh = Mesh(sites)
    except QhullError:
        raise InputError(
            "The sites lie on one line. To find a jump along it, give one coordinate."
        ) from None
    chains = chains_of(mesh, evidence_of(sites, values, mesh.edges))
    if not chains:
        return [], 0.0
    lines, gaps = zip(*(line_through(chain, mesh) for chain in chains), strict=True)
    return list(map(as_pairs, lines)), float(np.median(np.concatenate(gaps)))
