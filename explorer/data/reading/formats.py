"""Unpacking archives, and naming the formats that are not read."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath
from typing import IO, Any

from explorer.data import limits
from explorer.errors import DataError
from rbfcore.toolkit.arrays import listed

ZIP = b"PK\x03\x04"
_COMPRESSED: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    b"BZh91AY": bz2.open,
}
_TABLES = {".csv", ".tsv", ".txt", ".dat", ".xyz", ".asc", ".grd", ".npy", ".geojson", ".xlsx"}
_PACKED = {".gz", ".xz", ".bz2"}
_DOCUMENT = re.compile(r"read.?me|lies.?mich|^licen[cs]e|^copying|^citation|\.(md|rst|pdf)$")
_MAY_BE_DOCUMENT = re.compile(r"meta|about|info|notes?\b|descri|dictionary|codebook|changelog")
_DAMAGE = zlib.error, lzma.LZMAError, zipfile.BadZipFile, MemoryError, OverflowError
_MAX_DEPTH = 3

_SAVE = "Save the table as CSV or .xlsx."
_RASTER = "Convert it with: gdal_translate -of XYZ FILE out.xyz"
_VECTOR = "Convert it with: ogr2ogr -f GeoJSON out.geojson FILE"
_PANDAS = "Convert it in Python with: pandas.{}(FILE).to_csv('out.csv')"
_XARRAY = "Convert it in Python with: xarray.open_dataset(FILE).to_dataframe().to_csv('out.csv')"
_OTHERS = {
    b"\xd0\xcf\x11\xe0": ("an old or password-protected Excel workbook", _SAVE),
    b"%PDF": ("a PDF document", _SAVE),
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): ("a picture", _SAVE),
    b"PAR1": ("a Parquet file", _PANDAS.format("read_parquet")),
    (b"ARROW1", b"FEA1"): ("a Feather file", _PANDAS.format("read_feather")),
    b"<stata_dta>": ("a Stata file", _PANDAS.format("read_stata")),
    b"$FL2@": ("an SPSS file", _PANDAS.format("read_spss")),
    (b"CDF\x01", b"CDF\x02", b"CDF\x05"): ("a netCDF file", _XARRAY),
    b"\x89HDF": ("an HDF5 or netCDF file", _XARRAY),
    (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"): ("a TIFF or GeoTIFF raster", _RASTER),
    (b"DSBB", b"DSRB"): ("a binary Surfer grid", _RASTER),
    b"\0\0\x27\x0a": ("a shapefile", _VECTOR),
    b"SQLite format 3": ("a GeoPackage or SQLite database", _VECTOR),
    b"LASF": ("a LAS point cloud", "Convert it with: pdal translate FILE out.csv"),
    b"MATLAB ": ("a MATLAB file", "Save the table there with writematrix or writetable."),
    (b"RDX2", b"RDX3", b"X\n\0\0"): ("an R data file", "Save the table there with write.csv."),
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a pickle, which is never loaded",
        _SAVE,
    ),
    (b"7z\xbc\xaf", b"Rar!\x1a", b"\x28\xb5\x2f\xfd"): ("a 7z, RAR or zstd archive", "Unpack it."),
}


def refuse_other_formats(content: bytes) -> None:
    """Refuse a file of a known format that is not read, and say how to convert it."""
    for starts, (kind, remedy) in _OTHERS.items():
        if content.startswith(starts):  # type: ignore[arg-type]
            raise DataError(f"This is {kind}. {remedy}")
    if content[257:262] == b"ustar" and b"\0" in content[:257]:
        raise DataError("This is a tar archive. Unpack it, and open the table in it.")
    head = content[:1000].lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if head.startswith(b"<") and (b"<kml" in head or b"<gpx" in head):
        raise DataError(f"This is a KML or GPX file. {_VECTOR}")
    if head.startswith((b"<?xml", b"<!doctype", b"<html")):
        raise DataError(f"This is an XML or HTML document. {_SAVE}")


def unpack(content: bytes, member: str = "") -> tuple[bytes, list[str]]:
    """Give the content of a compressed file, and an archive's tables with that one first."""
    members: list[str] = []
    for _ in range(_MAX_DEPTH):
        limits.check_size(len(content))
        start = b"BZh9" + content[4:7] if content.startswith(b"BZh") else content
        opener = next((each for mark, each in _COMPRESSED.items() if start.startswith(mark)), None)
        try:
            if opener:
                content = _within_limit(opener(io.BytesIO(content)))
            elif content.startswith(ZIP) and not _is_workbook(content):
                with zipfile.ZipFile(io.BytesIO(content)) as archive:
                    members = _members(archive.namelist(), member)
                    content = _within_limit(archive.open(members[0]))
            else:
                return content, members
        except DataError:
            raise
        except (OSError, EOFError, RuntimeError, ValueError, *_DAMAGE) as error:
            raise DataError(
                "This compressed file is damaged, cut off or protected by a password. Unpack it, "
                "or fetch it again."
            ) from error
    raise DataError("This file is compressed several times over. Unpack it.")


def chosen(names: Sequence[str], wanted: str, noun: str) -> str:
    """Choose one of these names, by itself in any case or by its number from 1."""
    for found in (
        [name for name in names if name == wanted],
        [name for name in names if name.strip().casefold() == wanted.strip().casefold()],
        [name for k, name in enumerate(names, 1) if str(k) == wanted.strip()],
    ):
        if found:
            return found[0]
    raise DataError(f"There is no {noun} {wanted!r}. There are: {listed(names, 20)}.")


def _within_limit(file: Any) -> bytes:
    with file:
        content = file.read(limits.MAX_BYTES + 1)
    if len(content) > limits.MAX_BYTES:
        raise DataError(
            f"Unpacked, the file has more than the limit of {limits.MAX_BYTES >> 20} MB. "
            "Thin the rows, or drop columns that are not needed."
        )
    return content


def _is_workbook(content: bytes) -> bool:
    """Whether a zip file is a workbook. One that is cut off still names its parts."""
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except zipfile.BadZipFile:
        return any(part in content for part in (b"xl/", b"docProps/", b"[Content_Types].xml"))
    if "mimetype" in names or "xl/workbook.bin" in names or "word/document.xml" in names:
        raise DataError(f"This is an OpenDocument, .xlsb or Word file. {_SAVE}")
    return any(name.startswith("xl/") for name in names)


def _members(names: list[str], wanted: str) -> list[str]:
    """The files of an archive that may hold a table: the wanted one or the likeliest first."""
    paths = {name: PurePosixPath(name.lower()) for name in names if not name.endswith("/")}
    files = [k for k, p in paths.items() if p.name[:1] != "." and "__macosx" not in p.parts]
    if not files:
        raise DataError("This archive is empty.")
    if any(paths[name].suffix == ".shp" for name in files):
        raise DataError(f"This archive holds a shapefile. {_VECTOR}")
    found = [name for name in files if not _DOCUMENT.search(paths[name].name)] or files
    doubtful = {name for name in found if _MAY_BE_DOCUMENT.search(paths[name].name)}
    tables = [name for name in found if _is_named_as_table(paths[name])]
    if set(tables) - doubtful:
        found = tables
    found.sort(key=lambda name: name in doubtful)
    # With one file, what is wanted may be a sheet of it.
    first = chosen(found, wanted, "file") if wanted and len(found) > 1 else found[0]
    return [first, *(name for name in found if name != first)]


def _is_named_as_table(path: PurePosixPath) -> bool:
    return (path.with_suffix("") if path.suffix in _PACKED else path).suffix in _TABLES
