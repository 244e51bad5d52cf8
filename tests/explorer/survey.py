"""A small table, and the ways in which the tests look at what becomes of it."""

import csv
import io
import json
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
from scipy.interpolate import RBFInterpolator

from explorer.cli import main
from explorer.data.dataset import from_table
from explorer.data.reading import read_table

SITES = np.random.default_rng(3).random((14, 2)).round(3)
NUMBERS = np.column_stack([SITES, (10 + 4 * np.sin(3 * SITES[:, 0]) * SITES[:, 1]).round(3)])
ROWS = [[f"{value:g}" for value in row] for row in NUMBERS]
MIDDLE = RBFInterpolator(SITES, NUMBERS[:, 2])([[0.5, 0.5]]).item()
RAIN = "x,y,rain\n0,0,0\n10,0,0\n0,10,0\n10,10,0\n5,5,0\n4,5,40\n7,2,0\n2,8,1\n"


def text(rows=ROWS, header="x,y,z", delimiter=",", end="\n"):
    lines = [header] * bool(header) + [delimiter.join(map(str, row)) for row in rows]
    return end.join(lines) + end


def workbook(*sheets, change=lambda book: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(file)
    return file.getvalue()


def archive(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return file.getvalue()


def feature_collection(numbers, properties=lambda x, y, z: {"v": z}, crs=""):
    features = [
        {"geometry": {"type": "Point", "coordinates": [x, y]}, "properties": properties(x, y, z)}
        for x, y, z in numbers.tolist()
    ]
    system = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{crs}"}} if crs else None
    return json.dumps({"type": "FeatureCollection", "crs": system, "features": features})


def beside(before, after=lambda k: [], rows=ROWS):
    return [[*before(k), *row, *after(k)] for k, row in enumerate(rows)]


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return from_table(read_table("survey", content), **options)


class Command:
    """Runs `rbf-explorer fit` on a table."""

    def __init__(self, folder, capsys):
        self.folder, self._capsys = folder, capsys

    def __call__(self, content, *flags, at="0.5,0.5\n"):
        for name, given in (("in.csv", content), ("at.csv", at or "")):
            (self.folder / name).write_bytes(given.encode() if isinstance(given, str) else given)
        where = ["--at", self.folder / "at.csv"] if at else []
        self.status = main(list(map(str, ["fit", self.folder / "in.csv", *where, *flags])))
        out, self.notes = self._capsys.readouterr()
        self.header, *self.rows = list(csv.reader(io.StringIO(out))) or [None]
        with suppress(ValueError):
            return np.array(self.rows, float)
