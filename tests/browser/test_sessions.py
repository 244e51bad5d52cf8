"""A visitor's session and cookie are theirs alone."""

import http.client
import re
from urllib.parse import urlsplit

import pytest
from bokeh.util.token import generate_jwt_token, get_session_id, get_token_payload

from tests.browser import driver
from tests.explorer.survey import text


def fetch(server, rest="", **headers):
    """The status, the address of a redirection, and the text."""
    address = urlsplit(server.url)
    connection = http.client.HTTPConnection("localhost", address.port)
    connection.request("GET", address.path + rest, headers=headers)
    response = connection.getresponse()
    return response.status, response.headers["Location"], response.read().decode()


def token_in(page):
    return re.search(r'"token":\s*"([^"]+)"', page)[1]


def check_links_cannot_name_a_session(server):
    # A token that the server gave out passes any check of signatures.
    token = token_in(fetch(server)[2])
    for field in (
        f"bokeh-token={token}",
        f"bokeh%2Dtoken={token}",
        f"bokeh-token={generate_jwt_token('made-up')}",
        f"bokeh-session-id={get_session_id(token)}",
    ):
        status, address, _ = fetch(server, f"?n=12&{field}&formula=%CF%80")
        assert (status, address) == (302, "?n=12&formula=%CF%80")
    script = "autoload.js" if server.url.endswith("/") else "/autoload.js"
    assert fetch(server, f"{script}?bokeh-autoload-element=x")[0] == 404


def test_a_link_cannot_name_a_session(server):
    check_links_cannot_name_a_session(server)
    assert "EMPTY_LAYOUT" not in server.output()


def test_a_session_that_the_server_did_not_sign_is_refused(server):
    status, _, page = fetch(server, **{"Bokeh-Session-Id": "made-up"})
    assert status == 403 and "rbf-explorer-" not in page


def test_a_page_does_not_hold_the_cookies_of_other_servers(server):
    page = fetch(server, Cookie="other=private")[2]
    assert "private" not in str(get_token_payload(token_in(page)))


@pytest.mark.slow
def test_under_panel_serve_a_link_cannot_name_a_session_either(browser):
    with driver.serving(driver.PANEL_SERVE, "app") as server:
        # The first request comes before the guard, which the page itself sets up.
        v = driver.Visitor(browser, f"{server.url}?n=12&bokeh-session-id=known", wait=False)
        v.page.wait_for_url(f"{server.url}?n=12")
        v.settle(0)
        assert v.figure("n") == "12"
        assert get_session_id(token_in(v.page.content())) != "known"
        v.close()
        check_links_cannot_name_a_session(server)


@pytest.mark.slow
def test_a_second_server_on_the_machine_does_not_lose_the_first_ones_upload(visit, tmp_path):
    (tmp_path / "survey.csv").write_text(text(), encoding="utf-8")
    v = visit("?tab=data")
    v.upload(tmp_path / "survey.csv")
    v.page.wait_for_url(re.compile("digest="))
    with driver.serving() as second:
        other_tab = v.page.context.new_page()
        other_tab.goto(second.url)
        other_tab.close()
    v.page.reload()
    v.settle(0)
    assert v.figure("n") == "14"
