"""A kernel from any function φ(r), whose properties are found numerically."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import acb, arb, ctx
from numpy.polynomial.polynomial import polyval

from rbfcore._util.arrays import EPS, Array
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic import profiles
from rbfcore.arithmetic.taylor import Taylor
from rbfcore.errors import InputError
from rbfcore.kernels.definiteness import is_shown_indefinite
from rbfcore.kernels.findings import Findings, examine
from rbfcore.kernels.radial import RadialKernel
from rbfcore.kernels.steps import Steps, count_functions, record, results

_MAX_ROUNDING = 1e6


def custom_kernel(
    phi: Callable[[Any], Any], epsilon: float = 1.0, *, p: float = 2.0, label: str = "custom"
) -> RadialKernel:
    """Make the kernel Φ(x, y) = φ(ε‖x − y‖) from a function φ, and find its properties.

    Its `smoothness`, `support`, `order` and `growth`, and whether it is `analytic` and definite,
    are numerical findings and not proofs. If it is analytic in r², ε may be 0 or complex.

    Parameters
    ----------
    phi : callable
        φ(r), written with arithmetic and NumPy's elementary functions. It is called once, on a
        symbol. It must be continuous, and smooth for r > 0 up to where it may become zero.
    epsilon : float, default 1
        The shape parameter ε.
    p : float, default 2
        Distances are measured in the p-norm.
    label : str, default "custom"
        The kernel's name in messages and captions.

    Returns
    -------
    RadialKernel

    Raises
    ------
    rbfcore.errors.InputError
        If φ is infinite somewhere, jumps, has several pieces, or is too costly.

    Examples
    --------
    >>> import numpy as np
    >>> sech = custom_kernel(lambda r: 1 / np.cosh(r))
    >>> sech.analytic, sech.is_definite(2)
    (True, True)
    >>> hat = custom_kernel(lambda r: np.maximum(1 - r, 0))
    >>> hat.smoothness, hat.support, hat.is_definite(1), hat.is_definite(2)
    (0, 1.0, True, False)
    """
    kernel = Custom(epsilon, p=p, steps=record(phi), title=label)
    if not kernel.rounding < _MAX_ROUNDING:
        raise InputError("This formula loses most of its digits to rounding. Write it another way.")
    return kernel


@dataclass(frozen=True, kw_only=True)
class Custom(RadialKernel):
    """The kernel that `custom_kernel` makes."""

    name = "custom"
    formula = r"\varphi(\varepsilon r)"

    steps: Steps = field(repr=False)
    title: str

    @cached_property
    def found(self) -> Findings:
        return examine(self.steps)

    # These are constants of the class in every other kernel.
    label = property(lambda self: self.title)  # type: ignore[assignment]
    analytic = property(lambda self: self.found.analytic)  # type: ignore[assignment]
    singularity = property(lambda self: self.found.singularity)  # type: ignore[assignment]
    scale_free = property(lambda self: self.found.scale_free)  # type: ignore[assignment]
    support = property(lambda self: self.found.support)  # type: ignore[assignment]

    @property
    def smoothness(self) -> float:
        return self.found.smoothness

    @property
    def growth(self) -> float:
        return self.found.growth

    @property
    def at_zero(self) -> float | None:
        return self.found.at_zero

    @property
    def singular_radius(self) -> float:
        return self.found.singular_radius

    @property
    def singular_on_axis(self) -> bool:
        return self.found.singular_on_axis

    @property
    def oscillates(self) -> bool:
        return any(name in ("sin", "cos") for name, *_ in self.found.steps)

    @property
    def effort(self) -> float:
        steps = self.found.steps
        effort = max(count_functions(steps), len(steps) / 10, 1)
        return 4 * effort if self.found.lost_terms else effort

    @property
    def order(self) -> int:
        return _order(self.steps)[0]

    @property
    def rounding(self) -> float:
        return _rounding(self.steps)[0]

    def rounding_scale(self, largest: float, diameter: float) -> float:
        factor, least = _rounding(self.steps)
        return factor * max(largest, least)

    def _fails_test(self, dim: int) -> bool:
        return _is_indefinite(self.steps, self.order, dim)

    def why_not_definite(self, dim: int) -> str:
        if not self._fails_test(dim):
            return super().why_not_definite(dim)
        if _order(self.steps)[1]:
            return (
                f"The {self.label} kernel has the wrong sign: a numerical test finds −φ definite, "
                "not φ. Both have the same interpolant, but only −φ has a power function."
            )
        return (
            f"The {self.label} kernel is not definite in dimension {dim}: a numerical test found "
            "sites on which its matrix has a negative eigenvalue. So the system may be singular "
            "at some real ε."
        )

    def profile(self, t: Array) -> Array:
        if not isinstance(t, np.ndarray):
            if self.found.lost_terms:
                raise TypeError("A formula that cancels at 0 needs numbers.")
            return results(self.found.steps, t)[-1]
        if self.analytic and self._takes_root and _has_negatives(t):
            # An even function of an imaginary r is real.
            if t.dtype != object:
                return self.profile(t + 0j).real
            return _real_parts(self.profile(_complex_numbers(t)))
        return self._evaluated(t, 0)[0]

    def profile_derivatives(self, t: Any, order: int) -> list[Any]:
        if not isinstance(t, np.ndarray):
            return super().profile_derivatives(t, order)
        found = self._evaluated(t, order)
        if t.dtype == float and order:
            # Far out, a part such as cosh r overflows as φ underflows.
            far = (t > 1) & (np.abs(found[0]) < 1e-150)
            found = [np.where(far & ~np.isfinite(each), 0, each) for each in found]
        return found

    def slope(self, t: Array) -> Array:
        return profiles.derivatives(self, t, 1)[1]  # type: ignore[arg-type]

    @cached_property
    def _takes_root(self) -> bool:
        return any(name == "r" for name, *_ in self.found.steps)

    def _evaluated(self, t: Array, order: int) -> list[Any]:
        """Return φ and its derivatives in t, also where the formula cancels."""
        if not self.found.lost_terms:
            return self._by_formula(t, order)
        found = [np.empty(t.shape, t.dtype) for _ in range(order + 1)]
        if t.dtype == object:
            near = np.array([each.contains(0) for each in t.flat], bool).reshape(t.shape)
            parts = (near, self._with_more_bits), (~near, self._with_more_bits)
        else:
            near = np.abs(t) < self.found.series_radius**2
            parts = (near, self._by_series), (~near, self._by_formula)
        for part, evaluate in parts:
            if part.any():
                for values, own in zip(found, evaluate(t[part], order), strict=True):
                    values[part] = own
        return found

    def _by_formula(self, t: Array, order: int) -> list[Any]:
        if not order:
            return [results(self.found.steps, t)[-1]]
        with np.errstate(all="ignore"):
            return results(self.found.steps, Taylor.variable(t, order))[-1].derivatives()

    def _by_series(self, t: Array, order: int) -> list[Any]:
        series, r, found = self.found.series[:80], np.sqrt(t), []
        powers = np.arange(len(series)) / 2
        for j in range(order + 1):
            first = int(np.argmax(series != 0))
            with np.errstate(all="ignore"):
                found.append(polyval(r, series[first:]) * r ** (first - 2 * j))
            series = series * (powers - j)
        return found

    def _with_more_bits(self, t: Array, order: int) -> list[Any]:
        """Add the bits that cancel. At 0 itself, take a t that is as good at this precision."""
        tiny = arb(2) ** -(2 * ctx.prec + 40)
        inside = np.array([each.mid() + tiny if each.contains(0) else each.mid() for each in t])
        depth = max(mp.log2_size(1 / inside), 0)
        with mp.precision(ctx.prec + 32 + (self.found.lost_terms / 2 + order + 1) * depth):
            found = self._by_formula(inside, order)
        # The uncertainty of t is kept, so that no result claims more bits than it has.
        return [each + (t - np.array([x.mid() for x in t])) for each in found]


_complex_numbers = np.frompyfunc(acb, 1, 1)
_real_parts = np.frompyfunc(lambda each: each.real, 1, 1)


def _has_negatives(t: Array) -> bool:
    if t.dtype == object:
        return bool(t.size) and isinstance(t.flat[0], arb) and not all(x >= 0 for x in t.flat)
    return t.dtype == float and bool(t.size) and t.min() < 0


def _plain(steps: Steps) -> RadialKernel:
    return Custom(steps=steps, title="")


@lru_cache(maxsize=256)
def _is_indefinite(steps: Steps, order: int, dim: int) -> bool:
    return is_shown_indefinite(_plain(steps), order, dim)


@lru_cache(maxsize=64)
def _order(steps: Steps) -> tuple[int, bool]:
    """Find the least order at which φ or −φ is definite on a line, and whether it takes −φ.

    A kernel of order m grows more slowly than r²ᵐ, so its growth tells which orders to try.
    """
    growth, last = _plain(steps).growth, len(steps) - 1
    negated = (*steps, ("constant", -1.0), ("multiply", last, last + 1))
    orders = [0] if growth < 0 else [0, 1] if growth < 2 else [math.floor(growth / 2) + 1]
    for order in orders:
        if not _is_indefinite(steps, order, 1):
            return order, False
    for order in orders:
        if not _is_indefinite(negated, order, 1):
            return order, True
    return 0, False


@lru_cache(maxsize=64)
def _rounding(steps: Steps) -> tuple[float, float]:
    """Measure the rounding error, relative to φ's largest value so far or to a least size.

    That size matters for a φ such as log(1 + r²), whose error does not vanish with it.
    """
    kernel = _plain(steps)
    t = (np.geomspace(1e-8, 0.99, 160) * min(kernel.support, 100)) ** 2
    with mp.precision(400):
        exact = kernel.profile(mp.exact(t))
        errors = np.abs((exact - mp.exact(kernel.profile(t))).astype(float)) / EPS
    sizes = np.maximum.accumulate(np.abs(exact.astype(float)))
    least = errors[:40].max()
    least = 2 * least if least > 16 * sizes[40] else 0.0
    factor = (errors / np.maximum(sizes, max(least, 1e-300))).max()
    return float(np.maximum(factor, 1.0)), float(least)
