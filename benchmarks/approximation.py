"""How the time of moving least squares grows with the points asked for."""

from collections.abc import Iterator

import rbfcore
from benchmarks.large import F
from benchmarks.timing import Row, paired, seconds


def growth(run: int) -> tuple[float, float]:
    x = rbfcore.points.random(10**5, 2, seed=run)
    # About 60 sites carry weight.
    s = rbfcore.moving_least_squares(x, F(x), rbfcore.kernel("wendland", epsilon=70), degree=2)
    many, few = (0.05 + 0.9 * rbfcore.points.random(n, 2, seed=99) for n in (10**5, 10**4))
    return seconds(lambda: s(many)), seconds(lambda: s(few))


def rows() -> Iterator[Row]:
    work = "Moving least squares on 100,000 sites, at 100,000 points against 10,000"
    yield paired(work, growth, 3)
