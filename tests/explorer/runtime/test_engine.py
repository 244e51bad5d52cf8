"""Scheduling, with a screen that only records."""

import asyncio
import gc
import os
import queue
import threading
import time
import weakref
from types import SimpleNamespace

import psutil
from bokeh.document import Document

from explorer.components.page.status import Status
from explorer.model.pictures import plane, surface
from explorer.model.results import Notice, Progress, Setting
from explorer.runtime.engine import Engine, Feed, progress_of
from explorer.runtime.reporter import Reporter
from explorer.runtime.screen import DocumentScreen
from explorer.runtime.workers import Workers
from explorer.state.config import AppConfig
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs import TABS, view_class
from tests.explorer.runtime import jobs


class Recorder:
    def __init__(self, **feed):
        self.shown, self.idle, self.go = [], queue.Queue(), threading.Event()
        self.go.set()
        self.engine = Engine(self, Scenario())
        self.engine.add(Feed(key=lambda s: s, show=self.shown.append, **feed))
        self.engine.start()

    def draw(self, updates, scenario, idle):
        for update in updates:
            update()
        if idle:
            self.idle.put(scenario)
        self.go.wait()

    def finish(self, scenario):
        self.engine.follow(scenario)
        self.go.set()
        while self.idle.get(timeout=60) != scenario:
            pass
        self.engine.close()


def test_values_that_arrive_during_a_frame_are_skipped_but_for_the_last():
    screen = Recorder(quick=lambda s: Setting(s.epsilon))
    screen.go.clear()
    for epsilon in range(3, 100):
        screen.engine.follow(Scenario(epsilon=epsilon))
    screen.finish(Scenario(epsilon=100))
    values = [marker.value for marker in screen.shown]
    assert values == sorted(values)
    assert values[-1] == 100
    assert len(values) <= 3


def test_a_frame_is_not_idle_while_another_is_due():
    drawn = queue.Queue()
    engine = Engine(SimpleNamespace(draw=lambda updates, s, idle: drawn.put(idle)), Scenario())

    def woken(scenario):
        engine.follow(scenario)
        return Setting(0)

    engine.add(Feed(key=lambda s: s, show=lambda result: None, quick=woken))
    engine.start()
    assert [drawn.get(timeout=60) for _ in range(2)] == [False, True]
    engine.close()


def test_a_provisional_frame_is_followed_by_the_verified_one_and_stale_work_is_dropped():
    screen = Recorder(quick=surface.quick, slow=surface.slow)
    # This would take many minutes.
    screen.engine.follow(Scenario().changed(dim=1).changed(n=500, epsilon=1e-9))
    time.sleep(1.5)
    screen.finish(Scenario(n=300, epsilon=0.01))
    assert any(each.height.provisional and each.numbers.n == 300 for each in screen.shown)
    assert not screen.shown[-1].provisional
    assert (screen.shown[-1].numbers.n, screen.shown[-1].numbers.method) == (300, "extended")


def test_a_stale_job_that_does_not_listen_loses_its_process():
    def busy():
        tree = psutil.Process(os.getpid()).children(recursive=True)
        return {each.pid for each in tree if each.nice() > psutil.Process().nice()}

    workers, before = Workers(1), busy()
    results = []
    for result in workers.run(jobs.deaf, None, stale=lambda: bool(results)):
        results.append(result)
        assert busy() - before
    assert len(results) == 1
    assert not busy() - before


def test_a_stale_solve_is_cancelled_and_its_worker_goes_on():
    workers, reports = Workers(1), []
    (first,) = workers.run(jobs.endless_solve, None, lambda: bool(reports), reports.append)
    (second,) = workers.run(jobs.process, None, lambda: False)
    assert first.value == second.value


def test_an_owners_jobs_go_to_the_worker_that_has_its_fits():
    workers = Workers(2)
    found = [
        each.value
        for owner in "abab"
        for each in workers.run(jobs.process, None, lambda: False, owner=owner)
    ]
    assert found[:2] == found[2:] and found[0] != found[1]


def test_progress_reaches_the_views_and_goes_with_its_job():
    shown = queue.Queue()
    feed = Feed(lambda s: s.n if s.n == 40 else None, lambda _: None, slow=jobs.endless_solve)
    screen = Recorder(quick=Setting)
    screen.engine.add(feed, progress_of([feed], shown.put))
    while not (progress := shown.get(timeout=60)):
        pass
    assert progress.stage == "Solving" and 0 < progress.share < 1 and progress.seconds_left > 0
    screen.finish(Scenario(n=9))
    assert shown.queue[-1] is None


def test_only_long_stages_are_reported_with_the_time_left():
    sent, now = [], [0.0]
    reporter = Reporter(sent.append, lambda: now[0])
    for now[0], share in ((0, 0), (0.1, 0.5), (0.2, 1), (5, 0), (7, 0.25), (7.1, 0.3), (13, 1)):
        reporter("Solving", share)
    assert sent == [Progress("Solving", 0.25, 6), None]


def test_a_refusal_in_a_worker_comes_back_with_its_offer():
    (notice,) = Workers(1).run(plane.pictures, Scenario(n=300), stale=lambda: False)
    assert isinstance(notice, Notice)
    assert notice.changes == {"n": 40}


def test_a_final_result_is_kept_for_the_next_visitor():
    screens = []
    for _ in range(2):
        screens.append(Recorder(slow=plane.poles, cache=True))
        screens[-1].finish(Scenario(n=7))
    assert screens[0].shown[-1] is screens[1].shown[-1]


def test_a_bug_is_logged_and_not_shown_as_a_refusal(caplog):
    screen = Recorder(quick=lambda s: int("oops"))
    screen.finish(Scenario())
    assert "Traceback" in caplog.text and "oops" in caplog.text
    (in_worker,) = Workers(1).run(int, "oops", stale=lambda: False)
    assert screen.shown[-1].message == in_worker.message
    assert "oops" not in in_worker.message


def test_frames_reach_the_document_on_the_event_loop_wherever_the_page_was_built(monkeypatch):
    threads = []

    async def serve():
        loop, started = asyncio.get_running_loop(), asyncio.Event()

        def next_tick(document, callback):
            # Bokeh 3.10 would run anything but a coroutine on another thread.
            asyncio.run_coroutine_threadsafe(callback(), loop)

        monkeypatch.setattr(Document, "add_next_tick_callback", next_tick)
        screen = await asyncio.to_thread(DocumentScreen, Document(), Scenario, bool)
        await asyncio.to_thread(screen.start, started.set)
        await started.wait()
        updates = [lambda: threads.append(threading.current_thread())]
        await asyncio.to_thread(screen.draw, updates, Scenario(), True)
        return screen.ack.frame

    assert asyncio.run(serve()) == {"number": 1, "idle": True, "verifying": False}
    assert threads == [threading.current_thread()]


def test_nothing_keeps_a_visitors_tabs_alive():
    store = Store(AppConfig(), Scenario())
    views = [view_class(name)(store, Status().feed) for name in TABS]
    left = [weakref.ref(each) for each in (store, *views)]
    del store, views
    gc.collect()
    assert not [each() for each in left if each()]
