"""Random tables in random dialects give the same numbers back, by either way through the reader."""

import gzip
import random

import numpy as np
import pytest

from explorer.data.reading import cells, read_table


def written(rng):
    """A file, and the numbers in its columns x, y and z."""
    delimiter = rng.choice([",", ";", "\t", "|", " ", "   "])
    mark = rng.choice(".," if delimiter in ";\t" else ".")
    style = rng.choice(["{:.4f}", "{!r}", "{:.6e}", "{:+.2f}", "{:.5E}"])
    scale = 10 ** rng.randint(0, 6)
    texts = [[style.format(scale * rng.gauss()) for _ in "xyz"] for _ in range(rng.randint(4, 450))]
    rows = [[*"xyz"], *([cell.replace(".", mark) for cell in row] for row in texts)]
    if rng.random() < 0.3:
        rows = [[f"p{k}" if k else "name", *row] for k, row in enumerate(rows)]
    if rng.random() < 0.2:
        rows = [[f'"{cell}"' for cell in row] for row in rows]
    lines = [delimiter.join(row) for row in rows]
    for extra in ("", "# checked, 3 times"):
        if rng.random() < 0.2:
            lines.insert(rng.randint(1, len(lines)), extra)
    lines[:0] = rng.choice([[], [], ["Survey of the north field"], ["# made in 1999", ""]])
    end = rng.choice(["\n", "\r\n", "\r"])
    content = (end.join(lines) + end * rng.randint(0, 2)).encode(
        rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    )
    return gzip.compress(content) if rng.random() < 0.1 else content, np.array(texts, float)


@pytest.mark.parametrize("seed", range(3))
def test_random_dialects(seed, monkeypatch):
    rng, plain_numbers, quick = random.Random(seed), cells.plain_numbers, []

    def counted(*arguments):
        quick.append(found := plain_numbers(*arguments))
        return found

    for _ in range(40):
        content, numbers = written(rng)
        tables = []
        for way in (counted, lambda *_: None):
            monkeypatch.setattr(cells, "plain_numbers", way)
            tables.append(table := read_table("t", content))
            found = np.column_stack([table.columns[name] for name in "xyz"])
            np.testing.assert_array_equal(found, numbers, err_msg=repr(content[:200]))
        one, other = (
            (t.notes, t.rows.tolist(), [*filter(None, t.remarks.values())]) for t in tables
        )
        assert one == other
    assert sum(each is not None for each in quick) >= 5
