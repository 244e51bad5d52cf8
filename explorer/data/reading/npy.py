"""NumPy's .npy files."""

import io
import math
import warnings

import numpy as np

from explorer.data import limits
from explorer.data.table import Table
from explorer.data.values.times import Moments
from explorer.errors import DataError
from rbfcore.toolkit.arrays import Array

MAGIC = b"\x93NUMPY"


def read_npy(name: str, content: bytes) -> Table:
    """Read an array with a row for each site, or one with named fields."""
    array = _load(content)
    if array.dtype.names and array.ndim == 1:
        named = {key: array[key] for key in array.dtype.names}
    elif array.ndim == 2:
        limits.check_columns(array.shape[1])
        named = {f"column {k}": column for k, column in enumerate(array.T, 1)}
    elif array.ndim == 1:
        named = {"column 1": array}
    else:
        raise DataError(f"This array has shape {array.shape}. It needs a row for each site.")
    limits.check_rows(len(array))
    columns, dates, moments, unusable = {}, {}, {}, {}
    for key, column in named.items():
        values = np.full(len(array), np.nan)
        with np.errstate(all="ignore"):
            if column.ndim == 1 and column.dtype.kind in "fiub":
                values = column.astype(float)
            elif column.ndim == 1 and column.dtype.kind == "M":
                moments[key] = Moments.of(column)
                values = moments[key].days()
                dates[key] = "datetime" if (values % 1 > 0).any() else "date"
        if np.isfinite(values).any():
            columns[key] = np.where(np.isfinite(values), values, np.nan)
        else:
            unusable[key] = f"The column {key} holds no real numbers."
    has_names = bool(array.dtype.names)
    notes = () if has_names else ("There is no header, so the columns are numbered.",)
    rows = np.arange(1, len(array) + 1)
    return Table(
        name,
        columns,
        rows,
        has_names,
        notes,
        unusable,
        names=tuple(named),
        dates=dates,
        moments=moments,
    )


def _load(content: bytes) -> Array:
    file, formats = io.BytesIO(content), np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            first = formats.read_magic(file) == (1, 0)
            shape, _, kind = (
                formats.read_array_header_1_0 if first else formats.read_array_header_2_0
            )(file)
            if kind.hasobject:
                raise DataError("This .npy file holds Python objects, which are never loaded.")
            # The header alone must not decide how much memory is taken.
            if 0 < math.prod(shape) * kind.itemsize <= len(content):
                return np.load(io.BytesIO(content), allow_pickle=False)
    except DataError:
        raise
    except Exception as error:
        raise DataError("This .npy file is damaged. Save it again.") from error
    raise DataError("This .npy file is empty or cut off. Save it again.")
