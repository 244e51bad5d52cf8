import http.client
import os
import re
import socket
import subprocess
import time
import urllib.request
from contextlib import suppress
from urllib.parse import urlsplit

import psutil
import pytest

from explorer.runtime.server import _bind
from tests.browser import driver
from tests.explorer.survey import text


def assert_all_end(processes):
    """Workers have a low priority, so on a busy machine they are slow even to end."""
    end = time.monotonic() + 120
    for each in processes:
        with suppress(psutil.NoSuchProcess):
            while each.status() != psutil.STATUS_ZOMBIE:
                assert time.monotonic() < end, each.cmdline()
                time.sleep(0.1)


@pytest.mark.slow
def test_panel_serve_works_and_its_workers_end_with_it(browser):
    with driver.serving(driver.PANEL_SERVE, "app") as server:
        visitor = driver.Visitor(browser, server.url + "?n=²")
        assert "n=² was ignored" in visitor.page.locator(".banner p").inner_text()
        assert visitor.caption("plane") == "4 poles inside"
        assert not visitor.problems
        workers = psutil.Process(server.pid).children(recursive=True)
        assert workers
        server.kill()
        assert_all_end(workers)
        visitor.page.get_by_role("alert").get_by_text("The server is out of reach").wait_for()
        visitor.close()


def test_listens_on_localhost_only(server):
    sockets = psutil.Process(server.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} <= {"127.0.0.1", "::1"}


def test_answers_only_to_allowed_names():
    with driver.serving([*driver.COMMAND, "--allow-origin", "Class.example"]) as server:
        port = urlsplit(server.url).port

        def ask(name, path):
            connection = http.client.HTTPConnection("localhost", port)
            connection.request("GET", path, headers={"Host": f"{name}:{port}"})
            return connection.getresponse()

        for name in ("localhost", "127.0.0.1", "class.example"):
            assert ask(name, "/static/js/bokeh.min.js").status == 200
        for name in ("class.example.org", "my.class.example", "classxexample"):
            for path in ("/", "/ws"):
                response = ask(name, path)
                assert response.status == 403
                assert f"--allow-origin {name}:{port}" in response.read().decode()


def test_a_taken_port_gets_one_clear_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [*driver.COMMAND, "--port", str(taken.getsockname()[1])]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2
    assert "Choose another --port" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
def test_several_servers_keep_each_visitor_with_their_data(browser, tmp_path):
    (tmp_path / "survey.csv").write_text(text(), encoding="utf-8")
    # Workers must start in spite of both.
    (tmp_path / "random.py").write_text("raise SystemExit('the wrong random')", encoding="utf-8")
    (long := tmp_path / ("x" * 120)).mkdir()
    environment = {**os.environ, "TMPDIR": str(long), "PYTHONPATH": str(driver.ROOT)}
    command = [*driver.COMMAND, "--servers", "2"]
    with driver.serving(command, cwd=tmp_path, env=environment) as server:
        v = driver.Visitor(browser, server.url + "?tab=data&bokeh-session-id=known")
        assert "session" not in v.page.url
        v.upload(tmp_path / "survey.csv")
        v.card("worst").locator("td").first.wait_for()
        for _ in range(2):
            v.page.reload()
            v.settle(0)
            assert v.figure("n") == "14"
        pages = [urllib.request.urlopen(server.url).read() for _ in range(2)]
        assert {re.search(rb"rbf-explorer-\w+=(..)", each)[1] for each in pages} == {b"00", b"01"}
        assert not v.problems
        family = psutil.Process(server.pid).children(recursive=True)
        v.close()
        assert "Traceback" not in server.output()
    assert_all_end(family)


def test_the_address_of_every_interface_lets_ipv4_in():
    for listener in (listeners := _bind("::", 0)):
        listener.close()
    assert socket.AF_INET in {listener.family for listener in listeners}
