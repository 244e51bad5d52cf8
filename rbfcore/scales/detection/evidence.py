"""Which neighbouring sites have a jump between them.

The sites nearest to each site form a patch. Its values are modelled as a quadratic, plus a Gaussian
process with the kernel −r⁵, plus noise. The deviance is ν·log(yᵀQy) − log det Q, where Q is the
inverse covariance on the ν contrasts that annihilate quadratics. A step on the sites where z = 1
lowers yᵀQy by (zᵀQy)²/(zᵀQz). The patch's gain is the fall in deviance for the best z, less a price
for each edge that z cuts. The patches then vote on the edges near their middles.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from rbfcore._util import progress
from rbfcore._util.arrays import Array

_PATCH = {1: 20, 2: 30}
_VOTING_SHARE = 0.6
_PRICE = {1: 5.0, 2: 1.5}
# A patch votes above the first gain. A fault needs the second, which chance does not give.
_WEAK, _STRONG = 10.0, {1: 20.0, 2: 30.0}
_SECOND_STEP = 15.0
# At a kink, this share of the cut edges has the sides meet within this share of the radius.
_KINKED_SHARE, _KINK_REACH = 0.4, 0.15
# These are variances of the noise, against a kernel of size 1 across the patch's radius.
_NOISES = np.array([1e-4, 3e-3, 0.1, 3.0, 1e3])
# Residuals below this share of the values' range count as none, so that tiny steps gain nothing.
_RESOLUTION = 1e-3
_DIRECTIONS, _MAX_FLIPS, _PATCHES_AT_ONCE = 12, 8, 250


class Evidence(NamedTuple):
    """What the patches say of each edge."""

    is_cut: Array
    is_strong: Array
    support: Array
    """The share of the patches about the edge that cut it."""


def evidence_of(sites: Array, values: Array, edges: Array) -> Evidence:
    """Weigh the `edges`, which are pairs of indices. The values must have a range of 1."""
    n, dim = sites.shape
    members = KDTree(sites).query(sites, min(_PATCH[dim], n))[1]
    keys = edges.min(axis=1) * n + edges.max(axis=1)
    order = np.argsort(keys)
    voting = round(_VOTING_SHARE * members.shape[1])
    seen, cutting, in_favour, against = np.zeros((4, len(edges)))
    for start in range(0, n, _PATCHES_AT_ONCE):
        progress.advance(0)
        own = members[start : start + _PATCHES_AT_ONCE]
        pairs = own[:, :, None] * n + own[:, None, :]
        edge = order[np.searchsorted(keys, pairs, sorter=order).clip(max=len(keys) - 1)]
        is_edge = keys[edge] == pairs
        labels, gains = _labelled(sites[own], values[own], is_edge | is_edge.swapaxes(1, 2))
        patch, a, b = np.nonzero(is_edge[:, :voting, :voting])
        voted, weights = edge[patch, a, b], np.where(gains > _WEAK, gains, 0)[patch]
        cuts = (labels[patch, a] != labels[patch, b]) & (weights > 0)
        np.add.at(seen, voted, 1)
        np.add.at(cutting, voted[cuts], 1)
        np.add.at(in_favour, voted[cuts], weights[cuts])
        np.add.at(against, voted[~cuts], weights[~cuts])
    support = cutting / np.maximum(seen, 1)
    is_strong = (in_favour > _STRONG[dim] * seen) & (cutting > 1)
    return Evidence((in_favour > against) & (support > 0.3), is_strong, support)


def _labelled(sites: Array, values: Array, adjacent: Array) -> tuple[Array, Array]:
    """Label each patch's sites by their sides of one or two steps, and give the patches' gains."""
    points = sites - sites[:, :1]
    points /= np.maximum(np.linalg.norm(points[:, -1:], axis=2, keepdims=True), 1e-100)
    linear = np.concatenate([np.ones_like(points[..., :1]), points], axis=2)
    first, second = np.triu_indices(linear.shape[2])
    quadratic = linear[..., first] * linear[..., second]
    sides, gains = _Patches(points, values, adjacent, quadratic).best_step()
    labels = sides.astype(int)
    # Where faults meet or run close together, a second step explains what the first has left.
    again = np.flatnonzero(gains > -_WEAK)
    if len(again) and points.shape[1] == _PATCH[points.shape[2]]:
        known = np.concatenate([quadratic, linear * sides[..., None]], axis=2)[again]
        sides, more = _Patches(points[again], values[again], adjacent[again], known).best_step()
        helps = more > _SECOND_STEP
        labels[again[helps]] += 2 * sides[helps]
        gains[again[helps]] += more[helps]
    return labels, gains


class _Patches:
    """Patches of equal size, along the first axis. `known` has the functions that cost nothing."""

    def __init__(self, points: Array, values: Array, adjacent: Array, known: Array) -> None:
        self._points, self._values, self._adjacent = points, values, adjacent.astype(float)
        contrasts = np.linalg.qr(known, mode="complete").Q[..., known.shape[2] :]
        kernel = -(np.linalg.norm(points[:, :, None] - points[:, None], axis=3) ** 5)
        sizes, vectors = np.linalg.eigh(contrasts.swapaxes(1, 2) @ kernel @ contrasts)
        self._basis = contrasts @ vectors
        # Q is diagonal in this basis. The last axis is that of the noises.
        self._weights = 1 / (np.abs(sizes)[..., None] + _NOISES)
        self._data = self._basis.swapaxes(1, 2) @ values[..., None]
        self._squares = np.sum(self._weights * self._data**2, axis=1, keepdims=True)
        self._floor = _RESOLUTION**2 * self._weights.sum(axis=1, keepdims=True)
        self._determinant = -np.log(self._weights).sum(axis=1, keepdims=True)

    def best_step(self) -> tuple[Array, Array]:
        """The best z for each patch, and its gain. Single sites change sides while that helps."""
        count, size = self._values.shape
        sides, cost = self._best_of(self._first_guesses())
        flips = np.eye(size + 1, size, dtype=bool)
        for _ in range(_MAX_FLIPS):
            sides, cost = self._best_of(sides[:, None] ^ flips)
        gains = self._deviance(self._squares).reshape(count) - cost
        return sides, np.where(self._is_kink(sides), np.minimum(gains, 0), gains)

    def _is_kink(self, sides: Array) -> Array:
        """Whether the two sides meet, once the step's height may vary linearly.

        At a kink, that height falls to zero close to the edges that are cut.
        """
        linear = np.concatenate([np.ones_like(self._points[..., :1]), self._points], axis=2)
        roots = np.sqrt(self._weights).swapaxes(1, 2)[..., None]
        steps = roots * (self._basis.swapaxes(1, 2) @ (linear * sides[..., None]))[:, None]
        data = roots * self._data[:, None]
        terms = np.linalg.pinv(steps, 1e-8) @ data
        squares = np.sum((data - steps @ terms) ** 2, axis=2).swapaxes(1, 2)
        noise = self._deviances(squares)[:, 0].argmin(axis=1)
        terms = terms[np.arange(len(sides)), noise]
        heights, slope = linear @ terms, np.linalg.norm(terms[:, 1:], axis=1, keepdims=True)
        is_low = np.abs(heights) < _KINK_REACH * slope
        cut = np.where(sides[:, :, None] != sides[:, None], self._adjacent, 0)
        is_near = (heights * heights.swapaxes(1, 2) < 0) | is_low | is_low.swapaxes(1, 2)
        changes = np.where(is_near, cut, 0)
        return changes.sum(axis=(1, 2)) > _KINKED_SHARE * cut.sum(axis=(1, 2))

    def _first_guesses(self) -> Array:
        """Every split of the sites by a straight line of a few directions, or by their values."""
        points, values = self._points, self._values[..., None]
        count, size, dim = points.shape
        along = points
        if dim == 2:
            angles = np.pi * (np.arange(_DIRECTIONS) + 0.1) / _DIRECTIONS
            along = points @ np.array([np.cos(angles), np.sin(angles)])
        centred = points - points.mean(axis=1, keepdims=True)
        without_slope = values - centred @ (np.linalg.pinv(centred) @ values)
        keys = np.concatenate([along, values, without_slope], axis=2).swapaxes(1, 2)
        ranks = keys.argsort(axis=2).argsort(axis=2)
        return (ranks[:, :, None] < np.arange(1, size)[:, None]).reshape(count, -1, size)

    def _best_of(self, guesses: Array) -> tuple[Array, Array]:
        z = guesses.astype(float)
        steps = z @ self._basis
        explained = (steps @ (self._weights * self._data)) ** 2 / (steps**2 @ self._weights + 1e-12)
        cuts = np.einsum("pgk,pgk->pg", z @ self._adjacent, 1 - z)
        costs = self._deviance(self._squares - explained) + _PRICE[self._points.shape[2]] * cuts
        # Without a cut there is no step, and the search would stay there.
        costs[cuts == 0] = np.inf
        each, best = np.arange(len(z)), costs.argmin(axis=1)
        return guesses[each, best], costs[each, best]

    def _deviance(self, squares: Array) -> Array:
        """The deviance at the likeliest noise."""
        return self._deviances(squares).min(axis=2)

    def _deviances(self, squares: Array) -> Array:
        logs = np.log(np.maximum(squares, 0) + self._floor)
        return self._basis.shape[2] * logs + self._determinant
