"""Exported grids, as GDAL and xarray read them."""

from itertools import permutations

import numpy as np
import pytest
import rasterio
import xarray

from explorer.state import saving
from explorer.state.scenario import Scenario
from explorer.tabs.data import compute
from tests.explorer.survey import SITES, Command, feature_collection, read, text

PLACES = SITES * [8, 4] + [10, 50]
PROBES = np.array([[11, 53], [17, 51], [12.5, 52]])


def plane(places):
    """The thin plate spline reproduces it."""
    return places @ [2.0, -30.0]


@pytest.fixture
def fit(tmp_path, capsys):
    return Command(tmp_path, capsys)


def assert_in_place(path, code, band=1, offset=0):
    with rasterio.open(path) as grid:
        found = [each[0] for each in grid.sample(PROBES.tolist(), band)]
        assert found == pytest.approx(plane(PROBES) + offset, rel=1e-6)
        assert grid.res == pytest.approx((0.5, 0.5))
        if code == 4326:  # A .prj file does not give the order of the axes.
            assert grid.crs.to_dict() == rasterio.crs.CRS.from_epsg(code).to_dict()
        else:
            assert (grid.crs and grid.crs.to_epsg()) == code


@pytest.mark.parametrize("suffix", ["nc", "asc"])
@pytest.mark.parametrize("coordinates", ["lon,lat", "lat,lon", "northing,easting"])
def test_a_map_is_placed_by_the_names_of_its_coordinates(fit, tmp_path, coordinates, suffix):
    header, code = ("lon,lat,v", 4326) if "lon" in coordinates else ("easting,northing,v", None)
    content, path = text(np.column_stack([PLACES, plane(PLACES)]), header), tmp_path / f"z.{suffix}"
    fit(content, "--coords", coordinates, "--cell", 0.5, "--out", path, at=None)
    assert_in_place(path, code)
    scenario = Scenario().changed(data=read(content, coordinates=coordinates.split(",")))
    scenario = scenario.changed(kernel="cubic", degree=1, mask="none", format=suffix, cell=(0.5,))
    (path := path.with_stem("page")).write_bytes(next(compute.exported_grid(scenario)).text)
    assert_in_place(path, code if suffix == "nc" else None)


@pytest.mark.parametrize("order", list(permutations(["date", "lon", "lat"])), ids=",".join)
def test_dates_become_bands_with_a_calendar(fit, tmp_path, order):
    days = np.arange(14) % 3
    rows = [[f"1500-03-0{1 + d}", *p, plane(p) + d] for d, p in zip(days, PLACES, strict=True)]
    content, flags = text(rows, "date,lon,lat,v"), ("--coords", ",".join(order), "--cell", 0.5)
    fit(content, *flags, "--out", tmp_path / "z.nc", at=None)
    assert_in_place(tmp_path / "z.nc", 4326, band=3, offset=1)
    in_seconds = xarray.coders.CFDatetimeCoder(time_unit="s")
    with xarray.open_dataset(tmp_path / "z.nc", engine="scipy", decode_times=in_seconds) as grid:
        assert grid.v.dims == ("date", "lat", "lon")
        assert grid.date.values[2] == np.datetime64("1500-03-02")
    ends = {"date": "1500-03-03,1500-03-03", "lon": "10,18", "lat": "50,54"}
    extent = ",".join(map(ends.get, order))
    fit(content, *flags, "--extent", extent, "--out", tmp_path / "z.asc", at=None)
    assert_in_place(tmp_path / "z.asc", 4326, offset=2)


@pytest.mark.parametrize("code", [27700, 4269])
def test_a_stated_coordinate_system_goes_out_again(fit, tmp_path, code):
    content = feature_collection(np.column_stack([PLACES, plane(PLACES)]), crs=f"EPSG::{code}")
    saved = saving.to_json(Scenario().changed(data=read(content)))
    for given in (content, saved):
        flags = "--kernel", "cubic", "--degree", 1, "--cell", 0.5
        fit(given, *flags, "--out", tmp_path / "z.nc", at=None)
        assert_in_place(tmp_path / "z.nc", code)


def test_another_files_projection_is_not_overwritten(fit, tmp_path):
    (tmp_path / "z.prj").write_text("mine")
    fit(text(header="lon,lat,v"), "--out", tmp_path / "z.asc", at=None)
    assert (tmp_path / "z.prj").read_text() == "mine" and "left as it is" in fit.notes


def test_a_tsv_file_has_tabs(fit, tmp_path):
    fit(text(), "--out", tmp_path / "z.tsv")
    assert (tmp_path / "z.tsv").read_text().startswith("x\ty\tz\n0.5\t0.5\t")
