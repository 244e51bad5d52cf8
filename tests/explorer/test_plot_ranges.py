import pytest

import rbfcore
from explorer import plots

X = rbfcore.points.halton(12, dim=2)
S = rbfcore.fit(X, rbfcore.functions.franke(X), rbfcore.kernel("gaussian", epsilon=3))


@pytest.fixture(autouse=True)
def as_drawings(monkeypatch):
    monkeypatch.setattr(plots, "to_holoviews", lambda drawing: drawing)


@pytest.mark.parametrize("name", ["interpolant", "error", "cardinal", "lebesgue", "power"])
def test_a_map_takes_a_resolution_and_a_range(name):
    more = [rbfcore.functions.franke] if name == "error" else []
    drawing = getattr(plots, name)(S, *more, resolution=17, clim=(0.01, 0.1))
    assert drawing["image"].columns["image"].shape == (17, 17)
    assert drawing.colours.axis.plain_limits == pytest.approx((0.01, 0.1))
    assert "beyond the scale" in drawing.caption


def test_a_curve_and_the_plane_take_them_too():
    line = rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("gaussian"))
    curve = plots.interpolant(line, resolution=9, clim=(-2, 2))
    assert (len(curve["curve"].x), curve.y.limits) == (9, (-2, 2))
    assert "beyond" not in curve.caption
    small, large = (plots.epsilon_plane(line, resolution=n, clim=(1, 1e9)) for n in (6, 12))
    assert small.colours.axis.plain_limits == pytest.approx((1, 1e9))
    assert ("12 × 12 cells" in small.caption, "24 × 24 cells" in large.caption) == (True, True)


@pytest.mark.parametrize(
    "bad",
    [{"clim": (1, 1)}, {"clim": (0, 1)}, {"clim": 3}, {"resolution": 1}, {"resolution": 9999}],
)
def test_a_bad_range_or_resolution_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        plots.power(S, **bad)
