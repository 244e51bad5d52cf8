"""The page against the first release's: frames a second in a drag, and the first picture."""

import os
import time
from collections.abc import Iterator
from functools import partial

from playwright.sync_api import Browser, sync_playwright

from benchmarks.page import SLIDER
from benchmarks.timing import Row, paired, release
from explorer.tabs import TABS
from tests.browser.driver import Visitor, launch, serving

SECONDS = 5
DRAGS = {
    "N = 40": (40, 0.56, 0.74),
    "N = 40, flat": (40, 0.15, 0.45),
    "N = 400": (400, 0.66, 0.8),
    "N = 400, flat": (400, 0.3, 0.6),
}
"""N, and the shares of the ε slider between which it is dragged."""
COUNTER = """() => {
    window.frames_seen = 0
    window.counter ??= new MutationObserver(() => frames_seen++)
    counter.observe(document.documentElement, {attributeFilter: ["data-frame"]})
}"""
FIRST_PICTURE = """() => {
    const isDrawn = view => view.container?.querySelector(".scene[data-camera]")
    const drawn = window.Bokeh?.index && [...Bokeh.index.query(isDrawn)].length
    return drawn && document.documentElement.dataset.frame > 0 && performance.now() / 1000
}"""


def frame_seconds(visitor: Visitor, low: float, high: float, run: int = 0) -> float:
    """The mean time between painted frames, while the pointer moves as often as it can."""
    at, low = visitor.track(SLIDER), low + 0.003 * run
    with visitor.change():
        visitor.page.mouse.move(*at(low))
        visitor.page.mouse.down()
    visitor.page.evaluate(COUNTER)
    start = time.perf_counter()
    while (elapsed := time.perf_counter() - start) < SECONDS:
        # Five strokes, so that no frame waits for the pointer to reach a new value.
        stroke = 5 * elapsed / SECONDS % 2
        visitor.page.mouse.move(*at(low + (high - low) * min(stroke, 2 - stroke)))
        time.sleep(0.01)
    frames = visitor.page.evaluate("frames_seen")
    visitor.page.mouse.up()
    # The release would go on verifying the last value for a long time.
    visitor.type(SLIDER, 100 + run)
    return SECONDS / frames


def drags(browser: Browser, urls: list[str], n: int, low: float, high: float, run: int) -> tuple:
    times = []
    for url in urls:
        visitor = Visitor(browser, f"{url}?n={n}&epsilon=90")
        times.append(frame_seconds(visitor, low, high, run))
        visitor.close()
    return tuple(times)


def first_picture(browser: Browser, url: str) -> float:
    """From the request to the painted surface, with nothing in the browser's cache."""
    visitor = Visitor(browser, url, wait=False)
    seconds = visitor.page.wait_for_function(FIRST_PICTURE, polling=25).json_value()
    visitor.settle(0)
    visitor.close()
    return seconds


def after_every_tab(browser: Browser, url: str, run: int) -> tuple[float, float]:
    fresh, used = (Visitor(browser, f"{url}?epsilon=90") for _ in range(2))
    for tab in [*TABS.values()][::-1]:
        used.tab(tab.title)
    times = [frame_seconds(each, *DRAGS["N = 40"][1:], run) for each in (used, fresh)]
    for each in (fresh, used):
        each.close()
    return times[0], times[1]


def rows() -> Iterator[Row]:
    with (
        sync_playwright() as playwright,
        release("rbfcore", "explorer") as folder,
        serving() as ours,
        serving(cwd=folder, env={**os.environ, "PYTHONPATH": folder}) as theirs,
    ):
        browser, urls = launch(playwright), [ours.url, theirs.url]
        first = Visitor(browser, ours.url)
        first.await_machine_code()
        first.close()
        drags(browser, urls, *DRAGS["N = 400"], 0)
        yield paired(
            "First picture from a running server, against the release",
            lambda run: tuple(first_picture(browser, url) for url in urls),
            5,
            1 / 2,
        )
        for name, drag in DRAGS.items():
            pair = partial(drags, browser, urls, *drag)
            yield paired(f"A frame of a drag, {name}, against the release", pair, 3, 1 / 2)
        work = "A frame after every tab has been visited, against before"
        yield paired(work, partial(after_every_tab, browser, ours.url), 3, 1.2)
