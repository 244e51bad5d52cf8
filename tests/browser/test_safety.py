"""Back, Forward, a reload and a dropped connection lose nothing."""

import socket
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.explorer.survey import text

EPSILON, N = "Shape parameter ε", "Number of nodes N"


@pytest.fixture
def survey(tmp_path):
    (tmp_path / "survey.csv").write_text(text(), encoding="utf-8")
    return tmp_path / "survey.csv"


def upload(v, path):
    v.upload(path)
    expect(v.page.locator(".status .n .value")).to_have_text("14", timeout=60_000)
    v.settle(0)


def tuned(v, path):
    """The state of a fit to that file, by the kernel and ε that a test function opens with."""
    upload(v, path)
    v.choose("Kernel", "Multiquadric")
    v.type(EPSILON, 2)
    v.choose("Polynomial", "Degree 1")
    return state(v)


def state(v):
    return v.figure("n"), v.figure("rms"), v.box(EPSILON).input_value()


def test_back_and_forward_take_one_step_for_each_gesture(visit):
    v = visit("?n=12")
    states = [state(v)]
    at = v.track(EPSILON)
    v.page.mouse.move(*at(0.6))
    v.page.mouse.down()
    for share in (0.62, 0.66, 0.7):
        with v.change():
            v.page.mouse.move(*at(share))
    v.page.mouse.up()
    states.append(state(v))
    v.type(N, 20)
    states.append(state(v))
    v.choose("Kernel", "Gaussian")
    states.append(state(v))
    assert len(set(states)) == 4
    for expected in states[-2::-1]:
        with v.change():
            v.page.go_back()
        assert state(v) == expected
    for expected in states[1:3]:
        with v.change():
            v.page.go_forward()
        assert state(v) == expected
    v.page.get_by_label(f"Play {EPSILON}").click()
    v.page.wait_for_function(f"document.documentElement.dataset.frame > {v.frame() + 2}")
    v.page.go_back()
    expect(v.box(EPSILON)).to_have_value(states[2][2])
    v.settle(0)
    assert state(v) == states[2]


def test_a_reload_keeps_the_data_for_that_visitor_alone(visit, survey):
    v = visit("?tab=data")
    fit = tuned(v, survey)
    link = "?" + urlsplit(v.page.url).query
    v.page.reload()
    v.settle(0)
    assert state(v) == fit
    assert not v.page.locator(".banner p").is_visible()

    v.press("Use a test function")
    assert v.figure("n") == "40"
    with v.change():
        v.page.go_back()
    assert state(v) == fit
    v.press("Use a test function")
    v.page.reload()
    v.settle(0)
    v.press("Back to your data")
    assert state(v) == fit

    other = visit(link)
    other.page.get_by_text("This link was made with a file's data").wait_for()
    assert other.figure("n") == "40"
    assert not other.page.get_by_text("Back to your data").count()
    upload(other, survey)
    assert state(other) == fit


@contextmanager
def relay(port):
    """A way to the server, whose connections can be cut, and refused until it is mended."""
    links, is_cut = [], threading.Event()

    def copy(source, target):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)

    def accept():
        with suppress(OSError):
            while True:
                near = listener.accept()[0]
                if is_cut.is_set():
                    near.close()
                    continue
                far = socket.create_connection(("localhost", port))
                links.extend([near, far])
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=copy, args=ends, daemon=True).start()

    def cut():
        is_cut.set()
        while links:
            with suppress(OSError), links.pop() as link:
                link.shutdown(socket.SHUT_RDWR)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        yield f"http://localhost:{listener.getsockname()[1]}/", cut, is_cut.clear
        cut()


def test_a_dropped_connection_mends_itself(browser, server, survey):
    with relay(urlsplit(server.url).port) as (url, cut, mend):
        v = driver.Visitor(browser, f"{url}?tab=data")
        fit, frame = tuned(v, survey), v.frame()
        cut()
        warning = v.page.get_by_role("alert").filter(has_text="The server is out of reach")
        warning.wait_for()
        v.page.wait_for_timeout(1000)
        mend()
        v.settle(frame)
        assert state(v) == fit
        assert not warning.count()
        v.type(EPSILON, 3)
        assert v.figure("rms") != fit[1]
        v.close()


def test_a_double_click_on_the_plane_leaves_epsilon_alone(visit):
    v = visit("?n=12")
    seen, entries = v.watch("condition"), v.page.evaluate("history.length")
    before = v.figure("condition")
    v.page.mouse.dblclick(*v.point("plane", 1, 0), delay=40)
    v.page.wait_for_timeout(1200)
    assert set(seen()) <= {before}
    assert (v.box(EPSILON).input_value(), v.page.evaluate("history.length")) == ("2", entries)


def test_an_old_picture_is_marked_while_its_successor_takes_long(visit):
    v = visit("?kernel=matern&kernel.nu=0.7&epsilon=30")
    mark = v.card("surface").get_by_text("Updating…")
    assert not mark.is_visible()
    v.type(N, 2000, wait=False)
    mark.wait_for()
    assert v.figure("n") == "40"
    v.type(N, 20)
    assert not mark.is_visible()
