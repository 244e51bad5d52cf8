"""How soon the page is right: in a drag, after it, and in each step of the lessons."""

import statistics
import time
from collections.abc import Iterator

from playwright.sync_api import Browser, sync_playwright

from benchmarks.page import SLIDER, STOPWATCH
from benchmarks.timing import Row
from explorer.lessons.format import built_in
from tests.browser.driver import Visitor, launch, serving

SHARES = (0.4, 0.3, 0.2, 0.1, 0.003)
"""Of the ε slider, from about 0.3 down to 0."""
STEP_SECONDS = 5.0


def against(work: str, seconds: float, allowed: float, remark: str = "") -> Row:
    return Row(f"{work}, against the time allowed", seconds, allowed, seconds / allowed, 1, remark)


def until_true(browser: Browser, url: str) -> list[float]:
    """From each press on the slider until the badge has its digits."""
    visitor, laps = Visitor(browser, f"{url}&epsilon=30", wait=False), []
    badge = visitor.page.locator(".status .trust .value")
    badge.wait_for()
    # The ε-plane is drawn meanwhile, once for all ε.
    time.sleep(5)
    for share in SHARES:
        visitor.page.locator(".status .strip").last.evaluate(
            STOPWATCH.replace("=== before", "=== before || /verifying|left/.test(status.innerText)")
        )
        visitor.page.mouse.click(*visitor.track(SLIDER)(share))
        laps.append(visitor.page.evaluate("lap"))
    visitor.close()
    return laps


def steps(browser: Browser, url: str) -> dict[str, float]:
    """From the key that opens each step until its figures and all its views are verified."""
    lessons, times = built_in(), {}
    names = [f"{name} {k + 1}" for name, each in lessons.items() for k in range(len(each.steps))]
    visitor = Visitor(browser, f"{url}?lesson={next(iter(lessons))}&step=2")
    for name in names:
        began = time.perf_counter()
        with visitor.change():
            visitor.page.keyboard.press("ArrowRight" if times else "ArrowLeft")
        times[name] = time.perf_counter() - began
    visitor.close()
    return times


def rows() -> Iterator[Row]:
    with sync_playwright() as playwright, serving() as server:
        browser = launch(playwright)
        first = Visitor(browser, server.url)
        first.await_machine_code()
        first.close()
        times = steps(browser, server.url)
        slowest = sorted(times, key=times.__getitem__, reverse=True)[:6]
        remark = ", ".join(f"{name}: {times[name]:.1f} s" for name in slowest)
        yield against("The slowest lesson step", times[slowest[0]], STEP_SECONDS, remark)
        for dim, n, allowed in ((2, 60, 0.5), (1, 60, 0.5), (2, 200, 1.2)):
            laps = until_true(browser, f"{server.url}?dim={dim}&n={n}")
            work = f"Slider to true picture, N = {n} in {dim}D"
            yield against(work, statistics.median(laps), allowed, f"at most {max(laps):.2f} s")
