"""How soon the page is right: in a drag, after it, and in each step of the lessons."""

import statistics
import time
from collections.abc import Iterator

from playwright.sync_api import Browser, sync_playwright

from benchmarks.page import SLIDER, STOPWATCH, await_machine_code
from benchmarks.timing import Row
from explorer.lessons.format import built_in
from tests.browser.driver import Visitor, launch, serving

SHARES = (0.4, 0.3, 0.2, 0.1, 0.003)
"""The shares of the ε slider that are pressed, for ε from about 0.3 down to 0."""


def until_true(browser: Browser, url: str) -> list[float]:
    """Return the seconds from each press on the slider until the badge has its digits."""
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
    """Return the seconds from the key that opens each step until all of it is verified."""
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
        await_machine_code(browser, server.url)
        times = steps(browser, server.url)
        slowest = sorted(times, key=times.__getitem__, reverse=True)[:6]
        remark = ", ".join(f"{name}: {times[name]:.1f} s" for name in slowest)
        yield Row("The slowest lesson step", times[slowest[0]], remark=remark)
        for dim, n in ((2, 60), (1, 60), (2, 200)):
            laps = until_true(browser, f"{server.url}?dim={dim}&n={n}")
            work = f"Slider to true picture, N = {n} in {dim}D"
            yield Row(work, statistics.median(laps), remark=f"at most {max(laps):.2f} s")
