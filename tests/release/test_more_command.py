"""The flags and outputs that the second release added to `rbf-explorer`, and `version-2.json`."""

import csv
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.io import netcdf_file

import rbfcore

HERE = Path(__file__).parent
X = rbfcore.points.halton(20, dim=2)
Y = rbfcore.functions.franke(X) + 1
SPLINE = rbfcore.kernel("thin_plate_spline")


def run(*words):
    command = [sys.executable, "-m", "explorer", *map(str, words)]
    done = subprocess.run(command, cwd=HERE.parents[1], capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode("utf-8")


def rows_of(text):
    return list(csv.reader(text.splitlines()))


@pytest.fixture
def data(tmp_path):
    rows = np.column_stack([X, Y, 1 + X[:, 0]])
    np.savetxt(tmp_path / "data.csv", rows, "%.17g", ",", header="x,y,z,sd", comments="")
    return tmp_path / "data.csv"


def test_help_lists_the_flags():
    flags = """cell extent mask std picture join residuals sheet first nodata auto log sqrt errors
        weights sphere plane block"""
    assert set(flags.split()) <= set(re.findall(r"--([\w-]+)", run("fit", "--help")))
    assert "--servers" in run("serve", "--help")
    assert re.search(r"\d+\.\d+", run("--version"))


def test_a_masked_esri_grid_with_its_standard_error_and_residuals(data, tmp_path):
    flags = "--cell", 0.25, "--extent", "0,1,0.25,0.75", "--mask", "hull", "--std"
    run("fit", data, *flags, "--out", tmp_path / "z.asc", "--residuals", tmp_path / "r.csv")
    s = rbfcore.fit(X, Y, SPLINE)
    for name, quantity in (("z.asc", s), ("z-std.asc", s.std)):
        lines = (tmp_path / name).read_text().splitlines()
        header = {line.split()[0].lower(): float(line.split()[1]) for line in lines[:6]}
        assert (header["ncols"], header["nrows"], header["cellsize"]) == (5, 3, 0.25)
        grid = np.loadtxt(lines[6:])
        assert (grid[:, [0, -1]] == header["nodata_value"]).all()
        # North comes first. The command may scale the standard error, by its held-out errors.
        ratios = grid[:, 2] / quantity([[0.5, 0.75], [0.5, 0.5], [0.5, 0.25]])
        np.testing.assert_allclose(ratios, 1 if quantity is s else ratios[0], 1e-5)
    residuals = np.array(rows_of((tmp_path / "r.csv").read_text("utf-8"))[1:], float)
    expected = np.column_stack([np.arange(20) + 2, X, Y, Y, 0 * Y, s.loocv()])
    np.testing.assert_allclose(residuals, expected, atol=1e-7)


def test_a_netcdf_grid_and_a_picture_of_a_weighted_logarithm(data, tmp_path):
    flags = "--errors", "sd", "--smoothing", 0.01, "--log", "--grid", 3
    run("fit", data, *flags, "--out", tmp_path / "z.nc", "--picture", tmp_path / "z.svg")
    assert "<svg" in (tmp_path / "z.svg").read_text(encoding="utf-8")
    s = rbfcore.fit(X, Y, SPLINE, smoothing=0.01, weights=(1 + X[:, 0]) ** -2, transform="log")
    with netcdf_file(tmp_path / "z.nc", mmap=False) as file:
        x, y, z = (file.variables[name] for name in "xyz")
        assert z.dimensions == ("y", "x")
        at = np.stack(np.meshgrid(x[:], y[:]), axis=-1).reshape(-1, 2)
        np.testing.assert_allclose(z[:].ravel(), s(at), 1e-6)


def test_joining_a_series_with_dates_and_a_mark_for_no_data(tmp_path):
    series = "date,level\n01/02/2020,1\n02/02/2020,-99\n03/02/2020,9\n05/02/2020,25\n"
    (tmp_path / "series.csv").write_text(series)
    (tmp_path / "at.csv").write_text("name,date\nfirst,2020-02-02\nsecond,2020-02-04\n")
    flags = "--first", "day", "--nodata", -99, "--sqrt", "--kernel", "linear", "--join"
    header, *rows = rows_of(
        run("fit", tmp_path / "series.csv", "--at", tmp_path / "at.csv", *flags)
    )
    assert header[:-1] == ["name", "date"]
    assert [row[:-1] for row in rows] == [["first", "2020-02-02"], ["second", "2020-02-04"]]
    assert [float(row[-1]) for row in rows] == pytest.approx([4, 16])


def test_a_saved_scenario_of_version_2_on_the_sphere_with_errors():
    saved = json.loads((HERE / "version-2.json").read_text(encoding="utf-8"))
    lon, lat, values, sigma = np.array(saved["tables"]["table1"]["columns"])
    header, *rows = rows_of(run("fit", HERE / "version-2.json", "--grid", 3))
    assert header == ["longitude", "latitude", "ppm"]
    rows = np.array(rows, float)

    def unit(lon, lat):
        lon, lat = np.radians(lon), np.radians(lat)
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    smoothing = 0.01 * np.median(sigma**-2) * sigma**2
    theirs = RBFInterpolator(unit(lon, lat), np.log(values), None, smoothing, "gaussian", 3, 0)
    np.testing.assert_allclose(rows[:, 2], np.exp(theirs(unit(*rows.T[:2]))), 1e-7)
