"""What `explorer.plots` was released with."""

import holoviews as hv
import numpy as np
import pytest

import rbfcore
from explorer import plots

X = rbfcore.points.halton(12, dim=2)
S = rbfcore.fit(X, rbfcore.functions.franke(X), rbfcore.kernel("gaussian", 3))


def test_the_examples_of_the_docstrings():
    hat = rbfcore.fit([0, 1, 2], [0, 1, 4], rbfcore.kernel("linear"))
    parabola = rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("gaussian", 0))
    segment = rbfcore.fit([0, 1], [3, 5], rbfcore.kernel("linear"))
    for plot, largest in [
        (plots.interpolant(hat), 4),
        (plots.error(hat, lambda p: p[:, 0] ** 2), 0.25),
        (plots.lebesgue(parabola), 1.25),
        (plots.power(segment), 0.5**0.5),
    ]:
        assert isinstance(plot, hv.Overlay)
        assert plot.Curve.I["y"].max() == pytest.approx(largest)
    assert plots.cardinal(hat, 2).Marked.I.array().tolist() == [[2, 1]]
    gaussian = rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("gaussian"))
    assert len(plots.epsilon_plane(gaussian, radius=1.5).Inside.I) == 4


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_saving(tmp_path, name, start):
    plot = plots.interpolant(S, domain=rbfcore.domains.square(), labels=["east", "north", "zinc"])
    plots.save(plot, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_restyled_plot_in_a_layout_with_a_surface(tmp_path):
    restyled = plots.cardinal(S).opts(title="My own title", backend="matplotlib")
    plots.save(restyled + plots.interpolant(S, surface=True), tmp_path / "both.svg")
    assert "My own title" in (tmp_path / "both.svg").read_text(encoding="utf-8")


def test_refusals(tmp_path):
    two = rbfcore.fit(X, np.column_stack([X[:, 0], X[:, 1]]), rbfcore.kernel("cubic"))
    assert isinstance(plots.interpolant(two, column=1), hv.Overlay)
    cube = rbfcore.points.halton(9, dim=3)
    for call in (
        lambda: plots.interpolant(two),
        lambda: plots.interpolant(rbfcore.fit(cube, cube[:, 0], rbfcore.kernel("cubic"))),
        lambda: plots.epsilon_plane(two),
        lambda: plots.save(plots.interpolant(S), tmp_path / "a.txt"),
    ):
        with pytest.raises(ValueError):
            call()


@pytest.mark.filterwarnings("ignore::rbfcore.AccuracyWarning")
def test_a_picture_that_rounding_has_spoiled_warns():
    s = rbfcore.fit(X, X[:, 0] ** 2, rbfcore.kernel("gaussian", 1e-3), method="direct")
    with pytest.warns(rbfcore.AccuracyWarning):
        plots.interpolant(s)
