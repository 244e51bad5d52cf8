"""The processor time of each lesson step, by queue, on one core: `python -m benchmarks.lessons`.

Queues run side by side on the page, so a step takes at least as long as its slowest. Name some
lessons to time only those.
"""

import sys
import time
from collections import Counter, deque
from contextlib import suppress

from threadpoolctl import threadpool_limits

from explorer.components.page.status import Status
from explorer.lessons.card import LessonCard
from explorer.lessons.format import built_in
from explorer.runtime.worker_process import CACHE_BYTES
from explorer.state.config import AppConfig, at_step
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs import view_class
from rbfcore._util import cache
from rbfcore.arithmetic.compiled.policy import set_compile_policy
from rbfcore.arithmetic.multiword import backend
from rbfcore.errors import RefusalError


def queues(config: AppConfig, scenario: Scenario) -> dict[str, float]:
    """Return the seconds for the step's figures and views, with nothing kept from other steps."""
    cache.resize(CACHE_BYTES)
    store, status, seconds = Store(config, scenario), Status(), Counter[str]()
    tab = view_class(scenario.tab)(store, status.feed)
    for feed in (status.feed, *tab.feeds, *LessonCard(store).feeds):
        if (key := feed.key(scenario)) is None or not feed.slow:
            continue
        start, queue = time.process_time(), "frame"
        with suppress(RefusalError):
            if not (result := feed.quick(key)) or result.provisional:
                queue = feed.queue
                deque(feed.slow(key), 0)
        seconds[queue] += time.process_time() - start
    return seconds


def main() -> None:
    threadpool_limits(1)
    backend.LOOPS.load()
    set_compile_policy("skip")
    config = AppConfig(lessons=built_in())
    print("| Step | All, s | Queues |\n|---|---|---|")
    for name in sys.argv[1:] or config.lessons:
        for step in range(1, len(config.lessons[name].steps) + 1):
            seconds = queues(config, at_step(config, Scenario(), name, step))
            parts = ", ".join(f"{key} {each:.1f}" for key, each in seconds.items() if each > 0.05)
            print(f"| {name} {step} | {sum(seconds.values()):.1f} | {parts} |", flush=True)


if __name__ == "__main__":
    main()
