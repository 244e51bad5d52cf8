import os
import warnings

import pytest
from playwright.sync_api import Error, sync_playwright

from tests.browser import driver


@pytest.fixture(scope="package")
def playwright():
    """Its event loop counts as running until it stops, which would disturb the other tests."""
    with sync_playwright() as running:
        yield running


@pytest.fixture(scope="package")
def browser(playwright):
    try:
        started = driver.launch(playwright)
    except Error as error:
        reason = (
            "THE BROWSER TESTS DID NOT RUN. Install Chromium, name one in RBF_CHROMIUM, or run "
            f"`playwright install chromium`. ({error.message.splitlines()[0]})"
        )
        if os.environ.get("CI"):
            pytest.fail(reason)
        warnings.warn(reason, stacklevel=1)
        pytest.skip(reason)
    yield started
    started.close()


@pytest.fixture(scope="package")
def server(browser):
    with driver.serving() as running:
        yield running


@pytest.fixture
def visit(browser, server):
    """Opens tabs, and afterwards checks that neither they nor the server reported a problem."""
    visitors, printed = [], len(server.output())

    def open_tab(query="", **options):
        visitors.append(driver.Visitor(browser, server.url + query, **options))
        return visitors[-1]

    yield open_tab
    problems = [problem for visitor in visitors for problem in visitor.problems]
    for visitor in visitors:
        visitor.close()
    assert not problems
    assert "Traceback" not in server.output()[printed:], server.output()[printed:]
