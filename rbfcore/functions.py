"""Test functions. Each takes points of shape (M, d) and returns shape (M,)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util.arrays import Array, as_points
from rbfcore.errors import InputError
from rbfcore.scales import FAULT_POSITION, fault_offset

__all__ = [
    "bubble",
    "crest",
    "fornberg_wright",
    "franke",
    "franke_1d",
    "franke_fasshauer",
    "gneiting",
    "jump",
    "kink",
    "peaks",
    "plane",
    "ramp",
    "runge",
    "sinc",
]


@dataclass(frozen=True)
class Entry:
    """A test function in the registry."""

    function: Callable[[ArrayLike], Array]
    label: str
    dims: tuple[int, ...] | None
    """The dimensions in which it is defined, or None for all."""
    home: tuple[float, float] | None
    """The range of each coordinate that holds its features; None if it suits any domain."""


FUNCTIONS: dict[str, Entry] = {}


def _register(
    label: str, dims: tuple[int, ...] | None = None, home: tuple[float, float] | None = None
) -> Callable[[Callable[[Array], Array]], Callable[[ArrayLike], Array]]:
    def decorate(formula: Callable[[Array], Array]) -> Callable[[ArrayLike], Array]:
        @wraps(formula)
        def function(points: ArrayLike) -> Array:
            p = as_points(points)
            if dims and p.shape[1] not in dims:
                raise InputError(
                    f"{formula.__name__} takes points of dimension "
                    f"{' or '.join(map(str, dims))}, not {p.shape[1]}."
                )
            return formula(p)

        FUNCTIONS[formula.__name__] = Entry(function, label, dims, home)
        return function

    return decorate


def _franke(p: Array, power: int) -> Array:
    x, y = 9 * p.T
    return (
        0.75 * np.exp(-((x - 2) ** 2 + (y - 2) ** 2) / 4)
        + 0.75 * np.exp(-((x + 1) ** 2) / 49 - (y + 1) ** power / 10)
        + 0.5 * np.exp(-((x - 7) ** 2 + (y - 3) ** 2) / 4)
        - 0.2 * np.exp(-((x - 4) ** 2) - (y - 7) ** 2)
    )


@_register("Franke", dims=(2,), home=(0, 1))
def franke(p: Array) -> Array:
    """Franke's two hills and a hollow, on the unit square.

    With u = 9x and v = 9y, it is ¾·exp(−((u−2)² + (v−2)²)/4) + ¾·exp(−(u+1)²/49 − (v+1)/10)
    + ½·exp(−((u−7)² + (v−3)²)/4) − ⅕·exp(−(u−4)² − (v−7)²).

    Parameters
    ----------
    p : array_like, shape (M, 2)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> franke([[0.5, 0.5]]).round(4)
    array([0.3258])
    """
    return _franke(p, 1)


@_register("Franke (Fasshauer's form)", dims=(2,), home=(0, 1))
def franke_fasshauer(p: Array) -> Array:
    """Franke's function as in Fasshauer (2007), with (9y+1)² in its second term.

    Parameters
    ----------
    p : array_like, shape (M, 2)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> franke_fasshauer([[0.5, 0.5]]).round(4)
    array([0.112])
    """
    return _franke(p, 2)


@_register("Peaks", dims=(2,), home=(-3, 3))
def peaks(p: Array) -> Array:
    """Three peaks and three pits, on [−3, 3]².

    3(1−x)²·exp(−x² − (y+1)²) − 10(x/5 − x³ − y⁵)·exp(−x² − y²) − ⅓·exp(−(x+1)² − y²).

    Parameters
    ----------
    p : array_like, shape (M, 2)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> peaks([[0, 0]]).round(4)
    array([0.981])
    """
    x, y = p.T
    return (
        3 * (1 - x) ** 2 * np.exp(-(x**2) - (y + 1) ** 2)
        - 10 * (x / 5 - x**3 - y**5) * np.exp(-(x**2) - y**2)
        - np.exp(-((x + 1) ** 2) - y**2) / 3
    )


@_register("Runge", home=(-1, 1))
def runge(p: Array) -> Array:
    """Runge's function 1/(1 + 25‖x‖²), on [−1, 1]^d.

    Parameters
    ----------
    p : array_like, shape (M, d)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> runge([0, 0.2, 1]).round(4)
    array([1.    , 0.5   , 0.0385])
    """
    return 1 / (1 + 25 * np.sum(p**2, axis=1))


@_register("Sinc")
def sinc(p: Array) -> Array:
    """The product ∏ sin(πxᵢ)/(πxᵢ).

    Parameters
    ----------
    p : array_like, shape (M, d)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> sinc([0, 0.5]).round(4)
    array([1.    , 0.6366])
    """
    return np.prod(np.sinc(p), axis=1)


@_register("Bubble", home=(0, 1))
def bubble(p: Array) -> Array:
    """The bubble ∏ 4xᵢ(1 − xᵢ), which vanishes on the boundary of the unit cube.

    Parameters
    ----------
    p : array_like, shape (M, d)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> bubble([[0.5, 0.5], [0.25, 0.5]]).round(4)
    array([1.  , 0.75])
    """
    return np.prod(4 * p * (1 - p), axis=1)


@_register("Fornberg and Wright", dims=(1, 2))
def fornberg_wright(p: Array) -> Array:
    """59/(67 + (x + 1/7)² + (y − 1/11)²) (Fornberg and Wright 2004); in 1D, without the y term.

    Parameters
    ----------
    p : array_like, shape (M,), (M, 1) or (M, 2)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> fornberg_wright([[0, 0]]).round(4)
    array([0.8802])
    """
    return 59 / (67 + np.sum((p - np.array([-1 / 7, 1 / 11])[: p.shape[1]]) ** 2, axis=1))


@_register("Franke (1D)", dims=(1,), home=(0, 1))
def franke_1d(p: Array) -> Array:
    """A section in the manner of Franke's function: F₂ of Fasshauer (2007, §17.1.1), on [0, 1].

    With u = 9x, it is ¾·exp(−(u−2)²/4) + ¾·exp(−(u+1)²/49) + ½·exp(−(u−7)²/4) − 0.1·exp(−(u−4)²).

    Parameters
    ----------
    p : array_like, shape (M,) or (M, 1)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> franke_1d([0.25, 0.5]).round(4)
    array([1.34  , 0.5887])
    """
    x = 9 * p[:, 0]
    hills = np.exp(-((x - 2) ** 2) / 4) + np.exp(-((x + 1) ** 2) / 49)
    return 0.75 * hills + 0.5 * np.exp(-((x - 7) ** 2) / 4) - 0.1 * np.exp(-((x - 4) ** 2))


@_register("Gneiting (C²)", home=(0, 1))
def gneiting(p: Array) -> Array:
    """(1 − r)₊⁵(1 + 5r − 27r²) about the unit cube's centre: F₃ of Fasshauer (2007, §17.1.1).

    Parameters
    ----------
    p : array_like, shape (M, d)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> gneiting([[0.5, 0.5], [0.5, 1]]).round(4)
    array([ 1.    , -0.1016])
    """
    r = np.linalg.norm(p - 0.5, axis=1)
    return np.maximum(1 - r, 0) ** 5 * (1 + 5 * r - 27 * r**2)


@_register("Quartic ramp", home=(0, 1))
def ramp(p: Array) -> Array:
    """(‖x‖ − 0.6)₊⁴, on the unit square (Bozzini, Lenarduzzi and Schaback 2005, §4).

    Parameters
    ----------
    p : array_like, shape (M, d)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> ramp([[0.3, 0.4], [0.6, 0.8]]).round(4)
    array([0.    , 0.0256])
    """
    return np.maximum(np.linalg.norm(p, axis=1) - 0.6, 0) ** 4


@_register("Curved crest", dims=(2,), home=(0, 1))
def crest(p: Array) -> Array:
    """0.1·exp(−d²), for the distance d to the arc y = 0.6 sin(πx/1.2), 0.3 ≤ x ≤ 0.7.

    From Bozzini, Lenarduzzi and Schaback (2005, §8), on the unit square.

    Parameters
    ----------
    p : array_like, shape (M, 2)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> crest([[0.6, 0.6], [0.6, 0.1]]).round(4)
    array([0.1   , 0.0823])
    """
    # Each round searches nine points about the best so far, a quarter as far apart as before.
    at, step = np.full(len(p), 0.5), 0.4 / 64
    offsets = np.arange(-32, 33)
    for _ in range(14):
        x = np.clip(at[:, None] + step * offsets, 0.3, 0.7)
        squares = (p[:, :1] - x) ** 2 + (p[:, 1:] - 0.6 * np.sin(np.pi * x / 1.2)) ** 2
        at, step, offsets = x[np.arange(len(p)), squares.argmin(axis=1)], step / 4, np.arange(-4, 5)
    return 0.1 * np.exp(-squares.min(axis=1))


@_register("Plane")
def plane(p: Array) -> Array:
    """The mean of the coordinates: (x + y)/2 in 2D.

    Parameters
    ----------
    p : array_like, shape (M, d)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> plane([[1, 2]]).round(4)
    array([1.5])
    """
    return np.mean(p, axis=1)


@_register("Kink", dims=(1, 2))
def kink(p: Array) -> Array:
    """|x − 0.1| cos x in 1D, and exp(−4|y − Γ(x)|) with Γ = 0.5 + 0.2 sin 2πx in 2D.

    Parameters
    ----------
    p : array_like, shape (M,), (M, 1) or (M, 2)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> kink([0, 0.1]).round(4)
    array([0.1, 0. ])
    """
    t = np.abs(fault_offset(p, FAULT_POSITION[p.shape[1]]))
    return t * np.cos(p[:, 0]) if p.shape[1] == 1 else np.exp(-4 * t)


@_register("Jump", dims=(1, 2))
def jump(p: Array) -> Array:
    """A gentle wave that steps up by 1 across the fault line of `kink`.

    It is ½·sin(2Σxᵢ), plus 1 where x ≥ 0.1 in 1D, or y ≥ Γ(x) in 2D.

    Parameters
    ----------
    p : array_like, shape (M,), (M, 1) or (M, 2)

    Returns
    -------
    ndarray, shape (M,)

    Examples
    --------
    >>> jump([0.099, 0.101]).round(4)
    array([0.0984, 1.1003])
    """
    step = fault_offset(p, FAULT_POSITION[p.shape[1]]) >= 0
    return np.sin(2 * p.sum(axis=1)) / 2 + step
