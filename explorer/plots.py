"""The page's main views of an interpolant of your own, as HoloViews objects.

Each has a title and a caption, and options for the Bokeh and the matplotlib backend. As the last
line of a notebook's cell it shows as a picture; after ``holoviews.extension("bokeh")``, as one that
zooms. Where rounding may have spoiled it, it says so in red, with an `rbfcore.AccuracyWarning`.
"""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.drawing.description import Drawing
from explorer.drawing.library import Canvas, is_approximant, naming, one_column, plane_of
from explorer.drawing.words import NOISE
from explorer.notation import number
from explorer.printing.display import show_without_extension
from explorer.printing.elements import to_holoviews
from explorer.printing.files import plot_to_bytes
from explorer.printing.picture import SUFFIXES
from rbfcore import AccuracyWarning, Interpolant
from rbfcore.domains import Domain
from rbfcore.errors import InputError
from rbfcore.toolkit.arrays import FEW_DIGITS, Array, as_finite

__all__ = ["cardinal", "epsilon_plane", "error", "interpolant", "lebesgue", "power", "save"]

show_without_extension()


def interpolant(
    s: Interpolant,
    *,
    surface: bool = False,
    column: int | None = None,
    domain: Domain | None = None,
    labels: Sequence[str] | None = None,
    resolution: int | None = None,
    clim: tuple[float, float] | None = None,
) -> Any:
    """Draw s with its sites: a curve in 1D, and a map or a surface in 2D.

    Parameters
    ----------
    s : rbfcore.Interpolant
    surface : bool, default False
        In 2D, show it in relief. The Bokeh backend has no third axis, and shows the map.
    column : int, optional
        Which column of values to draw, if there are several.
    domain : rbfcore.domains.Domain, optional
        Where to draw. The default is the sites' bounding box.
    labels : sequence of str, optional
        The coordinates' names, and perhaps after them the value's.
    resolution : int, optional
        The number of points along each axis. The default is the page's.
    clim : (float, float), optional
        The ends of the colour scale, or in 1D of the vertical axis, so that plots can share them.
        On a logarithmic scale too they are values, not logarithms.

    Returns
    -------
    holoviews.Overlay

    Raises
    ------
    ValueError
        If the sites have more than two coordinates, or a `column` is needed.

    Examples
    --------
    >>> import rbfcore
    >>> from explorer import plots
    >>> s = rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("linear"))
    >>> round(float(plots.interpolant(s).Curve.I["y"].max()), 9)
    1.0
    """
    canvas = Canvas(s, domain, labels, resolution, clim, solves=False)
    field = canvas.field(one_column(s(canvas.grid.points), column), "plain")
    heights, name = canvas.data(column)[canvas.shown], canvas.info.value
    if surface and canvas.grid.dim == 2:
        drawing = canvas.surface(field, heights)
    else:
        drawing = canvas.flat(field, name, "height", heights)
    kind = "Approximant" if is_approximant(s) else "Interpolant"
    title = f"{kind} s" if name == "s" else f"Fit of {name}"
    remark = "" if column is None else f"Column {column}."
    return _plot(canvas.captioned(drawing, title, remark), _doubt(s.report.digits))


def error(
    s: Interpolant,
    f: Callable[[Array], ArrayLike],
    *,
    column: int | None = None,
    domain: Domain | None = None,
    labels: Sequence[str] | None = None,
    resolution: int | None = None,
    clim: tuple[float, float] | None = None,
) -> Any:
    """Draw |s − f| on a logarithmic scale. Errors that may be only rounding are named as such.

    Parameters
    ----------
    s : rbfcore.Interpolant
    f : callable
        It maps points of shape (M, d) to values of shape (M,), or shaped as those of s.
    column, domain, labels, resolution, clim : optional
        As in `interpolant`.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import rbfcore
    >>> from explorer import plots
    >>> s = rbfcore.fit([0, 1, 2], [0, 1, 4], rbfcore.kernel("linear"))
    >>> round(float(plots.error(s, lambda p: p[:, 0] ** 2).Curve.I["y"].max()), 9)
    0.25
    """
    canvas = Canvas(s, domain, labels, resolution, clim, solves=False)
    if not callable(f):
        raise InputError(f"f must be a function of points, but is a {type(f).__name__}.")
    points = canvas.grid.points
    every = s(points)
    values, truth = one_column(every, column), as_finite(f(points.copy()), "The values of f")
    if truth.shape not in (every.shape, values.shape, (len(points), 1)):
        raise InputError(
            f"f must give values of shape {every.shape} for points of shape {points.shape}, "
            f"not {truth.shape}."
        )
    truth = one_column(truth, column) if truth.size > len(points) else truth.ravel()
    errors = np.abs(values - truth)
    field = canvas.field(errors, "log")
    size = max(np.nanmax(np.abs(values)), np.abs(canvas.data(column)).max())
    noise, largest = 10.0**-s.report.digits * size, np.nanmax(errors)
    doubt, remark = _doubt(s.report.digits), f"At most {number(largest)}."
    if largest <= noise:
        doubt = doubt or f"All these errors are below {number(noise, 1)}, and may be rounding."
    elif noise > (canvas.clim[0] if canvas.clim else 10**field.low):
        remark += f" Errors below {number(noise, 1)} may be rounding."
    drawing = canvas.flat(field, "|s − f|", "error")
    return _plot(canvas.captioned(drawing, "Error |s − f|", remark), doubt)


def cardinal(
    s: Interpolant,
    node: int | None = None,
    *,
    domain: Domain | None = None,
    labels: Sequence[str] | None = None,
    resolution: int | None = None,
    clim: tuple[float, float] | None = None,
) -> Any:
    """Draw the cardinal function of one site, which is marked.

    Parameters
    ----------
    s : rbfcore.Interpolant
    node : int, optional
        The site's index. The default is the site nearest to the middle.
    domain, labels, resolution, clim : optional
        As in `interpolant`.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import rbfcore
    >>> from explorer import plots
    >>> s = rbfcore.fit([0, 1, 2], [3, 5, 4], rbfcore.kernel("linear"))
    >>> plots.cardinal(s, 2).Marked.I.array()
    array([[2., 1.]])
    """
    canvas = Canvas(s, domain, labels, resolution, clim, solves=False)
    if node is None:
        middle = canvas.grid.domain.bounds.mean(axis=0)
        node = int(np.linalg.norm(s.sites - middle, axis=1).argmin())
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        field = canvas.field(s.cardinal(canvas.grid.points, node), "signed", node)
    name = naming(s).cardinal_name
    # Only a function that interpolates is 1 at its own site and 0 at the others.
    heights = np.where(canvas.shown == node, 1.0, 0.0)
    if is_approximant(s) and canvas.grid.dim == 1:
        heights = s.cardinal(s.sites[canvas.shown], node)
    drawing = canvas.flat(field, name, "signed", heights)
    title = f"{name.capitalize()} of site {node}"
    return _plot(canvas.captioned(drawing, title), _doubt(s.report.cardinal_digits))


def lebesgue(
    s: Interpolant,
    *,
    domain: Domain | None = None,
    labels: Sequence[str] | None = None,
    resolution: int | None = None,
    clim: tuple[float, float] | None = None,
) -> Any:
    """Draw the Lebesgue function: how much errors in the data can grow.

    Parameters
    ----------
    s : rbfcore.Interpolant
    domain, labels, resolution, clim : optional
        As in `interpolant`.

    Returns
    -------
    holoviews.Overlay

    Examples
    --------
    >>> import rbfcore
    >>> from explorer import plots
    >>> s = rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("gaussian", epsilon=0))
    >>> round(float(plots.lebesgue(s).Curve.I["y"].max()), 9)
    1.25
    """
    canvas = Canvas(s, domain, labels, resolution, clim, solves=True)
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        values = s.lebesgue(canvas.grid.points)
    # Plots that share a range must share its kind of scale too.
    least, most = canvas.clim or (1, np.nanmax(values))
    field = canvas.field(values, "log" if least > 0 and most > 100 else "plain")
    drawing = canvas.flat(field, "Lebesgue function", "height")
    remark = f"At most {number(np.nanmax(values))}."
    drawing = canvas.captioned(drawing, "Lebesgue function", remark)
    return _plot(drawing, _doubt(s.report.cardinal_digits))


def power(
    s: Interpolant,
    *,
    domain: Domain | None = None,
    labels: Sequence[str] | None = None,
    resolution: int | None = None,
    clim: tuple[float, float] | None = None,
) -> Any:
    """Draw the power function on a logarithmic scale. It is blank where rounding hides it.

    Parameters
    ----------
    s : rbfcore.Interpolant
    domain, labels, resolution, clim : optional
        As in `interpolant`.

    Returns
    -------
    holoviews.Overlay

    Raises
    ------
    ValueError
        If `s.power` does, or if it is zero everywhere, or rounding hides nearly all of it.

    Examples
    --------
    >>> import rbfcore
    >>> from explorer import plots
    >>> s = rbfcore.fit([0, 1], [3, 5], rbfcore.kernel("linear"))
    >>> round(float(plots.power(s).Curve.I["y"].max()), 6)
    0.707107
    """
    canvas = Canvas(s, domain, labels, resolution, clim, solves=True)
    values, rounding = s.power(canvas.grid.points, return_error=True)
    hidden = ~(rounding <= 0.02 * values)
    if not values.any() and not hidden.any():
        raise InputError("The power function is zero everywhere, to double precision. Raise ε.")
    if hidden.mean() > 0.8:
        raise InputError(
            "Rounding hides the power function. Raise ε, or fit with method='extended'."
        )
    drawing = canvas.flat(
        canvas.field(np.where(hidden, np.nan, values), "log"), "power function P", "power"
    )
    title, blank = "Power function P", "Blank where rounding hides the power function."
    if hidden.mean() > 0.01:
        return _plot(canvas.captioned(drawing, title), blank)
    remark = f"At most {number(values[~hidden].max())}."
    if hidden.any():
        remark += f" {blank}"
    return _plot(canvas.captioned(drawing, title, remark))


def epsilon_plane(
    s: Interpolant,
    *,
    radius: float | None = None,
    resolution: int | None = None,
    clim: tuple[float, float] | None = None,
) -> Any:
    """Draw the condition number over complex ε, with the poles of s, its contour and its own ε.

    Parameters
    ----------
    s : rbfcore.Interpolant
        It may have up to 200 sites, in any dimension.
    radius : float, optional
        The radius of the contour, inside which all poles are found, as in `rbfcore.epsilon_plane`.
    resolution : int, optional
        About how many cells to solve along each axis of a quadrant.
    clim : (float, float), optional
        The condition numbers at the ends of the colour scale.

    Returns
    -------
    holoviews.Overlay

    Raises
    ------
    ValueError
        If the kernel is not analytic in ε, or s does not interpolate values with a single matrix.

    Examples
    --------
    >>> import rbfcore
    >>> from explorer import plots
    >>> s = rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("gaussian"))
    >>> len(plots.epsilon_plane(s, radius=1.5).Inside.I)
    4
    """
    return _plot(plane_of(s, radius, resolution, clim))


def save(plot: Any, path: str | os.PathLike[str]) -> None:
    """Write a plot for print, through matplotlib, as the page's downloads are.

    Parameters
    ----------
    plot : holoviews object
        One of this module's, or an overlay or a layout with them.
    path : str or path
        It ends in ``.png`` (at 300 dpi), ``.svg`` or ``.pdf``.

    Raises
    ------
    ValueError
        For any other ending.

    Examples
    --------
    >>> import pathlib, tempfile, rbfcore
    >>> from explorer import plots
    >>> s = rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("cubic"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     plots.save(plots.interpolant(s), file := pathlib.Path(folder, "spline.pdf"))
    ...     file.read_bytes()[:4]
    b'%PDF'
    """
    file = Path(path)
    if (suffix := file.suffix[1:].lower()) not in SUFFIXES:
        raise InputError(f"The file's name must end in .png, .svg or .pdf, unlike {file.name!r}.")
    file.write_bytes(plot_to_bytes(plot, suffix))


def _doubt(digits: int) -> str:
    if digits >= FEW_DIGITS:
        return ""
    return f"Only {digits} digits of these values are reliable." if digits > 1 else NOISE


def _plot(drawing: Drawing, doubt: str = "") -> Any:
    if doubt:
        warnings.warn(doubt, AccuracyWarning, stacklevel=3)
    return to_holoviews(replace(drawing, warning=doubt))
