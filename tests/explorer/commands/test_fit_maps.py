"""`rbf-explorer fit` on measurements: cautions, the globe, standard errors, grids and pictures."""

import json
import re

import numpy as np
import pytest
import xarray
from scipy.interpolate import RBFInterpolator
from scipy.spatial import Delaunay, KDTree

import rbfcore
from explorer.state import saving
from explorer.state.scenario import Scenario
from tests.explorer.survey import NUMBERS, RAIN, SITES, Command, read, text

NEAR_REPEAT = "x,y,z\n0,0,1\n10,0,2\n0,10,3\n10,10,4\n5,5,2\n5.001,5,3\n2,7,2.5\n8,3,2.4\n"
PEER = RBFInterpolator(SITES, NUMBERS[:, 2])


@pytest.fixture
def fit(tmp_path, capsys):
    return Command(tmp_path, capsys)


def on_globe(west, south, size=8, convention=lambda east: east):
    places = SITES * size + [west, south]
    rows = np.column_stack([convention(places[:, 0]), places[:, 1], NUMBERS[:, 2]])
    return text(rows, "lon,lat,temp"), places


def vectors(places):
    east, north = np.radians(places).T
    return np.transpose([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def test_sites_that_nearly_repeat_are_named_and_smoothing_cures_them(fit):
    swings = fit(NEAR_REPEAT, "--grid", 60, at=None)[:, 2]
    low, high = re.search(
        r"swings from −(\d+) to (\d+), for data between 1 and 4", fit.notes
    ).groups()
    assert (-int(low), int(high)) == pytest.approx((swings.min(), swings.max()), rel=0.05)
    assert "rows 6 and 7 nearly repeat" in fit.notes and "--smoothing auto" in fit.notes
    assert np.ptp(fit(NEAR_REPEAT, "--grid", 9, "--smoothing", "auto", at=None)[:, 2]) < 4
    assert "Warning" not in fit.notes


def test_negative_rain_is_named_and_the_square_root_cures_it(fit):
    fit(RAIN)
    assert "No value is negative, but the fit reaches −23" in fit.notes and "--sqrt" in fit.notes
    assert fit(RAIN, "--sqrt", "--grid", 30, at=None)[:, 2].min() >= 0
    fit(RAIN, "--log")
    assert fit.status == 2 and "zeros in 6 rows (2, 3" in fit.notes and "--sqrt" in fit.notes


def test_a_tame_fit_gets_no_warning(fit):
    fit(text())
    assert "Warning" not in fit.notes and "Held-out" not in fit.notes


def test_the_logarithm_is_fitted_and_undone(fit):
    expected = np.exp(RBFInterpolator(SITES, np.log(NUMBERS[:, 2]))([[0.5, 0.5]]))
    assert fit(text(), "--log")[:, 2] == pytest.approx(expected)


@pytest.mark.parametrize("convention", [lambda east: east, lambda east: (east + 180) % 360 - 180])
def test_the_date_line_has_one_value(fit, convention):
    table, places = on_globe(176, -22, convention=convention)
    expected = RBFInterpolator(vectors(places), NUMBERS[:, 2])(vectors([[180, -18]]))[0]
    assert fit(table, at="180,-18\n-180,-18\n")[:, 2] == pytest.approx([expected] * 2)
    assert "on the sphere" in fit.notes and fit.rows[1][0] == "-180.0"
    assert fit(table, "--coords", "lat,lon", at="-18,-180\n")[0, 2] == pytest.approx(expected)
    east = fit(table, "--grid", 3, at=None)[:, 0]
    assert 176 <= east.min() < east.max() <= 184
    flat = fit(table, "--plane", at="-180,-18\n")[:, 2]
    assert flat == pytest.approx(PEER([[0.5, 0.5]]), rel=1e-9)


@pytest.mark.parametrize("west", [238, -122, -4])
def test_a_region_stays_plane_and_either_convention_is_one_place(fit, west):
    table, places = on_globe(west, 30, convention=lambda east: east % 360 if west == -4 else east)
    at = "".join(f"{west + 4 + turn},34\n" for turn in (0, 360, -360))
    assert fit(table, at=at)[:, 2] == pytest.approx([PEER([[0.5, 0.5]])[0]] * 3, rel=1e-9)
    assert "--sphere" in fit.notes and "extrapolated" not in fit.notes
    expected = RBFInterpolator(vectors(places), NUMBERS[:, 2])(vectors([[west + 4, 34]]))[0]
    assert fit(table, "--sphere", at=at)[:, 2] == pytest.approx([expected] * 3)


def test_a_pole_has_one_value(fit):
    rings = [[east, north, east / 9 + north] for east in (-60, 0, 50) for north in (70, 80)]
    table = text([*rings, [0, 90, -30], [45, 90, -30]], "lon,lat,temp")
    assert fit(table, at="0,90\n77,90\n-180,90\n")[:, 2] == pytest.approx([-30] * 3)
    assert "merged: rows 8 and 9" in fit.notes


def test_a_globe_without_names_is_only_suspected(fit):
    fit(text(np.column_stack([SITES * [360, 170] - [180, 85], NUMBERS[:, 2]]), ""))
    assert "may be longitude and latitude" in fit.notes


def test_a_file_of_the_first_format_stays_on_the_plane(fit):
    table, _ = on_globe(176, -22, convention=lambda east: (east + 180) % 360 - 180)
    plain = read(table.replace("lon,lat", "x,y"))
    saved = json.loads(saving.to_json(Scenario().changed(data=plain))) | {"version": 1}
    saved["tables"]["table1"]["names"][:2] = "lon", "lat"
    expected = RBFInterpolator(*plain.kept[:2])([[179, -18]])
    assert fit(json.dumps(saved), at="179,-18\n")[:, 2] == pytest.approx(expected)


@pytest.mark.parametrize("flag, power", [("--errors", 2), ("--weights", -1)])
def test_measurements_bring_their_errors(fit, flag, power):
    quality = np.linspace(0.1, 2, 14)
    table, shares = text(np.column_stack([NUMBERS, quality]), "x,y,z,q"), quality**power
    peer = RBFInterpolator(SITES, NUMBERS[:, 2], smoothing=0.1 * shares * np.median(1 / shares))
    assert fit(table, flag, "q", "--smoothing", 0.1)[:, 2] == pytest.approx(peer([[0.5, 0.5]]))
    fit(table.replace(",0.1\n", ",-1\n"), flag, "q")
    assert fit.status == 2 and "must be positive" in fit.notes


def test_auto_and_its_standard_errors_are_the_librarys(fit):
    x = np.random.default_rng(0).random((120, 2))
    y = np.sin(9 * x[:, 0]) + x[:, 1] + np.random.default_rng(1).standard_t(3, 120) / 20
    s, found = rbfcore.autofit(x, y), fit(text(np.column_stack([x, y])), "--auto", "--std")
    assert found[0, 2:] == pytest.approx([s([[0.5, 0.5]])[0], s.std([[0.5, 0.5]])[0]])
    assert fit.header == ["x", "y", "z", "z standard error"] and s.report.notes[0] in fit.notes


def test_the_standard_error_says_whether_it_includes_noise(fit):
    rng = np.random.default_rng(0)
    x = rng.random((400, 2))
    table = text(np.column_stack([x, x[:, 0] ** 2 + rng.normal(0, 0.1, 400)]))
    surface = fit(table, "--smoothing", "auto", "--std")[0, 3]
    assert "without the noise" in fit.notes and "use --noise" in fit.notes
    measurement = fit(table, "--smoothing", "auto", "--noise")[0, 3]
    assert "include its noise" in fit.notes and fit.header[3] == "z standard error with noise"
    assert surface < 0.04 and measurement == pytest.approx(0.1, rel=0.2)


def test_tracks_are_judged_on_blocks(fit):
    x = np.array([[a, b] for a in np.linspace(0, 1, 5) for b in np.linspace(0, 1, 70)])
    fit(text(np.column_stack([x, rbfcore.functions.franke(x)])))
    one, blocks = map(float, re.findall(r"error: RMS ([\d.e-]+),", fit.notes))
    assert blocks > 10 * one and "tracks or clusters" in fit.notes


GRID = "--cell", 0.25, "--extent", "-0.25,1,0,0.5"


def test_a_netcdf_grid_reads_back(fit, tmp_path):
    fit(text(header="east (m),north,z"), *GRID, "--std", "--out", tmp_path / "z.nc", at=None)
    with xarray.open_dataset(tmp_path / "z.nc", engine="scipy") as grid:
        assert grid.z.dims == ("north", "east_m") and grid.z.shape == (3, 6)
        assert grid.z.sel(east_m=-0.25, north=0.5) == pytest.approx(PEER([[-0.25, 0.5]])[0])
        assert grid.east_m.long_name == "east (m)" and (grid.z_standard_error > 0).all()


def test_an_esri_grid_has_north_first_and_blanks(fit, tmp_path):
    fit(text(), *GRID, "--mask", "hull", "--std", "--out", tmp_path / "z.ASC", at=None)
    lines = (tmp_path / "z.ASC").read_text().splitlines()
    head = {key: float(value) for key, value in map(str.split, lines[:6])}
    assert list(head.values()) == [6, 3, -0.25, 0, 0.25, -9999]
    points = np.array([[x / 4, y / 4] for y in (2, 1, 0) for x in range(-1, 5)])
    expected = np.where(Delaunay(SITES).find_simplex(points) >= 0, PEER(points), -9999)
    assert np.loadtxt(lines[6:]).ravel() == pytest.approx(expected)
    assert (tmp_path / "z-std.ASC").exists()


def test_a_mask_blanks_what_is_too_far(fit):
    fit(text(), "--cell", 0.1, "--mask", 0.12, at=None)
    points = np.array([row[:2] for row in fit.rows], float)
    assert [not row[2] for row in fit.rows] == list(KDTree(SITES).query(points)[0] > 0.12)
    assert fit.rows[3][1] == "0.4" and "Masked" in fit.notes


def test_a_picture_is_drawn(fit, tmp_path):
    fit(text(header="x,y,<b>"), "--out", tmp_path / "map.svg", at=None)
    picture = (tmp_path / "map.svg").read_text(encoding="utf-8")
    assert "Fit of &lt;b&gt;" in picture and "Contours every" in picture


@pytest.mark.parametrize(
    "flags, words",
    [
        ("--grid 5 --out z.tif", ".tif files cannot be written"),
        ("--grid 5 --out z.STL", ".stl files cannot be written"),
        ("--grid 5 --out z.csv.gz", ".gz files cannot be written"),
        ("--residuals z.xlsx", ".xlsx files cannot be written"),
        ("--residuals z.nc", "Name a .csv file"),
        ("--grid 5 --out z.png --picture z.svg", "Name a .csv file"),
        ("--cell 1 --extent 0,1,0,one", "must be numbers"),
        ("--cell 1e-9", "past the limit"),
        ("--cell 0", "positive"),
        ("--cell 1 --extent 0,1", "needs 4 numbers"),
        ("--cell 1 --extent 1,0,0,1", "least x"),
        ("--grid 3 --auto --smoothing 0", "--auto chooses"),
        ("--grid 3 --mask near", "auto, hull"),
        ("--grid 3 --coords x --sphere", "two coordinates"),
        ("--coords x --out z.asc", "two coordinates"),
        ("--grid 3 --std --kernel gaussian --epsilon 0", "flat limit"),
        ("--picture z.jpg", ".png"),
    ],
)
def test_refusals_name_the_cause_and_write_nothing(fit, flags, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fit(text(), *flags.split(), at=None)
    assert (fit.status, fit.header) == (2, None) and words in fit.notes
    assert not list(tmp_path.glob("*z*"))


def test_auto_keeps_a_saved_scale_function_and_names_what_it_overrides(fit):
    x = np.random.default_rng(0).random((60, 2))
    table = text(np.column_stack([x, np.sin(3 * x[:, 1]) + (x[:, 0] > 0.499)]))
    settings = {"scale": "formula", "scale_formula": "x > 0.499", "scheme": "mls"}
    saved = saving.to_json(Scenario().changed(data=read(table)).changed(**settings))
    assert fit(saved, "--auto")[0, 2] == pytest.approx(np.sin(1.5) + 1, abs=0.005)
    assert "kept the scale function" in fit.notes and "(moving least squares" in fit.notes


def test_auto_keeps_the_scale_function_of_a_test_problem(fit):
    saved = saving.to_json(Scenario().changed(function="jump", scale="jump", n=100))
    found = fit(saved, "--auto", "--grid", 12, at="")
    errors = found[:, 2] - rbfcore.functions.jump(found[:, :2])
    assert np.abs(errors).max() < 0.1 and "kept the scale function" in fit.notes


def test_auto_gives_the_rows_of_outliers(fit):
    rng = np.random.default_rng(0)
    rows = np.column_stack([rng.random((50, 2)), rng.normal(10, 1, 50)])
    rows[7, 2] = 400
    fit(text(rows), "--auto")
    assert "The value at row 9 is an outlier: 400," in fit.notes
