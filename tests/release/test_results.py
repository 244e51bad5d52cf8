"""The library's numbers, against those that the release gave."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import rbfcore
from rbfcore import domains, fit, functions, kernel, points, scales, studies

STORED = Path(__file__).with_name("results.json")
X = points.halton(20, dim=2)
Y = functions.franke(X)
# Inside the sites' hull, where `digits` holds.
P = np.array([[0.3, 0.4], [0.55, 0.7], [0.7, 0.25], [0.45, 0.5]])

# As shares of the largest entry. Values have ten digits both then and now, and what is derived
# from them nine. A condition number has three, and a search stops near its minimum.
TOLERANCES = {"values": 1e-9, "exact": 1e-12, "condition": 1e-2, "found": 2e-2, "fill": 1e-4}
OTHERWISE = 1e-7


def fitted(k, x=X, y=Y, p=P, digits=10, **options):
    s = fit(x, y, k, **options)
    assert s.report.digits >= digits
    assert options.get("method") in (None, s.report.method)
    return {"values": s(p), "gradient": s.gradient(p)}


def analysed(k, **options):
    s = fit(X, Y, k, **options)
    return fitted(k, **options) | {
        "cardinal": s.cardinal(P)[:, 3],
        "one cardinal": s.cardinal(P, 5),
        "lebesgue": s.lebesgue(P),
        "power": s.power(P),
        "loocv": s.loocv(),
        "norm": s.native_norm(),
        "condition": s.report.condition,
    }


def smoothed():
    noisy = Y + 0.1 * np.sin(1000 * X[:, 0])
    return {"found": fit(X, noisy, kernel("matern", 3), smoothing="auto").report.smoothing}


def least_squares():
    s = fit(X, Y, kernel("gaussian", 2), centers=points.uniform(9, 2))
    return {"values": s(P), "exact": s.report.rank, "condition": s.report.condition}


def sparse():
    s = fit(X, Y, kernel("wendland", 2), method="sparse")
    return fitted(kernel("wendland", 2), method="sparse") | {"share": s.report.nonzero_share}


def exact(function, *arguments, **options):
    return lambda: {"exact": function(*arguments, **options)}


def region(domain):
    nodes = points.halton(12, domain=domain)
    inside = domain.contains(3 * points.halton(30, domain.dim) - 1)
    return {
        "exact": [domain.dim, *np.ravel(domain.bounds), *inside, *nodes[-1]],
        "fill": rbfcore.fill_distance(nodes, domain),
        "separation": rbfcore.separation_distance(nodes),
    }


def chosen(criterion, y=Y, **options):
    choice = rbfcore.select_epsilon(X, y, kernel("inverse_multiquadric"), criterion, **options)
    assert np.ndim(choice.score) == 0 and all(isinstance(note, str) for note in choice.notes)
    ends = {} if criterion in ("power", "safe") else {"exact": choice.at_end}
    return {"found": choice.epsilon, "smoothing": choice.smoothing} | ends


def luh(*arguments, **options):
    made = rbfcore.Luh(*arguments, **options)
    degree = min(made.degrees)
    names = ("rho", "Delta0", "C", "delta0", "diameters")
    return {name: getattr(made, name) for name in names} | {
        "exact": [degree, max(made.degrees)],
        "curve": made.log10_mn(np.array([1.0, 30.0]), degree),
        "found": made.minimiser(degree),
    }


def plane():
    made = rbfcore.epsilon_plane(X[:8], kernel("gaussian"), -1, 3.5)
    sample = made.sample([2, 1 + 1j], Y[:8])
    axis = (np.arange(24) + 0.5) / 24 * 3.5
    seen = made.sample(axis + 1j * axis[:, None]).visible_poles()
    assert np.abs(made.poles[:, None] - seen).min() < 1e-4
    return {
        "exact": [made.radius, made.determinant_order, made.origin_order, *sample.resolved],
        "real parts": np.sort(made.poles.real),
        "imaginary parts": np.sort(made.poles.imag),
        "condition": sample.condition,
        "values": [f(sample.interpolant(P[0])) for f in (np.real, np.imag)],
    }


def laurent():
    made = rbfcore.epsilon_plane(X[:8], kernel("multiquadric"), radius=0.6)
    series = made.laurent(Y[:8], P)
    assert series.terms.shape == (len(P), len(series.powers)) and np.max(series.noise) < 1e-6
    return {
        "d0": series.coefficient(0),
        "d2": series.coefficient(2),
        "branch points": np.sort(made.branch_points().imag),
        "farther": np.sort(made.branch_points([[2, 2]]).imag),
    }


def columns(rows, *names):
    assert all(row["digits"] >= 10 for row in rows)
    return {name: [row[name] for row in rows] for name in names}


def sweep_epsilon():
    rows = studies.sweep_epsilon(X, Y, kernel("gaussian"), [2, 4], f=functions.franke, points=P)
    return columns(rows, "epsilon", "rms_error", "max_error", "power", "loocv", "condition")


def sweep_nodes(**options):
    sets = [points.uniform(n, 2) for n in (9, 25, 49)]
    rows = studies.sweep_nodes(sets, functions.franke, kernel("wendland", 0.7), P, **options)
    return columns(rows, "n", "rms_error", "max_error", "condition") | {
        "fill": [[row["fill_distance"], row["epsilon"]] for row in rows],
        "found": [rows[1]["rate"], rows[2]["rate"], studies.fitted_rate(rows)],
        "exact": [studies.expected_rate(kernel(name), 2) for name in ("wendland", "cubic")],
    }


KERNELS = {
    "gaussian": {"p": 1.5},
    "laguerre_gaussian": {"n": 2, "dim": 3},
    "poisson": {"dim": 5},
    "multiquadric": {},
    "inverse_multiquadric": {},
    "inverse_quadratic": {},
    "generalized_multiquadric": {"beta": -1.5},
    "shifted_surface_spline": {"k": 2},
    "matern": {"nu": 1.2},
    "whittaker": {"k": 4, "alpha": 1},
    "linear": {},
    "cubic": {},
    "quintic": {},
    "radial_power": {"beta": 2.5},
    "thin_plate_spline": {"k": 2},
    "wendland": {"k": 2, "dim": 5},
    "wu": {"k": 2},
    "gneiting_tau": {"power": 6},
    "gneiting_sigma": {"k": 2},
    "buhmann": {},
    "truncated_power": {"power": 3},
    "euclid_hat": {"dim": 2},
}
MQ, MATERN = kernel("multiquadric", 3), kernel("matern", 3)
WRAPPED = {
    "hexagonal": rbfcore.BSplineKernel(MQ),
    "laplacian twice": rbfcore.BSplineKernel(MQ, "laplacian", 0.2, True),
    "own stencil": rbfcore.BSplineKernel(MQ, ([[0.0, 0], [1, 0], [-1, 0]], [2.0, -1, -1]), 0.3),
    "rescaled": rbfcore.Rescaled(MATERN, domains.Box([0, 0], [1, 3])),
    "hemisphere": rbfcore.VariablyScaled(MATERN, scales.Hemisphere()),
    "kink": rbfcore.VariablyScaled(MATERN, scales.Kink(strength=0.5, position=0.4, radius=0.3)),
    "jump": rbfcore.VariablyScaled(MATERN, scales.Jump(amplitude=0.1)),
    "own scale": rbfcore.VariablyScaled(MATERN, lambda p: p[:, 0] * p[:, 1]),
}
DOMAINS = {
    "interval": domains.interval(-1, 1),
    "square": domains.square(),
    "cube": domains.cube(3),
    "disk": domains.disk(),
    "triangle": domains.triangle(),
    "box": domains.Box([0, -1], [2, 1]),
    "ball": domains.Ball([1, 1], 0.75),
    "simplex": domains.Simplex([[0, 0], [2, 0], [1, 1]]),
}
CRITERIA = ("loocv", "likelihood", "power", "safe", "hardy", "franke")
FUNCTIONS = ("bubble", "crest", "fornberg_wright", "franke", "franke_fasshauer", "gneiting")
FUNCTIONS += ("jump", "kink", "peaks", "plane", "ramp", "runge", "sinc")
NODES = ("chebyshev", "halton", "jittered", "random", "simplex", "sobol", "uniform")
LINE, CUBE = np.linspace(-1, 1, 9), points.halton(30, 3)

CASES = {
    # Smoothing makes the kernel's sign and scale count, which an interpolant would hide.
    **{name: partial(fitted, kernel(name, 3), smoothing=0.01) for name in KERNELS},
    **{
        f"{name} with options": partial(fitted, kernel(name, 3, **options), smoothing=0.01)
        for name, options in KERNELS.items()
        if options
    },
    **{name: partial(fitted, k, digits=8) for name, k in WRAPPED.items()},
    "analysis": partial(analysed, kernel("gaussian", 3)),
    "analysis with polynomials": partial(analysed, kernel("thin_plate_spline"), degree=2),
    "analysis when flat": partial(analysed, kernel("multiquadric", 0.01)),
    "flat limit": partial(fitted, kernel("gaussian", 0)),
    "no polynomial": partial(fitted, MQ, degree=-1),
    "1D": partial(fitted, kernel("gaussian", 0.1), LINE, np.exp(LINE), [-0.3, 0.8]),
    "3D": partial(fitted, kernel("cubic"), CUBE, functions.sinc(CUBE), [[0.4, 0.5, 0.6]]),
    "two columns": partial(fitted, MQ, y=np.column_stack([Y, functions.sinc(X)])),
    "direct": partial(fitted, MQ, method="direct"),
    "extended": partial(fitted, kernel("matern", 0.01), digits=12, method="extended"),
    "contour_pade": partial(
        fitted, kernel("multiquadric", 0.05), X[:10], Y[:10], digits=8, method="contour_pade"
    ),
    "sparse": sparse,
    "least squares": least_squares,
    "chosen smoothing": smoothed,
    **{f"{name} nodes": exact(getattr(points, name), 10, 2) for name in NODES},
    **{f"{name} nodes in 1D": exact(getattr(points, name), 5, 1) for name in NODES},
    "seeded random": exact(points.random, 4, domain=domains.disk(), seed=3),
    "seeded jittered": exact(points.jittered, 4, 2, seed=3),
    **{f"function {name}": exact(getattr(functions, name), P) for name in FUNCTIONS},
    **{
        f"function {name} in 1D": exact(getattr(functions, name), P[:, :1])
        for name in ("franke_1d", "fornberg_wright", "kink", "jump", "runge")
    },
    **{f"domain {name}": partial(region, domain) for name, domain in DOMAINS.items()},
    **{f"criterion {name}": partial(chosen, name) for name in CRITERIA},
    "criterion error": partial(chosen, "error", f=functions.franke, points=points.uniform(100, 2)),
    "criterion in the 1-norm": partial(chosen, "loocv", norm=1),
    "criterion in the maximum norm": partial(chosen, "loocv", norm=np.inf),
    "criterion within bounds": partial(chosen, "loocv", bounds=(10, 20), smoothing=0.01),
    "criterion under a cap": partial(chosen, "safe", max_condition=1e6),
    "Luh": partial(luh, 2, 1, delta=0.01),
    "Luh in 1D": partial(luh, 1, -1, sigma=2, b0=2, delta=0.02),
    "plane": plane,
    "laurent": laurent,
    "sweep over ε": sweep_epsilon,
    "sweep over nodes": sweep_nodes,
    "stationary sweep": partial(sweep_nodes, stationary=True),
}


def computed(name):
    return {key: np.asarray(value, float) for key, value in CASES[name]().items()}


@pytest.mark.parametrize("name", CASES)
def test_result(name):
    now, then = computed(name), json.loads(STORED.read_text(encoding="utf-8"))[name]
    assert now.keys() == then.keys()
    for key, stored in then.items():
        margin = TOLERANCES.get(key, OTHERWISE) * np.abs(stored).max()
        np.testing.assert_allclose(now[key], stored, 0, margin, False, key, strict=True)


if __name__ == "__main__":
    lines = [
        json.dumps({name: {key: value.tolist() for key, value in computed(name).items()}})[1:-1]
        for name in CASES
    ]
    STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
