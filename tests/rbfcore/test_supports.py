"""`supports` agrees with what each kind of fit does."""

import numpy as np
import pytest

import rbfcore
from rbfcore import errors, fit, kernel
from rbfcore.operators import identity, laplacian, partial
from rbfcore.quantities.abilities import NAMES

X, P = rbfcore.points.halton(30, 2), rbfcore.points.random(3, 2)
Y = 1 + rbfcore.functions.franke(X)
CONDITIONS = [(identity, X[:20], Y[:20]), (partial(1, 0), X[20:], 0)]
GAUSSIAN, WENDLAND = kernel("gaussian", 3), kernel("wendland", 1)
NATIVE = "native_norm power std"

FITS = {
    "plain": (lambda: fit(X, Y, GAUSSIAN), ""),
    "transform": (lambda: fit(X, Y, GAUSSIAN, transform="log"), ""),
    "flat": (lambda: fit(X, Y, kernel("gaussian", 0)), "std"),
    "centres": (lambda: fit(X, Y, GAUSSIAN, centers=X[:9]), "power std"),
    "no polynomials": (lambda: fit(X, Y, kernel("cubic"), -1), NATIVE),
    "indefinite": (lambda: fit(X, Y, kernel("gaussian", 3, p=3)), NATIVE),
    "too few": (lambda: fit(X[:3], Y[:3], kernel("cubic")), "loocv std"),
    "partition": (
        lambda: fit(X, Y, kernel("cubic"), method="partition"),
        "coefficients native_norm",
    ),
    "symmetric": (lambda: rbfcore.collocate(CONDITIONS, GAUSSIAN), ""),
    "kansa": (lambda: rbfcore.collocate(CONDITIONS, GAUSSIAN, form="kansa"), "loocv power std"),
    "moving": (lambda: rbfcore.moving_least_squares(X, Y, WENDLAND), f"coefficients {NATIVE}"),
    "multilevel": (lambda: rbfcore.multilevel(X, Y, WENDLAND), f"coefficients loocv {NATIVE}"),
}
ARGUMENTS = {"apply": (partial(1, 0), P), "derivative": (P, (1, 0)), "loocv": (), "native_norm": ()}


def ask(s, name):
    member = getattr(s, name)
    return member(*ARGUMENTS.get(name, (P,))) if callable(member) else member


@pytest.mark.parametrize("kind", FITS)
def test_a_fit_gives_what_it_supports_and_refuses_the_rest_by_name(kind):
    make, lacking = FITS[kind]
    s = make()
    assert [name for name in NAMES if not s.supports(name)] == lacking.split()
    for name in NAMES:
        if s.supports(name):
            assert not np.isnan(ask(s, name)).any()
        else:
            with pytest.raises(errors.UndefinedError) as caught:
                ask(s, name)
            assert caught.value.quantity == name


@pytest.mark.parametrize("kind", ["transform", "partition", "moving"])
def test_a_higher_derivative_is_refused_under_the_name_of_the_call(kind):
    s = FITS[kind][0]()
    for name, arguments in [("apply", (laplacian, P)), ("derivative", (P, (2, 0)))]:
        with pytest.raises(errors.UndefinedError) as caught:
            getattr(s, name)(*arguments)
        assert caught.value.quantity == name


def test_every_quantity_of_the_class_is_known():
    public = {name for name in vars(rbfcore.Interpolant) if not name.startswith("_")}
    assert public - NAMES.keys() == {"degree", "kernel", "sites", "supports"}
    with pytest.raises(errors.InputError, match="power"):
        FITS["plain"][0]().supports("powr")
