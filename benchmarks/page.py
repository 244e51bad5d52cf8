"""From a press on the ε slider to the painted picture, in Chromium."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator

from playwright.sync_api import Browser, sync_playwright

from benchmarks.timing import Row, paired
from tests.browser.driver import COMMAND, Visitor, launch, serving

REPLAY = [sys.executable, "-m", "benchmarks.replay", *COMMAND[3:]]
SLIDER = "Shape parameter ε"
# There are more places on the slider than any cache holds. They start at
# ε = 6 for 100 nodes and 20 for 1,000.
PLACES = 8
FIRST = {100: 0.645, 1000: 0.73}
LONG = {"a sweep": "n=1000&tab=shape", "a verified solve": "n=2000&epsilon=0.001&method=extended"}
STOPWATCH = """status => {
    window.lap = new Promise(resolve => {
        let start, before = status.textContent
        addEventListener("pointerdown", e => start = e.timeStamp, {once: true, capture: true})
        const watcher = new MutationObserver(() => {
            if (!start || status.textContent === before) return
            watcher.disconnect()
            resolve((performance.now() - start) / 1000)
        })
        watcher.observe(document.documentElement, {attributeFilter: ["data-frame"]})
    })
}"""


def await_machine_code(browser: Browser, url: str) -> None:
    visitor = Visitor(browser, url)
    visitor.await_machine_code()
    visitor.close()


def move(visitor: Visitor, n: int, run: int) -> float:
    visitor.page.locator(".status .rms").evaluate(STOPWATCH)
    visitor.slide(SLIDER, FIRST[n] + 0.012 * (3 * run % PLACES))
    return visitor.page.evaluate("lap")


def start(browser: Browser, **environment: str) -> tuple[float, float]:
    """Return the seconds from the command to the first picture, and for the slowest move."""
    began = time.perf_counter()
    with serving(env={**os.environ, **environment}) as server:
        visitor = Visitor(browser, f"{server.url}?n=100&epsilon=100", wait=False)
        visitor.page.locator(".scene[data-camera]").wait_for()
        first, laps = time.perf_counter() - began, []
        for run in range(3 * PLACES):
            visitor.page.locator(".status .rms").evaluate(STOPWATCH)
            # Every other one is flat, and so would like to have the machine code.
            visitor.page.mouse.click(*visitor.track(SLIDER)((0.2, 0.65)[run % 2] + run / 300))
            laps.append(visitor.page.evaluate("lap"))
        visitor.close()
    return first, max(laps)


def starts(browser: Browser) -> Iterator[Row]:
    start(browser)
    with tempfile.TemporaryDirectory() as empty:
        times = list(zip(start(browser, NUMBA_CACHE_DIR=empty), start(browser), strict=True))
    for work, pair in zip(("first picture", "slowest move"), times, strict=True):
        yield paired(f"First-ever start: {work}, against a later one", [pair].__getitem__, 1)


def rows() -> Iterator[Row]:
    with sync_playwright() as playwright, serving(REPLAY) as replay:
        browser = launch(playwright)
        yield from starts(browser)
        with serving() as live:
            for each in (live, replay):
                await_machine_code(browser, each.url)
            for n in FIRST:
                pair = [
                    Visitor(browser, f"{each.url}?n={n}&epsilon=100") for each in (live, replay)
                ]
                for run in range(PLACES):
                    for visitor in pair:
                        move(visitor, n, run)
                yield paired(
                    f"Slider to picture, N = {n:,}, against stored frames",
                    lambda run, n=n, pair=pair: tuple(move(each, n, run) for each in pair),
                    2 * PLACES,
                )
                for visitor in pair:
                    visitor.close()
            dragging = Visitor(browser, f"{live.url}?n=100&epsilon=100")
            for work, query in LONG.items():
                alone = [move(dragging, 100, run) for run in range(PLACES)]
                other = Visitor(browser, f"{live.url}?{query}", wait=False)
                other.page.locator(".status .trust").wait_for()
                time.sleep(4)
                beside = [move(dragging, 100, run) for run in range(PLACES)]
                assert other.page.evaluate("document.documentElement.dataset.idle") == "false"
                other.tab("Kernel")
                other.close()
                times = list(zip(beside, alone, strict=True))
                yield paired(f"A drag beside {work}, against alone", times.__getitem__, PLACES)
