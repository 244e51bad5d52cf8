"""The numbers of the fits that the second release added, against those that it gave."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import rbfcore
from rbfcore import domains, fit, functions, kernel, points
from rbfcore.operators import along, identity, laplacian

STORED = Path(__file__).with_name("more-results.json")
X = points.halton(30, dim=2)
Y = functions.franke(X)
P = np.array([[0.3, 0.4], [0.55, 0.7], [0.7, 0.25], [0.45, 0.5]])
MQ, MATERN, WENDLAND = kernel("multiquadric", 2), kernel("matern", 3), kernel("wendland", 0.7)
# As shares of the largest entry. A stencil's weights have seven digits.
TOLERANCES = {"exact": 1e-12, "weights": 1e-6, "estimate": 1e-2}
OTHERWISE = 1e-7


def fitted(s, at=P):
    return {"values": s(at), "gradient": s.gradient(at)}


def measured(k=MATERN, **options):
    s = fit(X, Y + 1, k, **options)
    return fitted(s) | {"std": s.std(P), "with noise": s.std(P, noise=True), "loocv": s.loocv()}


def blocks():
    s = fit(X, Y, MATERN, block=0.3)
    return fitted(s) | {"sites": np.sort(s.sites, axis=0)}


def spherical():
    scale, shift = [360, 160], [180, 80]
    s = fit(X * scale - shift, Y, rbfcore.Spherical(MATERN), degree=1)
    return fitted(s, P * scale - shift) | {"turned": s(P * scale - shift + [360, 0])}


def validated():
    found = rbfcore.cross_validate(fit(X, Y, MATERN, smoothing=0.01))
    assert found.scheme == "leave-one-out"
    return {"errors": found.errors[np.argsort(found.indices)], "rms": found.rms}


def local(degree):
    s = rbfcore.moving_least_squares(X, Y, kernel("wendland", 1.2), degree)
    return fitted(s) | {"cardinal": s.cardinal(P, 3), "sum": s.lebesgue(P), "loocv": s.loocv()}


def multilevel(**options):
    s = rbfcore.multilevel(X, Y, WENDLAND, **options)
    return fitted(s) | {
        "exact": [len(level) for level in s.levels],
        "first": s.up_to(1)(P),
        "cardinal": s.cardinal(P, 3),
        "lebesgue": s.lebesgue(P),
    }


def derivatives(k):
    s = fit(X, Y, k)
    return {"mixed": s.derivative(P, (1, 1)), "operator": s.apply(laplacian - 5 * identity, P)}


def robin(form):
    ring = domains.annulus()
    edge, normals = ring.boundary(20)
    conditions = [
        (laplacian, points.halton(25, domain=ring), lambda p: -np.sin(p[:, 0])),
        (identity + along(normals), edge, np.sin(edge[:, 0]) + normals[:, 0] * np.cos(edge[:, 0])),
    ]
    return fitted(rbfcore.collocate(conditions, MQ, form=form), [[0.7, 0.1], [-0.3, 0.6]])


def hermite():
    conditions = [(identity, X[:9], Y[:9]), (along([1, 0]), X[:9], 0.5)]
    return fitted(rbfcore.collocate(conditions, kernel("gaussian", 2)))


def weights(k, **options):
    matrix = rbfcore.differentiation_matrix(X, laplacian, k, at=P, **options)
    return {"weights": matrix @ np.eye(len(X))[:, :8]}


def region(domain):
    edge, normals = domain.boundary(12)
    inside = domain.contains(2 * X - 0.7)
    return {"exact": [*np.ravel(domain.bounds), *inside], "edge": edge, "normals": normals}


def plane():
    made = rbfcore.epsilon_plane(X[:10], MQ)
    pade = made.pade(Y[:10], P)
    assert all(hasattr(pade, name) for name in ("numerator", "denominator", "poles", "samples"))
    assert np.max(pade.error(0.05)) < 1e-6
    sample = made.sample([0.01 + 0.01j, 1], extended=True)
    return {"weights": np.real(pade(0.05)), "estimate": sample.log10_condition}


CASES = {
    "kriging": partial(measured, degree=1, smoothing=0.01),
    "weights": partial(measured, smoothing=0.01, weights=1 + 3 * X[:, 0]),
    "a smoothing for each site": partial(measured, smoothing=0.01 + X[:, 1] / 50),
    "logarithm": partial(measured, transform="log", smoothing=0.01),
    "square root": partial(measured, transform="sqrt", smoothing=0.01),
    "anisotropic": partial(measured, rbfcore.Anisotropic(MATERN, [[1, 0.5], [0, 2]])),
    "anisotropic by axes": partial(measured, rbfcore.Anisotropic(MATERN, [1, 2])),
    "blocks": blocks,
    "spherical": spherical,
    "cross-validation": validated,
    **{f"moving least squares of degree {m}": partial(local, m) for m in (0, 1, 2)},
    "multilevel": multilevel,
    "given levels": partial(multilevel, levels=[np.arange(8), np.arange(30)], degree=0),
    "derivatives": partial(derivatives, MQ),
    "derivatives when flat": partial(derivatives, kernel("gaussian", 0.05)),
    **{f"collocation, {form}": partial(robin, form) for form in ("symmetric", "kansa")},
    "Hermite data": hermite,
    "differentiation matrix": partial(weights, MQ),
    "stencils": partial(weights, kernel("cubic"), degree=2, neighbors=12),
    "flat stencils": partial(weights, kernel("gaussian", 0), neighbors=10),
    "L-shape": partial(region, domains.l_shape()),
    "annulus": partial(region, domains.annulus(0.4, 1.1)),
    "disk": partial(region, domains.disk()),
    "adaptive nodes": lambda: {"exact": points.adaptive(6, 2, kernel=MATERN, f=functions.franke)},
    "spread nodes": lambda: {"estimate": points.spread(20, domain=domains.disk())},
    "Contour-Padé": plane,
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
