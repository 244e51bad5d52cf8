import errno
import io
import os
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import explorer
import rbfcore
from explorer.cli import main
from explorer.data import writing
from explorer.progress import Progress
from explorer.state import saving
from explorer.state.scenario import Scenario
from rbfcore.kernels import KERNELS
from rbfcore.solvers import extended
from tests.explorer.survey import (
    MIDDLE,
    NUMBERS,
    ROWS,
    SITES,
    Command,
    beside,
    read,
    text,
    workbook,
)

X, Y, Z = NUMBERS[2]


@pytest.fixture
def fit(tmp_path, capsys):
    return Command(tmp_path, capsys)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        (ROWS, "z over x, y, at 14 sites"),
        ([*ROWS, ROWS[2]], "merged: rows 4 and 16"),
        ([*ROWS[:2], [X, Y, Z - 0.5], *ROWS[3:], [X, Y, Z + 0.5]], "up to 1: rows 4 and 16"),
        ([*ROWS, [0.5, 0.5, ""], [0.2, "NA", 1], [0.7, 0.1, "NaN"]], "3 rows (16, 17, 18)"),
    ],
)
def test_cleaning_keeps_the_value_and_says_what_it_did(fit, rows, note):
    assert fit(text(rows))[0] == pytest.approx([0.5, 0.5, MIDDLE], rel=1e-11)
    assert (fit.status, fit.header) == (0, ["x", "y", "z"])
    assert note in fit.notes


def test_smoothing_keeps_both_values_of_a_site(fit):
    both = np.vstack([NUMBERS, [X, Y, Z + 1]])
    exact = RBFInterpolator(both[:, :2], both[:, 2], smoothing=0.1)([[0.5, 0.5]])
    assert fit(text(both), "--smoothing", 0.1)[:, 2] == pytest.approx(exact)
    assert "all are kept" in fit.notes


@pytest.mark.parametrize("kernel", KERNELS)
def test_map_coordinates_change_no_result(fit, kernel):
    moved = np.column_stack([(5000 * SITES).round() + np.array([612e3, 5431e3]), NUMBERS[:, 2]])
    far = fit(text(moved, "easting,northing,z"), "--kernel", kernel, at="614500,5433500")
    assert far[0, 2] == pytest.approx(fit(text(), "--kernel", kernel)[0, 2], rel=1e-9)


def test_unlike_units_get_a_note_and_can_be_scaled_alike(fit):
    stretched, low, span = NUMBERS * [1e4, 1, 1], SITES.min(axis=0), np.ptp(SITES, axis=0)
    fit(text(stretched), at="5000,0.5")
    assert "10,000 times" in fit.notes and "--scale-axes" in fit.notes
    exact = RBFInterpolator((SITES - low) / span, NUMBERS[:, 2])([(0.5 - low) / span])
    assert fit(text(stretched), "--scale-axes", at="5000,0.5")[:, 2] == pytest.approx(exact)


def test_a_constant_term_keeps_the_surface_from_sagging(fit):
    corners = [[0, 0, 51.2], [1, 0, 51.6], [0, 1, 51.6], [1, 1, 51.2]]
    assert fit(text(corners), "--kernel", "gaussian", "--epsilon", 5)[0, 2] == pytest.approx(51.4)


def test_davis(fit):
    table = (Path(explorer.__file__).parent / "examples/davis.csv").read_text(encoding="utf-8")
    assert fit(table, at="y,x\n3,3")[0, 2] == pytest.approx(816.4753, abs=5e-5)
    assert "RMS 22.3343" in fit.notes
    fit(table, "--kernel", "matern", "--epsilon", "auto", "--smoothing", "auto", at="3,3")
    assert 20 < float(fit.notes.split("RMS ")[1].split(",")[0]) < 23


def test_any_number_of_coordinates_on_a_grid(fit):
    x = np.random.default_rng(0).random((30, 4))
    found = fit(text(np.column_stack([x, x @ [1, 2, 3, 4]]), "a,b,c,d,f"), "--grid", 3, at=None)
    assert found.shape == (81, 5)
    assert found[:, 4] == pytest.approx(found[:, :4] @ [1, 2, 3, 4])
    assert "extrapolated" not in fit.notes


def test_points_are_matched_by_name_and_extrapolation_is_noted(fit):
    found = fit(text(), at="id,Y,X\n1,0.5,0.5\n2,0.4,9\n")
    assert found[:, :2].tolist() == [[0.5, 0.5], [9, 0.4]]
    assert "extrapolated: 1 of 2" in fit.notes


@pytest.mark.parametrize(
    ("header", "points"), [("Speed [rpm],Load [-],z", "load,speed"), ("Lon,Lat,z", "latitude,long")]
)
def test_points_are_matched_without_units_and_by_role(fit, header, points):
    assert fit(text(header=header), at=f"{points}\n0.2,0.7")[0, :2].tolist() == [0.7, 0.2]


def test_a_spreadsheet_reads_names_as_text_and_numbers_as_numbers(fit):
    assert fit(text(-NUMBERS, "@x,y,=1+2"), at="-0.5,-0.5")[0, 2] == pytest.approx(-MIDDLE)
    assert fit.header == ["'@x", "y", "'=1+2"]


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (text([[0.15 * k, 0.1 + 0.045 * k, k * k] for k in range(7)]), [], "collinear"),
        (text(), ["--value", "w"], "no column 'w'"),
        (text(), ["--coords", "x,x"], "used twice"),
        (text(), ["--kernel", "cubical"], "Unknown kernel"),
        (text(), ["--epsilon", "nan"], "--epsilon"),
        (text(), ["--degree", "9"], "Too few sites"),
        (text(), ["--grid", "3"], "not allowed with"),
        (text(), ["--out", "no/such/folder.csv"], "does not exist"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input_gets_one_message(fit, content, flags, message):
    assert not fit(content, *flags).size
    assert fit.status == 2
    assert message in fit.notes and fit.notes.count("\n") == 1


def test_out_is_whole_or_untouched_and_never_the_input(fit, monkeypatch):
    out, alias = fit.folder / "out.csv", fit.folder / "alias.csv"
    fit(text(), "--out", out)
    before = out.read_text(encoding="utf-8")
    assert before.startswith("x,y,z\n0.5,0.5,")
    os.link(fit.folder / "in.csv", alias)
    for target in (alias, fit.folder / "at.csv"):
        fit(text(), "--out", target)
        assert fit.status == 2 and "input file" in fit.notes

    def full_disk(file, rows, delimiter):
        file.write("half")
        raise OSError("No space left on device")

    monkeypatch.setattr(writing, "write_csv", full_disk)
    fit(text(), "--out", out)
    assert (fit.status, out.read_text(encoding="utf-8")) == (2, before)
    assert len(list(fit.folder.iterdir())) == 4


def test_progress_shows_on_a_terminal_only():
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    terminal, pipe = Terminal(), io.StringIO()
    with Progress(terminal) as shown, Progress(pipe) as silent:
        shown.stage("Fitting")
        silent.stage("Fitting")
        while "Fitting" not in terminal.getvalue():
            time.sleep(0.05)
    assert terminal.getvalue().endswith(" \r") and not pipe.getvalue()


def test_a_solve_in_extended_precision_fills_the_bar(fit, monkeypatch):
    filled, follow = {}, Progress.follow

    def noted(self, stage, share):
        follow(self, stage, share)
        filled[stage] = share

    monkeypatch.setattr(Progress, "follow", noted)
    fit(text(), "--kernel", "gaussian", "--epsilon", 0.001)
    assert filled == {"Solving": 1, "Inverting": 1, "Evaluating": 1}


def test_past_the_budget_the_note_names_the_flag(fit, monkeypatch):
    monkeypatch.setattr(extended, "cost", lambda system: 300)
    fit(text(), "--kernel", "gaussian", "--epsilon", 0.001)
    assert "5 minutes" in fit.notes and "--method extended" in fit.notes


def test_a_bug_is_not_blamed_on_the_input(fit, monkeypatch):
    monkeypatch.setattr(rbfcore, "fit", lambda *_, **__: int("oops"))
    fit(text())
    assert fit.status == 1
    assert "Traceback" in fit.notes and "oops" in fit.notes and "a bug" in fit.notes


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"rbf-explorer {version('rbf-explorer')}\n"


def test_columns_go_by_number_and_by_names_with_commas(fit):
    content = text(beside(lambda k: ["a"]), 'Hole,"X, m","Y, m","Porosity, %"')
    for coords, value in (("2,3", "4"), ("X, m,Y, m", "Porosity, %"), ('"x, m","Y,m"', "4")):
        assert fit(content, "--coords", coords, "--value", value)[0, 2] == pytest.approx(MIDDLE)


def test_another_sheet_and_a_no_data_mark(fit):
    second = [[*"xyz"], *(2 * NUMBERS).tolist(), [0.3, 0.7, -1e9]]
    book = workbook([[*"xyz"], *NUMBERS.tolist()], second)
    for sheet in ("sheet2", 3):
        found = fit(book, "--sheet", sheet, "--nodata", "-1e9", at="1,1")
        assert found[0, 2] == pytest.approx(2 * MIDDLE) and "no-data mark -1e+09" in fit.notes
    fit(book, "--sheet", "other")
    assert fit.status == 2 and "There are: Sheet, Sheet1, Sheet2" in fit.notes


def test_dates_go_out_as_dates(fit):
    days, levels = np.array([[0], [14], [60], [100]]), [3.1, 3.4, 2.9, 2.5]
    series = "date,level\n01/01/2020,3.1\n15/01/2020,3.4\n01/03/2020,2.9\n10/04/2020,2.5\n"
    # The order of day and month is the data's.
    fit(series, at="date\n01/02/2020\n")
    ((date, level),) = fit.rows
    assert date == "2020-02-01"
    assert float(level) == pytest.approx(RBFInterpolator(days, levels)([[31]]).item())
    fit(series, "--grid", 9, at="")
    assert [row[0] for row in fit.rows[:2]] == ["2020-01-01T00:00:00", "2020-01-13T12:00:00"]
    fit(series, at="date\n31\n")
    assert fit.status == 2 and "holds dates, but date here holds plain numbers" in fit.notes
    fit(series.replace("15/01", "05/01"), "--first", "month", at="2020-05-01")
    assert float(fit.rows[0][1]) == pytest.approx(3.4)


def test_join_keeps_every_row_and_column(fit):
    at = 'name;x;y;z\n"Ann, 1";0,5;0,5;-3\n=B;;0,2;1\n\n# checked\nC;0,5;0,5;\nTotal;1;1,2;\n'
    fit(text(), "--join", at=at)
    assert fit.header == ["name", "x", "y", "z", "z (fitted)"]
    assert [row[:4] for row in fit.rows[:2]] == [
        ["Ann, 1", "0,5", "0,5", "-3"],
        ["'=B", "", "0,2", "1"],
    ]
    middle = pytest.approx(MIDDLE)
    assert [float(row[4]) if row[4] else None for row in fit.rows] == [
        middle,
        *[None] * 3,
        middle,
        None,
    ]
    fit(text(), "--join", at=workbook([["x", "y", "id"], [0.5, 0.5, 7]]))
    assert fit.rows[0][:3] == ["0.5", "0.5", "7"] and float(fit.rows[0][3]) == middle


def test_residuals_of_all_sites(fit):
    x = rbfcore.points.halton(60, 2)
    y, path = rbfcore.functions.franke(x), fit.folder / "residuals.csv"
    fit(text(np.column_stack([x, y])), "--smoothing", 0.01, "--residuals", path, at="")
    row, _, _, _, fitted, residual, left_out = np.loadtxt(path, delimiter=",", skiprows=1).T
    assert (fit.status, row.tolist()) == (0, list(range(2, 62)))
    np.testing.assert_allclose(fitted, RBFInterpolator(x, y, smoothing=0.01)(x))
    np.testing.assert_allclose(residual, y - fitted)
    without = RBFInterpolator(x[1:], y[1:], smoothing=0.01)
    assert left_out[0] == pytest.approx(y[0] - without(x[:1]).item())


def test_a_saved_scenario_brings_its_settings_and_flags_change_them(fit):
    scenario = Scenario().changed(data=read(text()))
    saved = saving.to_json(
        scenario.changed(kernel="gaussian", epsilon=3.0, degree=1, smoothing=0.1)
    )
    for flags, epsilon in (([], 3), (["--epsilon", 5], 5)):
        peer = RBFInterpolator(SITES, NUMBERS[:, 2], None, 0.1, "gaussian", epsilon, 1)
        assert fit(saved, *flags)[0, 2] == pytest.approx(peer([[0.5, 0.5]]).item())
    x, found = rbfcore.points.halton(40, 2), fit(saving.to_json(Scenario()), "--grid", 2, at="")
    peer = RBFInterpolator(x, rbfcore.functions.franke(x), kernel="multiquadric", epsilon=2)
    assert found[-1] == pytest.approx([1, 1, peer([[1, 1]]).item()])


def test_a_saved_scenario_brings_its_kind_of_fit(fit):
    scenario = Scenario().changed(data=read(text())).changed(kernel="gaussian", epsilon=3.0)
    weights = np.exp(-9 * np.sum((SITES - 0.5) ** 2, axis=1))
    found = fit(saving.to_json(scenario.changed(scheme="mls", degree=0)))
    assert found[0, 2] == pytest.approx(np.average(NUMBERS[:, 2], weights=weights))
    cubic = Scenario(function="formula", formula="x^3", n=4, epsilon=0.0, kernel="gaussian")
    found = fit(saving.to_json(cubic.changed(gradients=True)), "--grid", 3, at="")
    np.testing.assert_allclose(found[:, 2], found[:, 0] ** 3, atol=1e-9)
    levels = Scenario(scheme="multilevel", kernel="wendland", n=100, level=1)
    x, found = rbfcore.points.halton(100, 2), fit(saving.to_json(levels), "--grid", 3, at="")
    whole = rbfcore.multilevel(
        x, rbfcore.functions.franke(x), rbfcore.kernel("wendland", epsilon=2)
    )
    np.testing.assert_allclose(found[:, 2], whole.up_to(1)(found[:, :2]), atol=1e-9)


def test_a_log_is_appended_to_and_notes_keep_their_letters(tmp_path):
    (tmp_path / "in.csv").write_text(text(), encoding="utf-8")
    (tmp_path / "random.py").write_text("raise SystemExit('the wrong random')", encoding="utf-8")
    (log := tmp_path / "log").write_text("before\n", encoding="utf-8")
    words = ["-m", "explorer", "fit", "in.csv", "--kernel=gaussian", "--grid=2"]
    words += ["--out", "/dev/stdout"]
    environment = {
        **os.environ,
        "PYTHONIOENCODING": "cp1252",
        "PYTHONPATH": str(Path(explorer.__file__).parents[1]),
    }
    with log.open("a") as file:
        done = subprocess.run(
            [sys.executable, *words],
            cwd=tmp_path,
            env=environment,
            stdout=file,
            stderr=subprocess.PIPE,
        )
    assert log.read_text(encoding="utf-8").startswith("before\nx,y,z\n")
    assert "ε = " in done.stderr.decode()


def test_a_pipe_closed_as_on_windows_is_no_error(fit, monkeypatch):
    def closed(file, rows, delimiter):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(writing, "write_csv", closed)
    monkeypatch.setattr(os, "dup2", lambda *_: None)
    fit(text())
    assert fit.status == 0 and "Invalid" not in fit.notes
