import datetime
import io
import random
import zipfile

import numpy as np
import openpyxl
import pytest

from explorer.data import limits
from explorer.errors import DataError
from tests.explorer.survey import NUMBERS, ROWS, read, text

COMMAS = [[cell.replace(".", ",") for cell in row] for row in ROWS]
ALIGNED = [[cell.rjust(10) for cell in row] for row in ROWS]


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def beside(before, after=lambda k: [], rows=ROWS):
    return [[*before(k), *row, *after(k)] for k, row in enumerate(rows)]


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
            assert str(error).endswith((".", "?"))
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
