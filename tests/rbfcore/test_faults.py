"""Faults along polylines, finding them from the values, and fits that use them."""

import numpy as np
import pytest
from scipy.integrate import quad

import rbfcore
from rbfcore.errors import InputError
from rbfcore.functions import franke
from rbfcore.scales import Faults, detect

PROBES = np.random.default_rng(99).random((4000, 2))
MATERN = rbfcore.kernel("matern", 3, nu=2.5)
BENT = np.array([[0.2, 0.3], [0.5, 0.55], [0.9, 0.4]])
SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
# Each is about the signed distance from a fault.
SHAPES = {
    "line": lambda x, y: (y - 0.3 - 0.45 * x) / 1.1,
    "curve": lambda x, y: (y - 0.5 - 0.2 * np.sin(2 * np.pi * x)) / 1.3,
    "loop": lambda x, y: np.hypot(x - 0.55, y - 0.45) - 0.28,
    "square": lambda x, y: np.maximum(abs(x - 0.5), abs(y - 0.5)) - 0.25,
}


def rms(errors):
    return np.sqrt(np.mean(errors**2))


def sites(n, seed=0, dim=2):
    return np.random.default_rng(seed).random((n, dim))


def stepped(shape):
    return lambda p: franke(p) + 0.4 * (SHAPES[shape](*p.T) > 0)


@pytest.mark.parametrize("kind", ["jump", "kink"])
def test_faults_are_the_potentials_of_their_lines(kind):
    whole = np.linalg.norm(np.diff(BENT, axis=0), axis=1).sum()

    def density(t, p, a, b):
        gap, step = p - a - t * (b - a), b - a
        if kind == "jump":
            return (step[0] * gap[1] - step[1] * gap[0]) / (gap @ gap) / (2 * np.pi)
        return np.linalg.norm(step) * np.log(np.linalg.norm(gap) / whole) / np.pi

    c, p = Faults([BENT], kind, 2), PROBES[:6]
    integrals = [sum(quad(density, 0, 1, (q, *BENT[k : k + 2]))[0] for k in (0, 1)) for q in p]
    assert c(p) == pytest.approx(2 * np.array(integrals), abs=1e-7)
    differences = [(c(p + step) - c(p - step)) / 2e-6 for step in 1e-6 * np.eye(2)]
    assert c.gradient(p) == pytest.approx(np.transpose(differences), abs=1e-6)
    assert np.isfinite(c(BENT)).all() and np.isfinite(c.gradient(BENT)).all()


def test_a_closed_line_marks_its_inside_and_positions_are_faults_in_1d():
    for corners in (SQUARE, SQUARE[::-1]):
        assert Faults([corners])([[0.5, 0.5], [2, 0.5]]).tolist() == [1, 0]
    assert Faults([1, 2])([0, 1.5, 3]).tolist() == [0, 1, 2]
    assert Faults([1], "kink")([0, 3]).tolist() == [1, 2]


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: Faults([]), "at least one"),
        (lambda: Faults(BENT), "in a list"),
        (lambda: Faults([[[1, 1], [1, 1]]]), "two different"),
        (lambda: Faults([BENT], "step"), "kind"),
        (lambda: Faults([BENT])([0.5]), "dimension 1"),
        (lambda: detect(sites(50, dim=3), np.ones(50)), "3D"),
        (lambda: detect(np.outer(range(50), [1, 1]), range(50)), "one line"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.parametrize(
    "shape, n", [("line", 250), ("curve", 500), ("loop", 250), ("square", 400)]
)
def test_a_found_fault_cuts_the_error_beside_it_tenfold(shape, n):
    x, f = sites(n), stepped(shape)
    c = detect(x, f(x))
    assert len(c.lines) == 1 and 0.5 < c.width * np.sqrt(n) < 1.5
    p = PROBES[np.abs(SHAPES[shape](*PROBES.T)) > c.width]
    plain, scaled = (
        rms(rbfcore.fit(x, f(x), k, method="direct")(p) - f(p))
        for k in (MATERN, rbfcore.VariablyScaled(MATERN, c))
    )
    assert scaled < plain / 10


def test_detection_bears_noise_outliers_and_map_coordinates():
    x, origin = sites(300, 1), [5e5, 4e6]
    y = stepped("loop")(x) + np.random.default_rng(2).normal(0, 0.4 / 30, 300)
    y[np.argmax(x.sum(axis=1))] += 1
    c = detect(1000 * x + origin, y)
    inside = SHAPES["loop"](*x.T) < 0
    assert np.array_equal(c(1000 * x + origin) > 0, inside) and 30 < c.width < 90


def test_faults_may_meet_or_end():
    x = sites(400, 3)
    meeting = detect(x, franke(x) + 0.4 * np.where(x[:, 0] > 0.5, 1 + (x[:, 1] > 0.5), 0))
    assert len(meeting.lines) == 3
    fading = np.sign(x[:, 1] - 0.5) * np.clip(0.7 - x[:, 0], 0, 0.3)
    (line,) = detect(x, franke(x) + fading).lines
    assert line[:, 0].min() < 0 and 0.55 < line[:, 0].max() < 0.8


def test_jumps_are_found_in_1d():
    x = sites(250, dim=1)[:, 0]
    y = (
        np.sin(6 * x)
        + 0.4 * ((x > 0.3) & (x < 0.7))
        + np.random.default_rng(1).normal(0, 0.013, 250)
    )
    c = detect(x, y)
    assert np.ravel(c.lines) == pytest.approx([0.3, 0.7], abs=c.width / 2)


@pytest.mark.parametrize("dim", [1, 2])
@pytest.mark.parametrize("n", [5, 60, 250])
def test_nothing_is_found_without_a_jump(dim, n):
    x = sites(n, n, dim)
    noise, kink = np.random.default_rng(1).normal(size=n), np.abs(x.mean(axis=1) - 0.5)
    for y in (np.sin(7 * x.sum(axis=1)), noise, kink, np.ones(n), np.arange(n) == 3):
        assert detect(x, y) is None


def test_autofit_tunes_a_fault_that_ends_inside_in_map_coordinates():
    def f(p):
        throw = np.clip(1 - ((p[:, 0] - 0.5) / 0.3) ** 2, 0, 1) ** 2
        return franke(p) + 0.5 * np.sign(p[:, 1] - 0.5) * throw

    x, line = rbfcore.points.halton(300, dim=2), np.array([[0.2, 0.5], [0.8, 0.5]])
    s = rbfcore.autofit(1000 * x + 5e5, f(x), scale=Faults([1000 * line + 5e5]))
    plain = rbfcore.fit(x, f(x), MATERN, method="direct")
    assert rms(s(1000 * PROBES + 5e5) - f(PROBES)) < rms(plain(PROBES) - f(PROBES)) / 10
    assert s.kernel.scale.strength > 30 and not s.report.held_out.relearnt


def test_autofit_tunes_the_strength_of_any_function():
    x, p = 1000 * sites(60, dim=1), np.array([[200], [480], [530], [800]])

    def step(q):
        return 1e-3 * (q[:, 0] > 500)

    def f(q):
        return np.sin(q[:, 0] / 200) + 1e3 * step(q)

    s = rbfcore.autofit(x, f(x), scale=step)
    assert s.kernel.scale is step and s(p) == pytest.approx(f(p), abs=1e-3)
    assert s.gradient(p)[:, 0] == pytest.approx(np.cos(p[:, 0] / 200) / 200, abs=1e-4)


def test_validation_does_not_flatter_a_found_fault():
    x, f = sites(150), stepped("loop")
    s = rbfcore.autofit(x, f(x), scale="auto")
    true, held_out = rms(s(PROBES) - f(PROBES)), rbfcore.cross_validate(s)
    assert rms(s.loocv()) < true / 4
    assert true / 2 < held_out.rms < 3 * true and "found again" in held_out.description
    smooth = rbfcore.autofit(x[:50], franke(x[:50]), scale="auto")
    assert "No fault was found" in " ".join(smooth.report.notes)
