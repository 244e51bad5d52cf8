import base64

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import ColorBar, Title
from scipy.interpolate import RBFInterpolator

import rbfcore
from explorer import plots

UNIT = rbfcore.points.halton(20, dim=2)
SITES, VALUES = UNIT * [300, 200] + [512_000, -900], rbfcore.functions.franke(UNIT)
KERNEL = rbfcore.kernel("inverse_multiquadric", 0.01)
FIT = rbfcore.fit(SITES, VALUES, KERNEL)


def scipy_fit(values):
    return RBFInterpolator(SITES, values, kernel="inverse_multiquadric", epsilon=0.01, degree=-1)


def f(points):
    return np.sin(points[:, 0] / 100)


def exact_power(p):
    b = KERNEL.matrix(SITES, p)
    return np.sqrt(abs(1 - np.sum(b * np.linalg.solve(KERNEL.matrix(SITES, SITES), b), axis=0)))


@pytest.mark.parametrize(
    "draw, exact",
    [
        (plots.interpolant, scipy_fit(VALUES)),
        (lambda s: plots.interpolant(s, surface=True), scipy_fit(VALUES)),
        (lambda s: plots.error(s, f), lambda p: abs(scipy_fit(VALUES)(p) - f(p))),
        (lambda s: plots.cardinal(s, 3), scipy_fit(np.eye(20)[3])),
        (plots.lebesgue, lambda p: abs(scipy_fit(np.eye(20))(p)).sum(axis=1)),
        (plots.power, exact_power),
    ],
)
def test_maps_hold_scipys_values(draw, exact):
    plot = draw(FIT)
    cells = plot.Image.I.array()
    np.testing.assert_allclose(cells[:, 2], exact(cells[:, :2]), atol=1e-7)
    np.testing.assert_array_equal(plot.Nodes.I.array(), SITES)


def test_a_curve_shows_the_data_that_it_smooths():
    x = np.linspace(3, 9, 12)
    y = np.column_stack([x, np.cos(7 * x)])
    s = rbfcore.fit(x, y, rbfcore.kernel("cubic"), smoothing=0.5)
    plot = plots.interpolant(s, column=1)
    curve = plot.Curve.I
    exact = RBFInterpolator(x[:, None], y[:, 1], kernel="cubic", smoothing=0.5)
    np.testing.assert_allclose(curve["y"], exact(curve["x"][:, None]), atol=1e-10)
    np.testing.assert_array_equal(plot.Nodes.I["y"], y[:, 1])
    with pytest.raises(ValueError, match="2 columns"):
        plots.interpolant(s)


def test_the_plane_holds_condition_numbers_and_poles():
    x, kernel = np.array([0.0, 1, 2]), rbfcore.kernel("gaussian")
    plot = plots.epsilon_plane(rbfcore.fit(x, x, kernel), radius=1.5)
    re, im, condition = plot.Image.I.sample([(0.8, 0.3)], closest=True).array()[0]
    matrix = np.exp(-(((re + 1j * im) * (x - x[:, None])) ** 2))
    assert condition == pytest.approx(np.linalg.cond(matrix), rel=0.1)
    np.testing.assert_allclose(np.hypot(*plot.Inside.I.array().T), [np.sqrt(np.pi / 2)] * 4)


@pytest.mark.parametrize(
    "kernel, options, said",
    [
        (rbfcore.kernel("wendland", 2), {"method": "sparse"}, "Wendland kernel (k = 1"),
        (rbfcore.kernel("cubic"), {"method": "partition"}, "partition of unity"),
        (rbfcore.kernel("gaussian", 0), {}, "flat limit"),
        (rbfcore.kernel("gaussian", 2), {"centers": UNIT[:6]}, "least squares"),
        (rbfcore.VariablyScaled(rbfcore.kernel("linear"), lambda p: p[:, 0]), {}, "variably"),
        (rbfcore.BSplineKernel(rbfcore.kernel("multiquadric")), {}, "hexagonal stencil (ρ = "),
    ],
)
def test_bokeh_shows_any_method_and_wrapper(kernel, options, said):
    figure = hv.render(plots.lebesgue(rbfcore.fit(UNIT, VALUES, kernel, **options)), "bokeh")
    caption = " ".join(each.text for each in figure.below if isinstance(each, Title))
    assert said in caption.replace("\n", " ") and "N = 20" in caption
    assert figure.title.text == figure.select_one(ColorBar).title == "Lebesgue function"


def test_spoiled_values_are_marked(tmp_path):
    with pytest.warns(rbfcore.AccuracyWarning):
        s = rbfcore.fit(UNIT[:, 0], VALUES, rbfcore.kernel("gaussian", 1e-3), method="direct")
    with pytest.warns(rbfcore.AccuracyWarning, match="noise"):
        plots.save(plots.interpolant(s), tmp_path / "noise.svg")
    text = (tmp_path / "noise.svg").read_text(encoding="utf-8")
    assert "may be noise" in text and "Gaussian kernel, ε = 0.001, N = 20" in text
    with pytest.raises(ValueError, match="Rounding hides"):
        plots.power(s)
    with pytest.warns(rbfcore.AccuracyWarning, match="may be rounding"):
        plots.error(rbfcore.fit([0, 1, 3], [0, 1, 3], rbfcore.kernel("cubic")), lambda p: p)


def test_a_notebook_shows_a_picture_without_an_extension():
    plot = plots.interpolant(rbfcore.fit([2.0], [1.0], rbfcore.kernel("gaussian")))
    for each in (plot, plot * hv.HLine(1) + plot):
        data, _ = each._repr_mimebundle_()
        assert base64.b64decode(data["image/png"]).startswith(b"\x89PNG")
    assert not (hv.Curve([1, 2]) * hv.HLine(1))._repr_mimebundle_()[0]


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: plots.power(rbfcore.fit(np.eye(3), np.ones(3), KERNEL)), "3 coordinates"),
        (lambda: plots.interpolant(f), "rbfcore.fit"),
        (lambda: plots.error(FIT, lambda p: p), "shape"),
        (lambda: plots.cardinal(FIT, 20), "below N"),
        (lambda: plots.lebesgue(FIT, domain=rbfcore.domains.interval()), "in 2D"),
        (lambda: plots.interpolant(FIT, labels="xy"), "names"),
        (lambda: plots.epsilon_plane(rbfcore.fit(SITES, VALUES, KERNEL, smoothing=1)), "smoothing"),
        (lambda: plots.save(None, "plot.jpg"), ".pdf"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


WENDLAND, GAUSSIAN = rbfcore.kernel("wendland", 0.7), rbfcore.kernel("gaussian", 3)
LINE = np.linspace(0, 1, 7)


def hermite(x, y):
    slope = rbfcore.operators.along([1.0])
    return rbfcore.collocate([(rbfcore.operators.identity, x, y), (slope, x, 50)], GAUSSIAN)


@pytest.mark.parametrize(
    "make, said",
    [
        (lambda: rbfcore.moving_least_squares(UNIT, VALUES, GAUSSIAN), "moving least squares"),
        (lambda: rbfcore.multilevel(UNIT, VALUES, GAUSSIAN), "multilevel"),
        (lambda: rbfcore.fit(UNIT, VALUES, GAUSSIAN, method="partition"), "partition"),
        (lambda: rbfcore.fit(UNIT, VALUES, GAUSSIAN, centers=UNIT[:6]), "other centres"),
        (lambda: hermite(LINE, LINE), "derivatives"),
    ],
)
def test_the_plane_is_refused_for_a_fit_whose_matrix_it_would_not_show(make, said):
    with pytest.raises(ValueError, match=said):
        plots.epsilon_plane(make())


def test_the_dots_are_the_data_in_their_own_units():
    y = 10 + 90 * LINE**2
    logarithmic = plots.interpolant(rbfcore.fit(LINE, y, GAUSSIAN, transform="log"))
    np.testing.assert_allclose(logarithmic.Nodes.I["y"], y)
    # The slopes of 50 are no heights.
    np.testing.assert_allclose(plots.interpolant(hermite(LINE, y)).Nodes.I["y"], [*y, *y])


def test_moving_least_squares_is_called_an_approximant_with_generating_functions():
    s = rbfcore.moving_least_squares(LINE, LINE**2, WENDLAND)
    assert hv.render(plots.interpolant(s), "bokeh").title.text == "Approximant s"
    plot = plots.cardinal(s, 2)
    assert hv.render(plot, "bokeh").title.text == "Generating function of site 2"
    np.testing.assert_allclose(plot.Nodes.I["y"], s.cardinal(LINE, 2))
    with pytest.raises(rbfcore.errors.UndefinedError):
        plots.power(s)
