"""What the suffix of an output file asks for."""

from pathlib import Path

from explorer.errors import UsageError

GRIDS = (".asc", ".nc")
PICTURES = (".png", ".svg", ".pdf")

# Other suffixes, such as .txt, .dat and .out, name no format, and get CSV.
_NOT_WRITTEN = {
    "Write .asc or .nc, and convert it with GDAL: gdal_translate z.nc z{}": (
        ".tif .tiff .gtiff .geotiff .cog .grd .img .bil .bip .bsq .flt .jp2 .sdat .h5 .hdf .hdf5 "
        ".he5 .nc4 .cdf .netcdf .grib .grib2 .grb .grb2 .zarr .vrt .dem .hgt .ers .fits .nii .gxf"
    ),
    "Write .csv, and convert it with GDAL's ogr2ogr.": (
        ".geojson .geojsonl .topojson .shp .dbf .gpkg .kml .kmz .gpx .gml .fgb .dxf .dwg .mif"
    ),
    "For a picture, name a .png, .svg or .pdf file.": (
        ".jpg .jpeg .gif .bmp .webp .avif .heic .eps .ps .emf .wmf .svgz .ppm .pgm .pgf .mp4"
    ),
    "No meshes or point clouds are written. Name a .csv, .asc or .nc file.": (
        ".stl .obj .ply .off .vtk .vtu .vtp .vti .vts .vtr .gltf .glb .3mf .3ds .dae .fbx .wrl "
        ".x3d .msh .mesh .xdmf .step .stp .iges .igs .las .laz .pcd .e57"
    ),
    "Name a .csv file, and compress it afterwards.": ".gz .xz .bz2 .zip .zst .7z .rar .tar .tgz",
    "Name a .csv file, which other programs can open and convert.": (
        ".xlsx .xlsm .xlsb .xls .ods .numbers .json .jsonl .ndjson .xml .yaml .yml .toml .html "
        ".htm .md .tex .doc .docx .odt .rtf .pptx .npy .npz .mat .pkl .pickle .parquet .pq "
        ".feather .arrow .orc .avro .rds .rda .rdata .dta .sav .sas7bdat .db .sqlite .sql .ipynb"
    ),
}


def suffix_of(path: Path | None) -> str:
    return path.suffix.lower() if path else ""


def delimiter_of(path: Path | None) -> str:
    return "\t" if suffix_of(path) == ".tsv" else ","


def check_suffix(path: Path | None, flag: str, allowed: tuple[str, ...] = ()) -> None:
    """Refuse a suffix that promises another format than a table or one of the `allowed`."""
    suffix = suffix_of(path)
    if suffix in (*GRIDS, *PICTURES) and suffix not in allowed:
        raise UsageError(f"{flag} cannot write a {suffix} file here. Name a .csv file.")
    for advice, suffixes in _NOT_WRITTEN.items():
        if suffix in suffixes.split():
            raise UsageError(f"{flag}: {suffix} files cannot be written. {advice.format(suffix)}")
