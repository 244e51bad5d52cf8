"""The pool when it is full, and when its processes die."""

import multiprocessing
import queue
import threading
from contextlib import contextmanager

import pytest

from explorer.model.results import Setting
from explorer.runtime import engine, places, worker_process
from explorer.runtime.engine import Engine, Feed, progress_of
from explorer.runtime.worker_process import Order
from explorer.runtime.workers import WorkerLostError, Workers
from explorer.state.scenario import Scenario
from tests.explorer.runtime import jobs


@contextmanager
def long_solves(workers, count):
    """Yields a queue that gets an item whenever one of them starts, after the first time."""
    over, starts = threading.Event(), queue.Queue()

    def solve():
        for result in workers.run(jobs.endless_solve, None, over.is_set):
            starts.put(result)

    threads = [threading.Thread(target=solve) for _ in range(count)]
    try:
        for thread in threads:
            thread.start()
            starts.get(timeout=120)
        yield starts
    finally:
        over.set()
        for thread in threads:
            thread.join()


def test_a_short_job_gets_past_long_solves_in_every_place(monkeypatch):
    monkeypatch.setattr(places, "LONG_SECONDS", 0.2)
    monkeypatch.setattr(places, "SPARE_PLACES", 1)
    workers = Workers(1)
    with long_solves(workers, 2):
        assert [each.value > 0 for each in workers.run(jobs.process, None, bool)] == [True]


def test_a_job_that_gave_way_starts_again(monkeypatch):
    monkeypatch.setattr(places, "LONG_SECONDS", 0.2)
    monkeypatch.setattr(places, "SPARE_PLACES", 1)
    workers = Workers(1)
    with long_solves(workers, 1):
        second = long_solves(workers, 1)
        restarts = second.__enter__()
        list(workers.run(jobs.process, None, bool))
    try:
        assert restarts.get(timeout=120).provisional
    finally:
        second.__exit__(None, None, None)


class Screen:
    def draw(self, updates, scenario, idle):
        for update in updates:
            update()


def test_a_waiting_job_says_so_until_its_turn(monkeypatch):
    monkeypatch.setattr(places, "SPARE_PLACES", 0)
    monkeypatch.setattr(engine, "WORKERS", workers := Workers(1))
    notices, progress = queue.Queue(), queue.Queue()
    blank = Feed(lambda _: 1, notices.put, slow=jobs.process)
    drawn = Feed(lambda _: 1, id, lambda _: Setting(0, provisional=True), jobs.process, "other")
    page = Engine(Screen(), Scenario())
    page.add(blank, drawn, progress_of([drawn], lambda each: each and progress.put(each)))
    with long_solves(workers, 1):
        page.start()
        assert notices.get(timeout=120).message == "Computing…"
        assert "the server is busy" in notices.get(timeout=120).message
        assert progress.get(timeout=120).done == "Waiting"
    while (result := notices.get(timeout=120)).provisional:
        assert result.message == "Computing…"
    assert result.value > 0
    page.close()


def test_a_job_whose_worker_died_is_tried_once_more(tmp_path):
    workers = Workers(1)
    (tmp_path / "first").touch()
    assert [each.value for each in workers.run(jobs.dying, tmp_path, bool)] == ["survived"]
    for name in "abc":
        (tmp_path / name).touch()
    with pytest.raises(WorkerLostError, match="lack of memory"):
        list(workers.run(jobs.dying, tmp_path, bool))
    assert [each.name for each in tmp_path.iterdir()] == ["c"]
    assert list(workers.run(jobs.process, None, bool))


def test_a_slowed_job_rests_between_its_pieces_of_work(monkeypatch):
    ours, theirs = multiprocessing.Pipe()
    now, rests, poll = [0.0], [], theirs.poll

    def rest(seconds=0):
        rests.append(seconds)
        return poll()

    monkeypatch.setattr(worker_process, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    monkeypatch.setattr(theirs, "poll", rest)
    runner = worker_process._Runner(theirs, True)
    for order in (Order.SLOW_DOWN, None, Order.FULL_SPEED, None):
        if order:
            ours.send(order)
        now[0] += 0.25
        assert not runner._is_cancelled()
    assert [each for each in rests if each] == [0.75, 0.75]
    ours.send(Order.CANCEL)
    now[0] += 0.25
    assert runner._is_cancelled()


def test_a_forked_worker_does_not_import_psutil_late():
    (imported,) = Workers(1).run(jobs.late_imports, None, bool)
    assert not imported.value
