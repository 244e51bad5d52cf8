"""A frame of a drag on the Equations tab, against one on the Overview."""

from collections.abc import Iterator
from functools import partial

from playwright.sync_api import Browser, sync_playwright

from benchmarks.drag import frame_seconds
from benchmarks.page import await_machine_code
from benchmarks.timing import Row, paired
from tests.browser.driver import Visitor, launch, serving

FORMS = {"kansa": "Kansa", "symmetric": "Symmetric", "fd": "RBF-FD"}
DRAGS = {"": (0.56, 0.74), ", flat": (0.3, 0.5)}
"""The shares of the ε slider between which it is dragged."""


def frames(browser: Browser, url: str, form: str, ends: tuple[float, float], run: int) -> tuple:
    times = []
    for query in (f"&tab=equations&form={form}", ""):
        visitor = Visitor(browser, f"{url}?n=100&epsilon=90{query}")
        times.append(frame_seconds(visitor, *ends, run))
        visitor.close()
    return tuple(times)


def rows() -> Iterator[Row]:
    with sync_playwright() as playwright, serving() as server:
        browser = launch(playwright)
        await_machine_code(browser, server.url)
        for form, label in FORMS.items():
            for name, ends in DRAGS.items():
                pair = partial(frames, browser, server.url, form, ends)
                yield paired(f"A frame, {label}, N = 100{name}, against the Overview", pair, 3)
