"""How far a fit is from each measurement."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from explorer.data.dataset import Dataset
from explorer.data.writing import with_dates
from rbfcore import Interpolant
from rbfcore.errors import RefusalError


def residual_rows(fit: Interpolant, data: Dataset, smoothed: bool) -> Iterator[list[Any]]:
    """A header, and a row for each site. Errors are measured less fitted values.

    A leave-one-out error that may be rounding, or that the fit does not have, is NaN.
    """
    sites, values, rows = data.samples(smoothed)
    fitted, left_out = fit(sites), np.full(len(values), np.nan)
    with suppress(RefusalError):
        # Those of blocks' medians belong to no measurement.
        if np.array_equal(fit.sites, sites):
            errors, rounding = fit.loocv(return_error=True)
            left_out = np.where(rounding <= 0.1 * np.abs(errors), errors, np.nan)
    yield ["row", *data.coordinates, data.value, "fitted", "residual", "leave-one-out error"]
    numbers = np.column_stack([sites, values, fitted, values - fitted, left_out])
    for row, own in zip(rows.tolist(), with_dates(numbers, data.dates), strict=True):
        yield [row, *own]
