"""Sites with their values, and the merging of those that repeat."""

from typing import NamedTuple

import numpy as np

from explorer.data.table import first_few
from rbfcore.toolkit.arrays import Array

_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Samples(NamedTuple):
    sites: Array
    values: Array
    rows: Array
    """The row of each sample in the file."""


def merge(samples: Samples) -> tuple[Samples, Samples, list[str], str]:
    """Merge repeated rows, and then the values that share a site.

    The results are the samples after each of these two steps, the notes on the first step, and the
    sentence on the second.
    """
    sites, values, rows = samples
    # Sorting one key for each site is ten times quicker, and mostly settles it.
    keys = np.sort(sites.view(np.uint64) @ (_MIXER ** np.arange(sites.shape[1], dtype=np.uint64)))
    if (keys[1:] != keys[:-1]).all():
        return samples, samples, [], ""
    order = np.lexsort((values, *sites.T))
    new_site = np.append(True, (np.diff(sites[order], axis=0) != 0).any(axis=1))
    if new_site.all():
        return samples, samples, [], ""
    new_row = new_site | np.append(True, np.diff(values[order]) != 0)
    notes = []
    if not new_row.all():
        groups = _groups(rows[order], new_row)
        notes.append(f"Repeated rows were merged: {groups}.")
    order, new_site = order[new_row], new_site[new_row]
    kept = Samples(*(part[np.sort(order)] for part in samples))
    if new_site.all():
        return kept, kept, notes, ""
    starts, sorted_values = np.flatnonzero(new_site), values[order]
    means = np.add.reduceat(sorted_values, starts) / np.diff(starts, append=len(order))
    spread = np.max(np.maximum.reduceat(sorted_values, starts) - sorted_values[starts])
    first = np.minimum.reduceat(order, starts)
    back = np.argsort(first)
    merged = Samples(sites[first[back]], means[back], rows[first[back]])
    groups = _groups(rows[order], new_site)
    count = int(np.sum(np.diff(starts, append=len(order)) > 1))
    subject = "One site has" if count == 1 else f"{count:,} sites have"
    return kept, merged, notes, f"{subject} several values, spread by up to {spread:.6g}: {groups}."


def _groups(rows: Array, starts: Array) -> str:
    """Name the first few groups of rows. `starts` is true where a group begins."""
    begins = np.flatnonzero(starts)
    sizes = np.diff(begins, append=len(rows))
    begins, sizes = begins[sizes > 1], sizes[sizes > 1]
    shown = sorted(
        np.sort(rows[b : b + n]).tolist() for b, n in zip(begins[:5], sizes, strict=False)
    )
    words = [f"rows {' and '.join(map(str, g)) if len(g) == 2 else first_few(g, 5)}" for g in shown]
    return "; ".join(words) + (f"; and {len(begins) - 5:,} more" if len(begins) > 5 else "")
