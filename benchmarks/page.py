"""From a press on the ε slider to the painted picture, in Chromium."""

import sys
import time
from collections.abc import Iterator

from playwright.sync_api import sync_playwright

from benchmarks.timing import Row, paired
from tests.browser.driver import COMMAND, Visitor, launch, serving

REPLAY = [sys.executable, "-m", "benchmarks.replay", *COMMAND[3:]]
# More places on the slider than any cache holds, from ε = 6 for 100 nodes and 20 for 1,000.
PLACES = 8
FIRST = {100: 0.645, 1000: 0.73}
STOPWATCH = """status => {
    window.lap = new Promise(resolve => {
        let start, before = status.textContent
        addEventListener("pointerdown", e => start = e.timeStamp, {once: true, capture: true})
        const watcher = new MutationObserver(() => {
            if (status.textContent === before) return
            watcher.disconnect()
            resolve((performance.now() - start) / 1000)
        })
        watcher.observe(document.documentElement, {attributeFilter: ["data-frame"]})
    })
}"""


def move(visitor: Visitor, n: int, run: int) -> float:
    visitor.page.locator(".status .rms").evaluate(STOPWATCH)
    visitor.slide("Shape parameter ε", FIRST[n] + 0.012 * (3 * run % PLACES))
    return visitor.page.evaluate("lap")


def rows() -> Iterator[Row]:
    with sync_playwright() as playwright, serving(REPLAY) as replay:
        browser, start = launch(playwright), time.perf_counter()
        with serving() as live:
            first = Visitor(browser, live.url, wait=False)
            first.page.locator(".scene[data-camera]").wait_for()
            print(f"From the command to the first picture: {time.perf_counter() - start:.1f} s")
            first.close()
            for n, target in ((100, 1.3), (1000, 2.5)):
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
                    target,
                )
                for visitor in pair:
                    visitor.close()
            dragging = Visitor(browser, f"{live.url}?n=100&epsilon=100")
            for work, query in (("a sweep", "tab=shape"), ("a verified solve", "epsilon=0.001")):
                alone = [move(dragging, 100, run) for run in range(PLACES)]
                other = Visitor(browser, f"{live.url}?n=500&{query}", wait=False)
                other.page.locator(".status .trust").wait_for()
                time.sleep(4)
                beside = [move(dragging, 100, run) for run in range(PLACES)]
                assert other.page.evaluate("document.documentElement.dataset.idle") == "false"
                other.tab("Kernel")
                other.close()
                times = list(zip(beside, alone, strict=True))
                yield paired(f"A drag beside {work}, against alone", times.__getitem__, PLACES, 2)
