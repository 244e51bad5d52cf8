import pytest
from bokeh.server.util import check_allowlist

from explorer.errors import UsageError
from explorer.runtime.hosts import allowed_origins


@pytest.mark.parametrize(
    ("given", "origin", "allowed"),
    [
        ("Class.example", "class.example:5006", True),
        ("class.example", "class.example", True),
        ("class.example:443", "class.example", True),
        ("class.example:8443", "class.example:8443", True),
        ("class.example:8443", "class.example", False),
        ("class.example:443", "class.example:8443", False),
        ("class.example:443", "other.example", False),
        ("class.example:443", "localhost", False),
    ],
)
def test_an_origin_is_allowed_as_a_browser_writes_it(given, origin, allowed):
    assert check_allowlist(origin, allowed_origins("localhost", [given], 5006)) == allowed


@pytest.mark.parametrize("given", ["https://class.example", "class.example/rbf", "a:b", ""])
def test_an_address_is_not_a_name(given):
    with pytest.raises(UsageError, match="HOST or HOST:PORT"):
        allowed_origins("localhost", [given], 5006)
