import bz2
import datetime
import gzip
import io
import json
import lzma
import random
import zipfile

import numpy as np
import pytest

from explorer.data import limits
from explorer.errors import DataError
from tests.explorer.survey import NUMBERS, ROWS, archive, beside, read, text, workbook

COMMAS = [[cell.replace(".", ",") for cell in row] for row in ROWS]
ALIGNED = [[cell.rjust(10) for cell in row] for row in ROWS]


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


ORDINARY = {
    "plain": text(),
    "bom": text(end="\r\n").encode("utf-8-sig"),
    "utf-16": text(header="x\ty\tz", delimiter="\t").encode("utf-16"),
    "utf-16 without a mark": text().encode("utf-16-be"),
    "old mac": text(end="\r"),
    "european": ("Höhen, Süd\n\n" + text(COMMAS, "x;y;Höhe", ";")).encode("cp1252"),
    "quoted commas": text([[f'"{cell}"' for cell in row] for row in COMMAS]),
    "excel's hint": "sep=;\n" + text(COMMAS, "x;y;z", ";"),
    "tabs and commas": text(COMMAS, "x\ty\tz", "\t"),
    "aligned": "# survey 3, 1999\n" + text(ALIGNED, "", ""),
    "aligned with commas": text(COMMAS, "x y z", " "),
    "aligned with units": text(ROWS, "x (m) y (m) z (m)", " "),
    "savetxt": text([[f"{v:.18e}" for v in row] for row in NUMBERS], "# x y z", " "),
    "fortran": text([[f"{v:.6E}".replace("E", "D") for v in row] for row in NUMBERS], "", "  "),
    "count line": "14\n" + text(ROWS, "", " "),
    "metadata": 'Operator,"Ann"\nCount,14\n# 5" pipe\n,,\n' + text(),
    "blank rows": text(end="\n\n,,\n"),
    "trailing commas": text(end=",\n"),
    "units row": text(header="x,y,z\nm,m,ft"),
    "pandas": text(beside(lambda k: [2 * k]), ",x,y,z"),
    "pandas without names": text(beside(lambda k: [k]), ",0,1,2"),
    "r": text(beside(lambda k: [f'"{k + 1}"']), '"x" "y" "z"'.replace(" ", ",")),
    "id": text(beside(lambda k: [100 + 7 * k]), "Well ID,a,b,c"),
    "index without a header": text(beside(lambda k: [k + 1]), ""),
    "text and dates": text(
        beside(lambda k: [f'"Hole {k}, north"', "2020-03-01"], lambda k: ["ok"]), "n,day,x,y,z,s"
    ),
    "a cell of two lines": text(beside(lambda k: [], lambda k: ['"a\nb"']), "x,y,z,remark"),
    "latitude first": text([[y, x, z] for x, y, z in ROWS], "Latitude,Longitude,Rain"),
    "value first": text([[z, x, y] for x, y, z in ROWS], "ppm,X,Y"),
    "constant column": text(beside(lambda k: [7]), "run,a,b,c"),
    "averages": text([*beside(lambda k: [f"P{k}"]), ["Mean", 0.5, 0.5, 11]], "name,x,y,z"),
    "labels with numbers": text(beside(lambda k: [f"Point {k * k}"]), "n\tx\ty\tz", "\t"),
    "aligned labels with numbers": text(beside(lambda k: [f"Point {k * k}"]), "n  x  y  z", "  "),
    "r with spaces": text(beside(lambda k: [f'"{3 * k}"']), '"a" "b" "c"', " "),
    "last name missing": text(beside(lambda k: [f"s{k}"], lambda k: [k / 7]), "station,a,b,c"),
    "last name missing after an id": text(beside(lambda k: [k + 1], lambda k: [k / 7]), "id,x,y,z"),
    "padded title": "Rain survey,,,\n" + text(beside(lambda k: [f"s{k}"]), "station,a,b,c"),
    "geoeas": "Five words in its title\n5\nIdentification number\nXlocation\nYlocation\nV, ppm\n"
    + text(beside(lambda k: [7 * k], lambda k: [k / 9]), "U, ppm", "  "),
    "no-data marks": text([*ROWS, [0.4, 0.6, "1E31"], [0.1, 0.9, "-1e31"], [1e31, 0.3, 4]]),
    "station numbers": text(beside(lambda k: [13 + k * k]), ""),
    "named stations": text(beside(lambda k: [(5 * k) % 14]), "station,a,b,c"),
    "weights": text(beside(lambda k: [], lambda k: [1 + k / 9]), "a,b,c,weight"),
    "weight before the value": text([[x, y, 1.5, z] for x, y, z in ROWS], "x,y,wt,grade"),
    "an error beside z": text(beside(lambda k: [], lambda k: [k / 9]), "x,y,z,error"),
    "names in a comment": text(ROWS, "# x, y, z", " "),
    "numbered columns": text(header="x,y,z\n(1),(2),(3)"),
    "gzip": gzip.compress(text().encode(), mtime=0),
    "xz": lzma.compress(text().encode()),
    "bzip2": bz2.compress(text().encode()),
    "zip": archive({"README.txt": "1 2", "__MACOSX/._a.csv": "", "data/a.csv": text()}),
    "npy": npy(NUMBERS),
    "npy with names": npy(np.rec.fromarrays(NUMBERS.T[::-1], names="ppm,y,x")),
    "geojson": json.dumps(
        {
            "type": "FeatureCollection",
            "features": [
                {"geometry": {"type": "Point", "coordinates": [x, y, 0]}, "properties": own}
                for x, y, z in NUMBERS.tolist()
                for own in [{"name": "a", "ppm": z}]
            ],
        }
    ),
    "a styled cell far right": workbook(
        [["x", "y", "z"], *NUMBERS.tolist()],
        change=lambda book: setattr(book.worksheets[1]["XFD3"], "number_format", "0.00"),
    ),
    "table on the second sheet": workbook(
        [[k if j == k % 7 or j == 7 + k % 5 else None for j in range(12)] for k in range(30)],
        [["x", "y", "z"], *NUMBERS.tolist()],
    ),
    "workbook": workbook(
        [["Read me"]],
        [
            ["Survey"],
            [],
            [None, "when", "x", "y", "z"],
            *([None, datetime.date(2020, 1, 1), *row] for row in NUMBERS.tolist()),
        ],
    ),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file_gives_the_same_numbers_as_a_clean_one(name):
    sites, values, _ = read(ORDINARY[name]).merged
    np.testing.assert_array_equal(np.column_stack([sites, values]), NUMBERS)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Höhe", "cp1252"), ("Высота над морем", "cp1251"), ("標高の値", "cp932")],
)
def test_names_survive_a_legacy_encoding(name, encoding):
    assert read(text(header=f"x,y,{name}").encode(encoding)).value == name


def test_thousands_are_read_where_the_file_settles_the_mark():
    data = read("x;y;z\n1.200;0,5;1\n2.400;1,5;2\n3.100;0,25;1.000,5\n")
    assert data.merged.sites[:, 0].tolist() == [1200, 2400, 3100]
    assert data.merged.values[-1] == 1000.5
    assert "1.200 in row 2 was read as 1200" in " ".join(data.notes(False))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("x,y,z\n", "No numbers"),
        (text(COMMAS), "6 cells, but the header has 3"),
        ("x\ty\tz\n1\t2\t1,234\n2\t1\t2,345\n3\t5\t3,456\n", "1,234 in row 2 may have"),
        (text([*COMMAS[:7], *ROWS[7:]], "x;y;z", ";"), "mixes decimal points and commas"),
        (text([[x, y, f"{z} m"] for x, y, z in ROWS]), "z does not hold plain numbers: row 2"),
        (text(beside(lambda k: ['"open' if k == 2 else "a"]), "n,x,y,z"), "row 4 is never closed"),
        (text(ROWS[:2]), "at least 3"),
        (text([[1, y, z] for _, y, z in ROWS]), "x is 1 in every row"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "old or password-protected"),
        (ORDINARY["workbook"][:900], "damaged"),
        (bytes(range(256)), "not a text file"),
        (ORDINARY["gzip"][:-20], "damaged, cut off"),
        (ORDINARY["npy"][:-20], "damaged"),
        (npy(np.array([{}], object)), "Python objects"),
        (npy(np.zeros((2, 2, 2))), "has shape"),
        (archive({"a.shp": "", "a.dbf": ""}), "shapefile.*ogr2ogr"),
        (b"II*\0" + bytes(50), "GeoTIFF.*gdal_translate"),
        (b"CDF\1" + bytes(50), "netCDF.*xarray"),
        ('[{"x": 1}]', "neither a GeoJSON"),
        ("ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n4 5", "3 × 2.*has 5"),
        ("day,v\n01/02/2020,1\n03/02/2020,2\n05/02/2020,4\n", "01/02/2020 in row 2.*told apart"),
        ("day,v\n13/02/2020,1\n03/14/2020,2\n05/02/2020,4\n", "13/02/2020.*03/14/2020"),
        (
            workbook([["x", "y", "z"], *([x, y, "=A1"] for x, y in NUMBERS[:, :2].tolist())]),
            "formulas",
        ),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_that_cannot_be_trusted_gets_its_cause(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize("header", ["x,y,z", ""])
@pytest.mark.parametrize("bad", ["0.5,,3", "NA,NA,NA", "about 0.5,0.1,2.5", "0.5,0.5,#DIV/0!"])
def test_a_bad_first_row_is_dropped_with_a_note_and_is_no_header(bad, header):
    data = read(text([[bad], *ROWS], header))
    assert data.value == ("z" if header else "column 3")
    assert len(data.merged.rows) == len(ROWS)
    assert f"ow {1 + bool(header)}" in str(data.notes(False)).replace("row (", "row ")


def test_limits_are_checked_before_the_work(monkeypatch):
    with pytest.raises(ValueError, match="limit is 100 MB"):
        read(bytes(limits.MAX_BYTES + 1))
    with pytest.raises(ValueError, match="more than 2,000,000 rows"):
        read(b"1,2\n" * 2_001_000)
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(limits.MAX_BYTES + 1))
    with pytest.raises(ValueError, match="Unpacked, the workbook has"):
        read(bomb.getvalue())
    with pytest.raises(ValueError, match="Unpacked, the file has more than"):
        read(gzip.compress(bytes(limits.MAX_BYTES + 1), 1, mtime=0))
    monkeypatch.setattr(limits, "MAX_ROWS", len(ROWS))
    assert len(read(text()).merged.rows) == len(ROWS)
    monkeypatch.setattr(limits, "MAX_ROWS", len(ROWS) - 1)
    for content in (text(), ORDINARY["workbook"]):
        with pytest.raises(ValueError, match="more than 13 rows"):
            read(content)


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_file_gives_finite_data_or_a_message(seed):
    rng, outcomes = random.Random(seed), 0
    files = [each.encode() if isinstance(each, str) else each for each in ORDINARY.values()]
    for _ in range(150):
        content = bytearray(rng.choice(files))
        for _ in range(rng.randint(1, 8)):
            at = rng.randrange(len(content) + 1)
            piece = rng.choice(
                [b"", b"", *(bytes([c]) for c in b'",;\t\n\r #.e-9\xff\0'), b"1e999"]
            )
            content[at : at + rng.choice([0, 1, 1, 30, 300])] = piece
        try:
            data = read(bytes(content))
        except ValueError as error:
            assert type(error) is DataError
            assert "\n" not in str(error)
            continue
        outcomes += 1
        assert np.isfinite(data.merged.sites).all() and np.isfinite(data.merged.values).all()
    assert outcomes > 20


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (text([row[1:] for row in ROWS], "Load,Stress\nkN,N/mm2"), ["Load (kN)", "Stress (N/mm2)"]),
        (text([row[1:] for row in ROWS], "depth,temperature"), ["depth", "temperature"]),
        (text([row[1:] for row in ROWS], "f,gain"), ["f", "gain"]),
        (text(beside(lambda k: [f"P{k}"]), "Point,N,E,Z"), ["E", "N", "Z"]),
        (
            workbook(
                [
                    ["Run", "Flow", "Speed", "Head", "Note"],
                    [None, "m3/h", "rpm", "m"],
                    *beside(lambda k: [k + 1], lambda k: ["ok"], NUMBERS.tolist()),
                ]
            ),
            ["Flow (m3/h)", "Speed (rpm)", "Head (m)"],
        ),
    ],
    ids=range(5),
)
def test_names_and_roles(content, names):
    data = read(content)
    assert [*data.coordinates, data.value] == names


def test_a_column_that_was_passed_over_is_named():
    data = read(text(beside(lambda k: [], lambda k: [k * k]), "x,y,z,stress"))
    assert data.notes(False) == ["The columns were guessed. Not used: stress."]


def notes(content, **options):
    return " ".join(read(content, **options).notes(False))


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("r with spaces", "one name short. The first column"),
        ("last name missing", "one name short. The last column"),
        ("no-data marks", "no-data mark -1e+31, 1e+31: 3 rows (16, 17, 18)"),
        ("station numbers", "Not used: column 1"),
        ("weights", "Not used: weight"),
        ("table on the second sheet", "The sheet Sheet2 was read, and not Sheet1"),
    ],
)
def test_a_guess_is_said(name, note):
    assert note in notes(ORDINARY[name])


def test_a_comment_that_is_a_sentence_names_no_columns():
    assert read(text([row[1:] for row in ROWS], "# A comment", " ")).value == "column 2"
    assert read(ORDINARY["names in a comment"]).coordinates == ("x", "y")


def test_large_measurements_are_no_marks_and_ones_own_marks_spare_coordinates():
    assert len(read(text([[x, y, f"{z}e25"] for x, y, z in ROWS])).merged.rows) == 14
    content = text([*ROWS, [0, 0.5, 12], [0.4, 0.6, -9999], [0.7, 0.2, 0], [-9999, 0.1, 11]])
    assert "-9999 often stands for no data, but was kept: 1 row (17)" in notes(content)
    assert read(content, marks=[-9999, 0]).merged.rows.tolist() == list(range(2, 17))


def test_accounting_negatives_and_detection_limits():
    signed = [[x, y, f"({z})" if k % 2 else f"{z}-"] for k, (x, y, z) in enumerate(ROWS)]
    np.testing.assert_array_equal(read(text(signed)).merged.values, -NUMBERS[:, 2])
    assert "<0.5 marks a detection limit: 1 row (2)" in notes(text([[0.1, 0.2, "<0.5"], *ROWS]))


def test_formulas_without_values_are_mentioned():
    rows = beside(lambda k: [], lambda k: [f"=C{k + 2}*2"], NUMBERS.tolist())
    assert "twice has formulas without stored values" in notes(workbook([[*"xyz", "twice"], *rows]))


def test_notes_count_repeats_rightly():
    assert "rows 2, 16, 17, 18, 19 and 95 more" in notes(text([*ROWS, *[ROWS[0]] * 99]))
    assert "14 sites have several values" in notes(text([*ROWS, *([x, y, 1] for x, y, _ in ROWS)]))


def test_wells_keep_their_depth_and_repeated_measurements_do_not():
    rows = [[x, y, 100 + k, float(z) + k % 3 / 4] for x, y, z in ROWS for k in range(5)]
    wells = text(rows, '"X, m","Y, m","Depth, m",Porosity')
    assert (read(wells).coordinates, read(wells).value) == (
        ("X, m", "Y, m", "Depth, m"),
        "Porosity",
    )
    assert read(text(rows, "x,y,z,error")).summary == "z over x, y, at 14 sites"
    assert read(text(rows, "X,Y,Z,VAR")).summary == "VAR over X, Y, Z, at 70 sites"


@pytest.mark.parametrize(
    ("header", "summary"),
    [("year,warmth,uncertainty", "warmth over year"), ("", "column 2 over column 1")],
)
def test_consecutive_years_are_a_coordinate(header, summary):
    rows = [[2001 + k, z, x] for k, (x, _, z) in enumerate(ROWS)]
    assert read(text(rows, header)).summary.startswith(summary)


def test_grids_put_each_value_in_its_place():
    x, y = np.arange(8) * 10.0 + 105, np.arange(7) * 10.0 + 205
    z = np.add.outer(y**2 / 100, x).round(2)
    z[1, 2] = np.nan

    def cells(values, mark):
        return text([[mark if v != v else v for v in row] for row in values.tolist()], "", " ")

    files = [
        "NCOLS 8\nNROWS 7\nXLLCORNER 100\nYLLCORNER 200\nCELLSIZE 10\nNODATA_value -1\n"
        + cells(z[::-1], -1),
        "ncols 8\r\nnrows 7\r\nxllcenter 105\r\nyllcenter 205\r\ncellsize 10\r\n"
        + cells(z[::-1], -9999),
        "DSAA\n8 7\n105 175\n205 265\n0 1\n" + cells(z, "1.70141e38").replace(" ", "\n", 3),
        text(np.column_stack([y, z]), ",".join(["", *map(str, x)])),
    ]
    for content in files:
        sites, values, _ = read(content).merged
        assert len(values) == 55
        np.testing.assert_allclose(values, sites[:, 1] ** 2 / 100 + sites[:, 0])
    for content in (cells(z, "NaN"), npy(z), text(z, ",".join(f"V{k}" for k in range(1, 9)))):
        sites, values, _ = read(content).merged
        np.testing.assert_array_equal(values, z[*(sites.T[::-1].astype(int) - 1)])
    assert read(npy(np.random.default_rng(0).random((40, 8)))).dim == 7
