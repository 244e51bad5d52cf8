"""The released flags, output and exit codes of `rbf-explorer`."""

import csv
import json
import re
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import rbfcore

ROOT = Path(__file__).parents[2]
DAVIS = ROOT / "explorer" / "examples" / "davis.csv"
X = rbfcore.points.halton(20, dim=2)
Y = rbfcore.functions.franke(X) + 0.05 * np.sin(1000 * X[:, 0])


def run(*words):
    command = [sys.executable, "-m", "explorer", *map(str, words)]
    # The timeout ends a server that should have refused to start.
    return subprocess.run(command, cwd=ROOT, capture_output=True, timeout=300)


def parsed(content):
    header, *rows = csv.reader(content.decode("utf-8").splitlines())
    return header, np.array(rows, float)


def output(*words):
    done = run("fit", *words)
    assert done.returncode == 0, done.stderr
    assert done.stderr, "The notes go to standard error."
    return parsed(done.stdout)


def table(path, header, *columns, delimiter=","):
    rows = np.column_stack(columns)
    np.savetxt(path, rows, "%.17g", delimiter, header=header, comments="", encoding="utf-8")
    return path


def test_files_that_the_manual_names_are_in_place():
    for name in ("app.py", "shell.py", "examples/davis.csv"):
        assert (ROOT / "explorer" / name).is_file()


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("serve", "port address allow-origin lessons no-show"),
        ("fit", "coords value kernel epsilon degree smoothing scale-axes method at grid out"),
    ],
)
def test_help_lists_the_flags(command, flags):
    done = run(command, "--help")
    assert done.returncode == 0
    assert set(flags.split()) <= set(re.findall(r"--([\w-]+)", done.stdout.decode("utf-8")))


def test_the_default_is_a_thin_plate_spline_on_the_bounding_box(tmp_path):
    done = run("fit", DAVIS, "--grid", 4, "--out", tmp_path / "heights.csv")
    assert (done.returncode, done.stdout) == (0, b"")
    header, rows = parsed((tmp_path / "heights.csv").read_bytes())
    assert header == ["x (50 ft)", "y (50 ft)", "height (ft)"]
    grid = list(product(np.linspace(0.2, 6.3, 4), np.linspace(0, 6.2, 4)))
    np.testing.assert_allclose(rows[:, :2], grid, atol=1e-12)
    lines = [line for line in DAVIS.read_text(encoding="utf-8").splitlines() if line[0] != "#"]
    data = np.loadtxt(lines[1:], delimiter=",")
    assert data.shape == (52, 3) and data[:, 2].sum() == 43008
    np.testing.assert_allclose(rows[:, 2], RBFInterpolator(data[:, :2], data[:, 2])(grid), 1e-8)


def test_guessed_columns_and_the_default_epsilon_and_degree(tmp_path):
    columns = np.arange(1, 21), X[:, 1], X[:, 0], Y, np.cos(9 * Y)
    data = table(tmp_path / "data.csv", "id;y;x;z;error", *columns, delimiter=";")
    at = table(tmp_path / "at.csv", "y,x,other", [0.4, 0.7], [0.3, 0.5], [8, 3])
    header, rows = output(data, "--at", at, "--kernel", "gaussian")
    assert header == ["x", "y", "z"]
    assert rows[:, :2].tolist() == [[0.3, 0.4], [0.5, 0.7]]
    nearest = np.sort(np.linalg.norm(X[:, None] - X, axis=2))[:, 1].mean()
    theirs = RBFInterpolator(X, Y, kernel="gaussian", epsilon=0.3 / nearest, degree=0)
    np.testing.assert_allclose(rows[:, 2], theirs(rows[:, :2]), atol=1e-7)


def test_every_flag_of_the_fit_in_three_dimensions(tmp_path):
    x = rbfcore.points.halton(20, dim=3) * [1, 10, 1000]
    data = table(tmp_path / "data.csv", "µg,a,b,c,value", Y, x, Y**2)
    header, rows = output(
        *(data, "--coords", "c,a,b", "--value", "µg", "--kernel", "multiquadric", "--epsilon", 2),
        *("--degree", 1, "--smoothing", 0.01, "--scale-axes", "--method", "extended", "--grid", 2),
    )
    assert header == ["c", "a", "b", "µg"] and len(rows) == 8
    x = x[:, [2, 0, 1]]
    widths = np.ptp(x, axis=0)
    theirs = RBFInterpolator(x / widths, Y, None, 0.01, "multiquadric", 2, 1)
    np.testing.assert_allclose(rows[:, 3], theirs(rows[:, :3] / widths), atol=1e-8)


def test_automatic_choices_are_the_librarys(tmp_path):
    data, matern = table(tmp_path / "data.csv", "x,y,z", X, Y), rbfcore.kernel("matern")
    flags = "--kernel", "matern", "--epsilon", "auto", "--smoothing", "auto", "--grid", 3
    rows = output(data, *flags)[1]
    choice = rbfcore.select_epsilon(X, Y, matern, degree=0, smoothing="auto")
    s = rbfcore.fit(X, Y, rbfcore.kernel("matern", choice.epsilon), 0, choice.smoothing)
    np.testing.assert_allclose(rows[:, 2], s(rows[:, :2]), atol=1e-3)


def test_no_header_a_gap_and_several_values_at_one_site(tmp_path):
    (tmp_path / "data.txt").write_text("0.5 1\n1.5 2\n1.5 4\n2 NaN\n2.5 7\n")
    flags = "--coords", 1, "--value", 2, "--kernel", "linear", "--grid", 5
    header, rows = output(tmp_path / "data.txt", *flags)
    assert header == ["column 1", "column 2"]
    np.testing.assert_allclose(rows, [[0.5, 1], [1, 2], [1.5, 3], [2, 5], [2.5, 7]], atol=1e-9)


@pytest.mark.parametrize(
    "words",
    [
        "fit missing.csv --grid 3",
        "fit data.csv --grid 3 --at data.csv",
        "fit data.csv --grid 3 --kernel no_such_kernel --out new.csv",
        "fit data.csv --grid 3 --out data.csv",
        "serve newer.json --no-show --port 0",
        "serve --lessons bad.toml --no-show --port 0",
    ],
)
def test_a_refusal_exits_with_2_and_writes_nothing(tmp_path, words):
    table(tmp_path / "data.csv", "x,y,z", X, Y)
    newer = {"format": "rbf-explorer scenario", "version": 10**6, "fields": {}, "tables": {}}
    (tmp_path / "newer.json").write_text(json.dumps(newer))
    lesson = 'title = "Bad"\n[[step]]\ntitle = "One"\ntext = "Text"\nlink = "n=many"\n'
    (tmp_path / "bad.toml").write_text(lesson)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    done = run(*(tmp_path / word if "." in word else word for word in words.split()))
    assert (done.returncode, done.stdout) == (2, b"")
    assert done.stderr and b"Traceback" not in done.stderr
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
