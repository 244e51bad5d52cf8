"""Every refusal of the library: a `ValueError` whose type and attributes give its cause.

The message is for people, and may be reworded. Programs should test the type.

Examples
--------
>>> import rbfcore
>>> try:
...     rbfcore.fit([0, 1, 0], [1, 2, 3], rbfcore.kernel("cubic"))
... except rbfcore.errors.RepeatedSitesError as error:
...     print(error.pairs)
((0, 2),)
"""

import sys
from typing import Any

__all__ = [
    "CancelledError",
    "ContourError",
    "FlatLimitError",
    "InputError",
    "KernelOverflowError",
    "MemoryLimitError",
    "MethodError",
    "NotAnalyticError",
    "NotDefiniteError",
    "NotSmoothError",
    "RefusalError",
    "RepeatedSitesError",
    "RoundingError",
    "SaturatedError",
    "SignError",
    "SingularError",
    "TooFewSitesError",
    "UndefinedError",
    "UndeterminedError",
    "UnisolvenceError",
]


class CancelledError(Exception):
    """The `cancel` of `rbfcore.watch` stopped a computation. This is not a `ValueError`."""


class RefusalError(ValueError):
    """The base of all refusals. Any other `ValueError` from the library is a bug.

    Parameters
    ----------
    message : str
        The cause, and a way out.
    **cause
        The attributes that the subclass lists.
    """

    def __init__(self, message: str, **cause: Any) -> None:
        super().__init__(message)
        vars(self).update(cause)


class InputError(RefusalError):
    """An argument has the wrong type, shape or range."""


class RepeatedSitesError(InputError):
    """Sites coincide, and there is no smoothing.

    Attributes
    ----------
    pairs : tuple of (int, int)
        The indices of equal sites.
    """

    pairs: tuple[tuple[int, int], ...]


class SignError(InputError):
    """Values are negative or zero, which the chosen transform cannot take.

    Attributes
    ----------
    indices : tuple of int
        The rows of those values.
    """

    indices: tuple[int, ...]


class TooFewSitesError(InputError):
    """There are fewer sites than the polynomial, the centres or a criterion needs.

    Attributes
    ----------
    needed : int
        The number of sites that is needed.
    """

    needed: int


class UnisolvenceError(InputError):
    """The sites do not determine the polynomial, as when they are collinear.

    Attributes
    ----------
    degree : int
        The polynomial's degree.
    """

    degree: int


class NotAnalyticError(RefusalError):
    """ε is 0 or complex, which needs a kernel that is analytic in ε."""


class NotDefiniteError(RefusalError):
    """There is no native space: the kernel is not definite here, or lacks its polynomials."""


class NotSmoothError(RefusalError):
    """The kernel does not have the derivatives that an operator needs.

    Attributes
    ----------
    needed : int or None
        The order of those derivatives, or None if a wrapper or the norm is the cause.
    """

    needed: int | None = None


class UndeterminedError(InputError):
    """The conditions do not determine the solution, as in a pure Neumann problem."""


class MethodError(RefusalError):
    """The chosen method cannot solve this problem, though another may.

    Attributes
    ----------
    method : str
        The method's name.
    """

    method: str


class SingularError(RefusalError):
    """The interpolation matrix is singular, and not merely to rounding."""

    def __init__(
        self,
        message: str = (
            "The interpolation matrix is singular for these sites and this kernel, so there is no "
            "unique interpolant. Use the polynomial degree and the norm that the kernel asks for, "
            "or another kernel."
        ),
    ) -> None:
        super().__init__(message)


class FlatLimitError(RefusalError):
    """There is no limit as ε → 0, or none could be established.

    Attributes
    ----------
    order : int or None
        The order of the pole at ε = 0, if it is known.
    """

    order: int | None = None


class ContourError(RefusalError):
    """A contour in the complex ε-plane meets a singularity, or double precision fails on it.

    Attributes
    ----------
    radius : float
        The contour's radius.
    """

    radius: float


class KernelOverflowError(RefusalError):
    """The kernel's values are too large for double precision."""


class MemoryLimitError(RefusalError):
    """The work would exhaust the memory, so it was not started.

    Attributes
    ----------
    needed, free : float
        The memory that the work needs and the memory that is free, in bytes.
    """

    needed: float
    free: float


class UndefinedError(RefusalError):
    """This kind of fit does not have the quantity that was asked for.

    `Interpolant.supports` tells in advance.

    Attributes
    ----------
    quantity : str
        The name of the interpolant's method, such as ``"power"``.
    """

    quantity: str


class NoNativeSpaceError(NotDefiniteError, UndefinedError):
    """A fit lacks a quantity because it has no native space. Either base class catches it."""


class RoundingError(RefusalError):
    """Rounding errors hide the quantity on which a choice depends."""


class SaturatedError(RoundingError):
    """The power function is too small to place a further greedy node.

    Attributes
    ----------
    placed : int
        How many nodes could be placed.
    """

    placed: int


def callers_level() -> int:
    """The `stacklevel` at which a warning names the code that called the library."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("rbfcore."):
        level, frame = level + 1, frame.f_back
    return level
