import pytest

from explorer.model.pictures import surface
from explorer.model.scheduling import fits
from explorer.state.scenario import Scenario
from explorer.tabs.overview.compute import cardinal, power, slope
from rbfcore._util import cache


@pytest.fixture
def no_room():
    cache.resize(1)
    yield
    cache.resize(cache.DEFAULT_BYTES)


def test_a_frame_is_final_and_fits_once_though_nothing_stays_in_the_cache(no_room):
    scenario = Scenario(n=12, epsilon=5)
    assert not any(view.quick(scenario).provisional for view in (surface, cardinal, power, slope))
    assert fits.quick(scenario)[0] is fits.quick(scenario)[0]
