"""Waves of 20 visitors who make 500 slider moves and leave: `python -m benchmarks.crowd`."""

import sys
import time

import numpy as np
import psutil
from playwright.sync_api import Browser, sync_playwright
from scipy.interpolate import RBFInterpolator

import rbfcore
from tests.browser.driver import Visitor, launch, serving

VISITORS, MOVES, WAVES = 20, 25, 2
SLIDER = "Shape parameter ε"
HOME = 0.62
"""Every drag starts and ends at this share of the slider."""


def rms_by_scipy(n: int, epsilon: float) -> float:
    x, grid = rbfcore.points.halton(n, 2), rbfcore.points.uniform(101**2, 2)
    s = RBFInterpolator(x, rbfcore.functions.franke(x), kernel="multiquadric", epsilon=epsilon)
    return np.sqrt(np.mean((s(grid) - rbfcore.functions.franke(grid)) ** 2))


def wave(browser: Browser, url: str, rng: np.random.Generator) -> tuple[int, float]:
    """Return how many pages end wrong, and the seconds from the last move until all rest."""
    crowd = {n: Visitor(browser, f"{url}?n={n}&epsilon=9") for n in range(20, 20 + VISITORS)}
    visitors, tracks = list(crowd.values()), [each.track(SLIDER) for each in crowd.values()]
    for visitor, track in zip(visitors, tracks, strict=True):
        with visitor.change():
            visitor.page.mouse.move(*track(HOME))
            visitor.page.mouse.down()
    epsilon = visitors[0].box(SLIDER).input_value()
    for shares in [*rng.uniform(0.2, 0.85, (MOVES - 1, VISITORS)), [HOME] * VISITORS]:
        for visitor, track, share in zip(visitors, tracks, shares, strict=True):
            visitor.page.mouse.move(*track(share))
    start = changed = time.perf_counter()
    for visitor in visitors:
        visitor.page.mouse.up()
    frames, released = None, time.perf_counter()
    while time.perf_counter() < max(changed, released) + 8:
        latest = [visitor.frame() for visitor in visitors]
        if latest != frames:
            frames, changed = latest, time.perf_counter()
        time.sleep(0.2)
    wrong = 0
    for n, visitor in crowd.items():
        visitor.settle(0)
        error = abs(visitor.value("rms") / rms_by_scipy(n, float(epsilon)) - 1)
        if visitor.box(SLIDER).input_value() != epsilon or error > 0.005:
            wrong += 1
        assert not visitor.problems, visitor.problems
        visitor.close()
    print(f"Letting go of the sliders took {released - start:.1f} s.", file=sys.stderr)
    return wrong, changed - start


def main() -> None:
    print("| Wave | Wrong pages | Errors | At rest after, s | Busy, % | Threads | Server, MB |")
    print("|---" * 7 + "|")
    with sync_playwright() as playwright, serving() as server:
        # Twenty emulated graphics cards would leave the server no processor time.
        browser, process = launch(playwright, ["--disable-3d-apis"]), psutil.Process(server.pid)
        for number in range(1, WAVES + 1):
            wrong, lag = wave(browser, server.url, np.random.default_rng(number))
            # Bokeh keeps a session for half a minute after its visitor has left.
            time.sleep(45)
            family = [process, *process.children(recursive=True)]
            busy = max(each.cpu_percent(0.5) for each in family)
            errors, size = server.output().count("Traceback"), process.memory_info().rss >> 20
            cells = number, wrong, errors, round(lag, 1), round(busy), process.num_threads(), size
            print("|", " | ".join(map(str, cells)), "|", flush=True)
        print(server.output()[-3000:])


if __name__ == "__main__":
    main()
