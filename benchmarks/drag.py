"""The time of a frame in a drag, and of the first picture."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from benchmarks.page import SLIDER, await_machine_code
from benchmarks.timing import Row, paired, unpaired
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
RING_DRAGS = {"N = 40": (2 + 0.3j, 0.4 + 0.7j), "N = 40, flat": (0.3 + 0.1j, -0.1 - 0.3j)}
"""The ends of the ring's path in the complex ε-plane."""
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
    """Return the mean time between painted frames, while the pointer moves as often as it can."""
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
    # The server would otherwise go on verifying the last value during the next run.
    visitor.type(SLIDER, 100 + run)
    return SECONDS / frames


def drag(browser: Browser, url: str, n: int, low: float, high: float, run: int) -> float:
    visitor = Visitor(browser, f"{url}?n={n}&epsilon=90")
    seconds = frame_seconds(visitor, low, high, run)
    visitor.close()
    return seconds


def ring_seconds(visitor: Visitor, start: complex, end: complex) -> float:
    """Return the mean time between painted frames, while the plane's ring is dragged to and fro."""
    first, last = (np.array(visitor.point("plane", at.real, at.imag)) for at in (start, end))
    visitor.page.mouse.move(*first)
    visitor.page.mouse.down()
    visitor.page.evaluate(COUNTER)
    begun = time.perf_counter()
    while (elapsed := time.perf_counter() - begun) < SECONDS:
        stroke = 5 * elapsed / SECONDS % 2
        visitor.page.mouse.move(*(first + (last - first) * min(stroke, 2 - stroke)))
        time.sleep(0.01)
    frames = visitor.page.evaluate("frames_seen")
    visitor.page.mouse.up()
    return SECONDS / frames


def ring_against_slider(browser: Browser, url: str, name: str, run: int) -> tuple[float, float]:
    start, end = RING_DRAGS[name]
    visitor = Visitor(browser, f"{url}?tab=complex&at={start.real},{start.imag}")
    seconds = ring_seconds(visitor, start, end)
    visitor.close()
    return seconds, drag(browser, url, *DRAGS[name], run)


def first_picture(browser: Browser, url: str) -> float:
    """Return the seconds from the request to the painted surface, with an empty browser cache."""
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
    with sync_playwright() as playwright, serving() as server:
        browser, url = launch(playwright), server.url
        await_machine_code(browser, url)
        drag(browser, url, *DRAGS["N = 400"], 0)
        work = "First picture from a running server"
        yield unpaired(work, lambda run: first_picture(browser, url), 5)
        for name, settings in DRAGS.items():
            yield unpaired(f"A frame of a drag, {name}", partial(drag, browser, url, *settings), 3)
        for name in RING_DRAGS:
            work = f"A frame of a drag in the plane, {name}, against the Overview"
            yield paired(work, partial(ring_against_slider, browser, url, name), 3)
        work = "A frame after every tab has been visited, against before"
        yield paired(work, partial(after_every_tab, browser, url), 3)
