"""An ordinary page beside four long solves, against the same page on an idle server."""

import time
from collections.abc import Iterator

from playwright.sync_api import Browser, sync_playwright

from benchmarks.page import await_machine_code
from benchmarks.timing import Row, paired
from tests.browser.driver import Visitor, launch, serving

RUNS, SOLVES = 3, 4
# Each takes several minutes and about 1.5 GB.
LONG = "?n=2000&epsilon=1e-6&method=extended&large=surface"


def settling_seconds(browser: Browser, url: str, seed: int) -> float:
    """Time the Overview from the request until all is verified. Each seed has nothing cached."""
    start = time.perf_counter()
    visitor = Visitor(browser, f"{url}?nodes=jittered&seed={seed}")
    seconds = time.perf_counter() - start
    visitor.close()
    return seconds


def rows() -> Iterator[Row]:
    with sync_playwright() as playwright, serving() as server:
        browser = launch(playwright)
        await_machine_code(browser, server.url)
        usual = [settling_seconds(browser, server.url, run) for run in range(RUNS)]
        solvers = [Visitor(browser, server.url + LONG, wait=False) for _ in range(SOLVES)]
        for each in solvers:
            each.page.locator(".status .trust").get_by_text("Solving").wait_for()
        beside = [settling_seconds(browser, server.url, RUNS + run) for run in range(RUNS)]
        for each in solvers:
            assert each.page.evaluate("document.documentElement.dataset.idle") == "false"
            each.close()
    times = list(zip(beside, usual, strict=True))
    yield paired("A page settles beside four long solves, against alone", times.__getitem__, RUNS)
