"""The rules of who may run, on a clock that the tests move."""

import random

import pytest

from explorer.runtime.places import LONG_SECONDS, Places, Ticket


@pytest.fixture
def now():
    return [0.0]


@pytest.fixture
def places(now):
    return Places(regular=4, cores=2, clock=lambda: now[0])


def started(places, count):
    tickets = [Ticket() for _ in range(count)]
    assert all(places.enter(each) for each in tickets)
    return tickets


def test_short_jobs_take_turns_in_the_order_of_their_coming(places):
    running, first, second = started(places, 4), Ticket(), Ticket()
    assert not places.enter(first) and not places.enter(second)
    places.leave(running[0])
    assert not places.enter(second) and places.enter(first)


def test_long_jobs_leave_room_for_short_ones_and_slow_down_beside_them(places, now):
    long = started(places, 4)
    now[0] += 2 * LONG_SECONDS
    assert not any(map(places.must_slow_down, long))
    short = started(places, 3)
    assert all(map(places.must_slow_down, long)) and not any(map(places.must_slow_down, short))
    assert not any(map(places.must_give_way, long + short))


def test_only_the_youngest_long_job_gives_way_and_only_when_needed(places, now):
    tickets = started(places, 4)
    now[0] += 2 * LONG_SECONDS
    tickets += started(places, 3)
    now[0] += 2 * LONG_SECONDS
    assert not any(map(places.must_give_way, tickets))
    assert not places.enter(Ticket())
    assert [each for each in tickets if places.must_give_way(each)] == tickets[-1:]


@pytest.mark.parametrize("seed", range(5))
def test_beside_any_number_of_long_jobs_short_ones_get_through_and_all_end(places, now, seed):
    generator, step = random.Random(seed), 0.5
    due = [(generator.uniform(0, 20), generator.uniform(10, 200)) for _ in range(12)]
    due += [(60 + 7 * k, 1.0) for k in range(40)]
    jobs, running, waits = {Ticket(): each for each in sorted(due)}, set(), []
    while jobs:
        now[0] += step
        assert now[0] < 2000 and len(running) <= places.total
        for ticket, (arrival, length) in list(jobs.items()):
            if ticket not in running:
                if arrival <= now[0] and places.enter(ticket):
                    running.add(ticket)
            elif now[0] - ticket.started >= length:
                if length == 1.0:
                    waits.append(ticket.started - arrival)
                places.leave(ticket)
                running.remove(ticket)
                del jobs[ticket]
            elif places.must_give_way(ticket):
                places.leave(ticket)
                running.remove(ticket)
                ticket.interruptions += 1
    assert len(waits) == 40 and max(waits) <= LONG_SECONDS + 2 * step
