import pytest

from explorer.model.scheduling import cost, fits
from rbfcore._util import cache
from rbfcore.solvers import extended


@pytest.fixture
def fresh():
    """Nothing computed before is kept, and nothing computed now is left."""

    def forget():
        cache.resize(cache.DEFAULT_BYTES)
        for each in (fits._verified, fits._quick, cost._prices_of):
            each.cache_clear()

    forget()
    yield
    forget()


@pytest.fixture
def dear(fresh, monkeypatch):
    """Extended precision is past the budget from 21 nodes."""
    monkeypatch.setattr(extended, "cost", lambda system: 300 if len(system) > 20 else 0.01)
