"""Files that are ordinary, though easy to misread, through the command and the page's export."""

import csv
import io
import json
import runpy
from datetime import timedelta

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

from explorer.data import writing
from explorer.data.dataset import Weighting
from explorer.errors import DataError
from explorer.model.files.export import export
from explorer.model.scheduling.opening import load
from explorer.state import saving
from explorer.state.scenario import Scenario
from explorer.tabs.data import compute
from tests.explorer.survey import (
    MIDDLE,
    NUMBERS,
    ROWS,
    SITES,
    Command,
    archive,
    beside,
    feature_collection,
    read,
    text,
    workbook,
)

PEER = RBFInterpolator(SITES, NUMBERS[:, 2])
PLACES = [[0.5, 0.5], [0.25, 0.75], [0.8, 0.3]]
MULTIPOINT = {"type": "MultiPoint", "coordinates": PLACES}


@pytest.fixture
def fit(tmp_path, capsys):
    return Command(tmp_path, capsys)


def predicted_on_the_page(content, points):
    scenario = Scenario().changed(data=load("survey", content.encode()).data)
    scenario = scenario.changed(kernel="thin_plate_spline", degree=1)
    (download,) = compute.predictions((scenario, "points", points.encode()))
    return list(csv.reader(io.StringIO(download.text)))


def assert_clean(data):
    np.testing.assert_array_equal(np.column_stack(data.merged[:2]), NUMBERS)


@pytest.mark.parametrize("delimiter", ", \t")
@pytest.mark.parametrize("names", ["xyz", "pqr"])
@pytest.mark.parametrize("row_name", [lambda k: k, lambda k: 7 + k * k])
def test_rising_numbers_under_a_short_header_are_row_names(row_name, names, delimiter):
    data = read(text(beside(lambda k: [row_name(k)]), delimiter.join(names), delimiter))
    assert_clean(data)
    assert data.value == names[2]


def test_years_and_split_decimals_are_no_row_names():
    rows = [[2001 + k, 10 + k % 3, k / 7] for k in range(9)]
    assert read(text(rows, "year,count")).summary.startswith("count over year")
    with pytest.raises(DataError, match="decimal mark"):
        read("depth,ppm\n10,3,5\n20,4,25\n40,1,75\n")


@pytest.mark.parametrize("flat", range(3))
@pytest.mark.parametrize("value", ["pressure", "value"])
def test_a_plane_cut_loses_its_constant_coordinate(flat, value):
    content = text(np.insert(NUMBERS, flat, 2.5, axis=1), f"x,y,z,{value}")
    for data in (read(content), read(content, value=value)):
        assert_clean(data)
        assert "".join(data.coordinates) == "xyz".replace("xyz"[flat], "")


def test_a_constant_z_is_the_value_if_nothing_else_is_measured():
    assert read(text([[x, y, 1, z] for x, y, z in ROWS], "x,y,z,error")).value == "z"


@pytest.mark.parametrize(
    ("header", "before", "between"),
    [
        ("record,x,y,dose", lambda k: [13 + k * k], lambda x, y: []),
        ("campaign,x,y,dose", lambda k: [(5 * k) % 4], lambda x, y: []),
        ("Xloc,Yloc,long,lat,dose", lambda k: [], lambda x, y: [7 + x / 76, 47 + y / 111]),
        ("x,y,grid east,grid north,dose", lambda k: [], lambda x, y: [9 * x - y, x + 9 * y]),
        ("x,y,a,b,dose", lambda k: [], lambda x, y: [y, x]),
    ],
)
def test_identifiers_and_second_positions_are_not_the_value(header, before, between):
    rows = [[*before(k), x, y, *between(x, y), z] for k, (x, y, z) in enumerate(NUMBERS)]
    assert_clean(read(text(rows, header)))


def test_a_measured_component_is_no_position():
    rows = [[x, y, z, np.cos(9 * x)] for x, y, z in NUMBERS]
    assert read(text(rows, "lon,lat,wind_east,wind_north")).value == "wind_east"
    assert read(text(rows, "X,Y,Z,SignedDistance")).dim == 3


@pytest.mark.parametrize("mark", ["null", "NaN", "*", "-1"])
@pytest.mark.parametrize("seed", range(3))
def test_an_esri_header_in_any_order(mark, seed):
    lines = ["ncols 2", "nrows 3", "xllcorner 100", "yllcorner 200", "cellsize 10"]
    head = np.random.default_rng(seed).permutation([*lines, f"NODATA_value {mark}"])
    sites, values, _ = read("\n".join([*head, f"{mark} 2", "3 4", f"5 {mark}"])).merged
    assert sites.tolist() == [[115, 225], [105, 215], [115, 215], [105, 205]]
    assert values.tolist() == [2, 3, 4, 5]


@pytest.mark.parametrize(
    "document",
    [
        MULTIPOINT,
        {"type": "Feature", "geometry": MULTIPOINT, "properties": {"name": "A"}},
        {"features": [{"geometry": MULTIPOINT, "properties": {"name": "\ud800", "\udc00": 1}}]},
        {"type": "GeometryCollection", "geometries": [MULTIPOINT]},
    ],
)
def test_each_point_of_a_multipoint_gets_its_own_value(fit, document):
    points, expected = json.dumps(document), pytest.approx(PEER(PLACES))
    assert fit(text(), at=points)[:, 2] == expected
    fit(text(), "--join", at=points)
    assert [float(row[-1]) for row in fit.rows] == expected
    assert [float(row[-2]) for row in predicted_on_the_page(text(), points)[1:]] == expected


def test_a_bare_multipoint_is_data_if_it_has_heights(fit):
    cloud = json.dumps({"type": "MultiPoint", "coordinates": NUMBERS.tolist()})
    assert fit(cloud)[0, 2] == pytest.approx(MIDDLE)
    assert load("flat", json.dumps(MULTIPOINT).encode()).problems[0].endswith("values to fit.")


def test_a_lone_surrogate_becomes_a_replacement_sign(fit):
    fit(feature_collection(NUMBERS, lambda x, y, z: {"a\ud800\\ud800😀": z}))
    assert fit.header[2] == "a\ufffd\\ud800😀"
    saved = saving.to_json(Scenario().changed(data=read(text(header="x,y,NAME"))))
    fit(saved.replace("NAME", "\\udfff"))
    assert fit.header[2] == "\ufffd"


def test_projected_points_stay_on_the_plane(fit):
    numbers = NUMBERS * [300, 80, 1]
    content = feature_collection(
        numbers, lambda x, y, z: {"X": x, "Y": y, "zinc": z}, "EPSG::27700"
    )
    expected = RBFInterpolator(numbers[:, :2], numbers[:, 2])([[150, 40]])
    assert fit(content, at="150,40\n")[:, 2] == pytest.approx(expected)
    assert fit.header == ["x", "y", "zinc"]
    fit(content, "--sphere")
    assert fit.status == 2 and "EPSG:27700" in fit.notes
    fit(content, at=feature_collection(numbers, crs="OGC:1.3:CRS84"))
    assert fit.status == 2 and "ogr2ogr -t_srs EPSG:27700" in fit.notes


@pytest.mark.parametrize("stamp", ["2024-05-01T12:00:00.{:06}", "12:00:00.{:06}"])
@pytest.mark.parametrize("digits", ["", "000"])
def test_tiny_steps_in_time_keep_their_digits(fit, stamp, digits):
    def at(tick):
        return stamp.format(tick).replace(".", f".{digits}")

    content = text([[at(k), k] for k in (0, 3, 5, 9, 12)], "time,value")
    saved = saving.to_json(Scenario().changed(data=read(content)))
    for given in (content, saved):
        fit(given, "--kernel", "linear", at=f"time\n{at(7)}\n")
        assert fit.rows[0][0] == at(7) and float(fit.rows[0][1]) == pytest.approx(7, rel=1e-12)
    assert float(predicted_on_the_page(content, f"time\n{at(7)}\n")[1][1]) == pytest.approx(7, 1e-9)
    fit(content, "--grid", 3, "--extent", f"{at(2)},{at(10)}", at=None)
    assert [row[0] for row in fit.rows] == [at(2), at(6), at(10)]


@pytest.mark.parametrize(
    "spelling", ["2020-01-30T{:02}", "20200130T{:02}Z", "2020-01-30T{:02}+00:00"]
)
def test_an_hour_needs_no_minutes(fit, spelling):
    fit(text([[spelling.format(k), k] for k in (1, 9, 12, 20)], "t,v"), at="t\n2020-01-30 10:30\n")
    assert fit.rows[0][0] == "2020-01-30T10:30:00" and float(fit.rows[0][1]) == pytest.approx(10.5)


@pytest.mark.parametrize("number_format", ["[h]:mm:ss", "h:mm"])
def test_durations_may_pass_a_day(fit, number_format):
    def formatted(book):
        for (cell,) in book.worksheets[1]["A2:A6"]:
            cell.number_format = number_format

    rows = [[timedelta(hours=hours), hours] for hours in (2, 12, 24, 26.5, 130)]
    fit(workbook([["elapsed", "v"], *rows], change=formatted), at="elapsed\n100:30:00\n")
    assert fit.rows[0][0] == "100:30:00" and float(fit.rows[0][1]) == pytest.approx(100.5)
    assert "at 5 sites" in fit.notes


def test_a_time_among_dates_is_dropped_and_is_not_in_1970():
    data = read("when,v\n2020-01-01 10:00,1\n11:00,2\n2020-01-02 10:00,3\n2020-01-03 10:00,1\n")
    assert data.merged.rows.tolist() == [2, 4, 5]


@pytest.mark.parametrize("other", ["README", "00_ReadMe.txt", "notes.txt", "a.txt", "package.json"])
@pytest.mark.parametrize("name", ["data.csv", "survey/data", "data.tab"])
def test_an_archive_gives_its_table(other, name):
    if other == "a.txt" and name != "data.csv":
        other = "b/info.txt"
    content = archive({other: "Survey of 1999, in 3 columns.\nSee page 4.\n", name: text()})
    assert_clean(load("survey.zip", content).data)


def test_the_only_file_of_an_archive_can_be_named(fit):
    content = archive({"README.txt": "", "data.csv": text()})
    assert fit(content, "--sheet", "data.csv")[0, 2] == pytest.approx(MIDDLE)


@pytest.mark.parametrize("flags", [("--smoothing", 0.1), (), ("--auto",)])
def test_a_value_without_error_is_met_exactly(fit, flags):
    rng = np.random.default_rng(0)
    x, errors = rng.random((40, 2)), np.append([0, 0], np.full(38, 0.3))
    y = np.sin(5 * x[:, 0]) + errors * rng.normal(size=40)
    content = text(np.column_stack([x, y, errors]), "x,y,z,sd")
    found = fit(content, "--errors", "sd", "--std", *flags, at=text(x, ""))
    assert found[:2, 2] == pytest.approx(y[:2], abs=1e-9) and found[:2, 3].max() < 1e-5
    assert 0.1 < np.std(found[:, 2] - y) < 0.4 and "Taken as exact" in fit.notes
    if "--smoothing" in flags:
        assert found[:, 2] == pytest.approx(RBFInterpolator(x, y, smoothing=0.1 * (errors > 0))(x))


@pytest.mark.parametrize("delimiter", ",;\t")
def test_no_spreadsheet_finds_a_formula(delimiter):
    rng = np.random.default_rng(0)
    cells = ["".join(rng.choice(list('a=@;,\r\n\t "'), 5)) for _ in range(3000)]
    written = writing.to_csv(["a", "b"], [[cell, cell] for cell in cells])
    found = list(csv.reader(io.StringIO(written, newline=None), delimiter=delimiter))
    assert not [cell for row in found for cell in row if cell.lstrip().startswith(("=", "@"))]
    assert delimiter != "," or len(found) == 3001
    assert writing.to_csv(["a;b"], [["-1.5"]]) == "a;b\n-1.5\n"


def test_a_spoiled_position_is_named_and_keeps_its_row(fit):
    points = {"type": "MultiPoint", "coordinates": [[None, 1], ["0.5", "0.5"], [], [0.8, 0.3]]}
    fit(text(), "--join", at=json.dumps(points))
    assert [bool(row[-1]) for row in fit.rows] == [False, True, False, True]
    assert float(fit.rows[1][-1]) == pytest.approx(MIDDLE) and "2 rows (1, 3)" in fit.notes


@pytest.mark.parametrize(
    ("name", "across", "code"),
    [
        ("+proj=utm +zone=32", "x", ""),
        ("+proj=longlat", "longitude", ""),
        ('PROJCS["a",GEOGCS["b",ID["EPSG",4326]],AUTHORITY["EPSG","32632"]]', "x", "32632"),
        ("http://www.opengis.net/def/crs/EPSG/0/4258", "longitude", "4258"),
    ],
)
def test_a_coordinate_system_in_other_spellings(name, across, code):
    data = read(feature_collection(NUMBERS, crs=name))
    assert (data.coordinates[0], data.geography.crs.removeprefix("EPSG:")) == (across, code)


def test_full_width_digits_in_a_date_and_a_stray_nul():
    assert len(read("t,v\n２０２０-０３-１０,1\n2020-03-11,2\n2020-03-14,1\n").merged.rows) == 3
    with pytest.raises(DataError, match="Row 16 has a NUL"):
        read(text() + "1,2\0,3\n")


def test_repeated_sites_are_too_few_and_not_too_close(fit):
    fit("x,v\n0,1\n0,2\n1,1\n1,3\n2,0\n2,1\n", "--degree", 4, "--smoothing", 1, at="0.5\n")
    assert "needs at least 5, but there are 3" in fit.notes and "--coords" not in fit.notes


def test_the_exported_script_keeps_an_exact_value(tmp_path):
    content = text(np.column_stack([NUMBERS, np.arange(14)]), "x,y,z,sd")
    data = read(content, weighting=Weighting("sd", errors=True))
    scenario = Scenario().changed(data=data).changed(smoothing=0.1)
    (tmp_path / "fit.py").write_text(next(export(("script", scenario))).text, encoding="utf-8")
    misfit = np.abs(runpy.run_path(str(tmp_path / "fit.py"))["s"](SITES) - NUMBERS[:, 2])
    assert misfit[0] < 1e-9 < misfit[1:].min()
