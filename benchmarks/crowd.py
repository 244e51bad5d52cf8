"""Waves of 20 visitors who make 2,000 slider moves and leave: `python -m benchmarks.crowd`."""

import time

import numpy as np
import psutil
from playwright.sync_api import Browser, sync_playwright
from scipy.interpolate import RBFInterpolator

import rbfcore
from tests.browser.driver import Visitor, launch, serving

VISITORS, MOVES, WAVES = 20, 100, 3
SLIDER = "Shape parameter ε"


def wrong_frames(browser: Browser, url: str, rng: np.random.Generator) -> int:
    crowd = {n: Visitor(browser, f"{url}?n={n}&epsilon=5") for n in range(20, 20 + VISITORS)}
    for visitor in crowd.values():
        visitor.page.mouse.move(*visitor.track(SLIDER)(0.6))
        visitor.page.mouse.down()
    tracks = [visitor.track(SLIDER) for visitor in crowd.values()]
    for share in [*rng.uniform(0.2, 0.8, MOVES - 1), 0.62]:
        for visitor, track in zip(crowd.values(), tracks, strict=True):
            visitor.page.mouse.move(*track(share + rng.uniform(0, 0.05)))
    wrong, grid = 0, rbfcore.points.uniform(101**2, 2)
    for visitor in crowd.values():
        visitor.page.mouse.up()
    frames = None
    while frames != (frames := [visitor.frame() for visitor in crowd.values()]):
        time.sleep(10)
    for n, visitor in crowd.items():
        visitor.settle(0)
        x, epsilon = rbfcore.points.halton(n, 2), float(visitor.box(SLIDER).input_value())
        peer = RBFInterpolator(
            x, rbfcore.functions.franke(x), kernel="multiquadric", epsilon=epsilon
        )
        rms = np.sqrt(np.mean((peer(grid) - rbfcore.functions.franke(grid)) ** 2))
        wrong += abs(visitor.value("rms") / rms - 1) > 0.005
        assert not visitor.problems, visitor.problems
        visitor.close()
    return wrong


def main() -> None:
    print("| Wave | Wrong frames | Server errors | Busy, % of a core | Threads | Server, MB |")
    with sync_playwright() as playwright, serving() as server:
        browser, process = launch(playwright), psutil.Process(server.pid)
        for wave in range(1, WAVES + 1):
            wrong = wrong_frames(browser, server.url, np.random.default_rng(wave))
            # Bokeh keeps a session for half a minute after its visitor has left.
            time.sleep(45)
            family = [process, *process.children(recursive=True)]
            busy = max(each.cpu_percent(0.5) for each in family)
            errors, size = server.output().count("Traceback"), process.memory_info().rss >> 20
            print(
                f"| {wave} | {wrong} | {errors} | {busy:.0f} | {process.num_threads()} | {size} |",
                flush=True,
            )
        print(server.output()[-3000:])


if __name__ == "__main__":
    main()
