"""Taylor series of NumPy's functions, against mpmath's derivatives."""

import mpmath as mp
import numpy as np
import pytest

import rbfcore
from rbfcore.arithmetic import multiprecision
from rbfcore.arithmetic.taylor import Taylor, elementary, piecewise
from rbfcore.operators import laplacian

ORDER = 6
TRIGONOMETRIC = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
NAMED_ALIKE = ("sqrt", "exp", "expm1", "log", "log10", "log1p", "radians", "degrees")
UNARY = {
    **{name: getattr(mp, name) for name in (*NAMED_ALIKE, *TRIGONOMETRIC)},
    **{f"arc{name}": getattr(mp, f"a{name}") for name in TRIGONOMETRIC},
    **{"positive": lambda x: x, "negative": lambda x: -x, "absolute": abs, "fabs": abs},
    **{"reciprocal": lambda x: 1 / x, "square": lambda x: x * x, "sinc": mp.sincpi},
    **{"exp2": lambda x: 2**x, "log2": lambda x: mp.log(x, 2)},
    **{"deg2rad": mp.radians, "rad2deg": mp.degrees},
    "cbrt": lambda x: mp.sign(x) * mp.cbrt(abs(x)),
}  # fmt: skip
BINARY = {
    **{"add": mp.fadd, "subtract": mp.fsub, "multiply": mp.fmul, "divide": mp.fdiv},
    **{"power": mp.power, "float_power": mp.power, "hypot": mp.hypot, "arctan2": mp.atan2},
    **{"maximum": max, "fmax": max, "minimum": min, "fmin": min},
    "logaddexp": lambda a, b: mp.log(mp.exp(a) + mp.exp(b)),
    "logaddexp2": lambda a, b: mp.log(2**a + 2**b, 2),
    "copysign": lambda a, b: abs(a) * mp.sign(b),
    "remainder": lambda a, b: a - b * mp.floor(a / b),
    "fmod": lambda a, b: a - b * int(a / b),
}
POSITIVE = ("sqrt", "log", "log2", "log10", "power", "float_power")
RANGES = {"arccosh": (1.1, 3)} | dict.fromkeys(POSITIVE, (0.1, 3))


def inner(x):
    """An argument all of whose terms matter."""
    return x + x**3 / 8 / (1 + x * x)


def check(formula, exact, points, in_flint=True):
    with mp.workdps(50):
        expected = np.array([list(mp.diffs(exact, mp.mpf(x), ORDER)) for x in points]).T
        sizes = np.maximum.accumulate(np.abs(expected.astype(float)).max(axis=1))
        found = formula(Taylor.variable(np.array(points, float), ORDER)).derivatives()
        for own, wanted, size in zip(found, expected, sizes, strict=True):
            assert np.abs(own - wanted.astype(float)).max() <= 1e-13 * size
        if not in_flint:
            return
        with multiprecision.precision(160):
            at = multiprecision.exact(np.array(points, float))
            found = formula(Taylor.variable(at, ORDER)).derivatives()
        for own, wanted, size in zip(found, expected, sizes, strict=True):
            values = [mp.ldexp(*map(int, each.mid().man_exp())) for each in own]
            assert np.abs(values - wanted).max() <= 1e-35 * size


def points_for(name):
    return np.random.default_rng(1).uniform(*RANGES.get(name, (-0.85, 0.85)), 3).tolist()


def test_every_rule_is_checked():
    names = {function.__name__ for function in (*elementary.RULES, *piecewise.RULES)}
    assert names <= {*UNARY, *BINARY}


@pytest.mark.parametrize("name", UNARY)
def test_a_function_of_one_argument(name):
    check(lambda x: getattr(np, name)(inner(x)), lambda x: UNARY[name](inner(x)), points_for(name))


@pytest.mark.parametrize("name", BINARY)
@pytest.mark.parametrize(
    "operands",
    [lambda x: (inner(x), 0.25 - x * x), lambda x: (inner(x), 0.3), lambda x: (0.7, inner(x))],
)
def test_a_function_of_two_arguments(name, operands):
    check(
        lambda x: getattr(np, name)(*operands(x)),
        lambda x: BINARY[name](*map(mp.mpf, operands(x))),
        points_for(name),
        # python-flint's numbers have no remainder.
        in_flint=name not in ("remainder", "fmod"),
    )


@pytest.mark.parametrize(
    ("formula", "exact", "points"),
    [
        (np.sinc, mp.sincpi, [0, 1e-9, 0.01, 1, 37.3]),
        (np.tanh, mp.tanh, [25]),
        (lambda x: np.tanh(1000 * x), lambda x: mp.tanh(1000 * x), [1e-4, -5]),
        (lambda x: np.sin(x) ** 5, lambda x: mp.sin(x) ** 5, [0, -1e-200, 0.5]),
        (lambda x: np.maximum(x, 0) ** 7, lambda x: max(x, 0) ** 7, [-1, 0.5]),
        (lambda x: (x * x) ** 3.5, lambda x: abs(x) ** 7, [0, 0.5]),
        (lambda x: x ** (3 + 0 * x), lambda x: x**3, [0, -2]),
        (lambda x: np.clip(x, 0, 1) * (x < 3), lambda x: min(max(x, 0), 1), [-1, 0.5, 2]),
        (lambda x: np.where(x > 0, np.exp(x), 2), lambda x: mp.exp(x) if x > 0 else 2, [-1, 1]),
    ],
)
def test_zeros_tails_and_pieces(formula, exact, points):
    check(formula, exact, points, in_flint=False)


def test_a_function_without_a_rule_is_refused():
    x = Taylor.variable(np.ones(2), 2)
    for function in (np.asarray, np.i0, np.spacing, np.add.reduce):
        with pytest.raises(TypeError):
            function(x)


def own_kernel(formula, is_analytic):
    class Own(rbfcore.RadialKernel):
        name = label = "own"
        analytic = is_analytic

        def profile(self, t):
            return formula(t)

    Own.formula, Own.__abstractmethods__ = "", frozenset()
    return Own(epsilon=2)


@pytest.mark.parametrize(
    ("formula", "exact", "is_analytic"),
    [
        (lambda t: 1 / np.cosh(np.sqrt(t)), lambda r: mp.sech(r), True),
        (lambda t: 1 / np.cosh(np.sqrt(t)), lambda r: mp.sech(r), False),
        (lambda t: 2 - np.arctan(1 + t), lambda r: 2 - mp.atan(1 + r * r), False),
        (
            lambda t: np.exp(-t) + np.maximum(1 - 100 * t, 0) ** 6,
            lambda r: mp.exp(-r * r) + max(1 - 100 * r * r, 0) ** 6,
            False,
        ),
    ],
)
def test_a_kernel_of_one_s_own_has_higher_derivatives(formula, exact, is_analytic):
    sites, points = [0, 0.3, 0.7, 1], [0.3, 0.3 + 1e-7, 0.32, 0.352, 0.5, 0.9, 500]
    s = rbfcore.fit(sites, [1, 3, -2, 0], own_kernel(formula, is_analytic), method="direct")

    def interpolant(x):
        return sum(c * exact(2 * (x - at)) for c, at in zip(s.coefficients, sites, strict=True))

    with mp.workdps(40):
        for order in (2, 4):
            expected = [float(mp.diff(interpolant, x, order, h=mp.mpf(10) ** -20)) for x in points]
            size = np.abs(expected).max()
            assert s.derivative(points, (order,)) == pytest.approx(expected, abs=1e-11 * size)


@pytest.mark.parametrize(
    "formula",
    [
        lambda t: 1 / np.cosh(np.sqrt(t)),
        lambda t: 2 / (np.exp(t**0.5) + np.exp(-(t**0.5))),
        lambda t: 2 - np.arctan(1 + t),
    ],
)
def test_the_flat_limit_of_such_a_kernel_has_the_classical_differences(formula):
    flat = own_kernel(formula, True).with_epsilon(0)
    weights = rbfcore.differentiation_matrix(range(5), laplacian, flat, neighbors=5, at=[2])
    assert 12 * weights.toarray()[0] == pytest.approx([-1, 16, -30, 16, -1])


def test_a_rounded_constant_does_not_spoil_the_limit_at_a_node():
    root = np.sqrt(5)
    matern = own_kernel(lambda t: (1 + root * t**0.5 + 5 / 3 * t) * np.exp(-root * t**0.5), False)
    s = rbfcore.fit([0], [1], matern.with_epsilon(1), method="direct")
    # The kernel is 1 − 5r²/6 + 25r⁴/24 − ….
    assert s.derivative([0], (4,)) == pytest.approx(25, rel=1e-12)
