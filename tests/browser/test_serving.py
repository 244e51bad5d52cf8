import http.client
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import psutil

from tests.browser import driver


def test_panel_serve_works_and_its_workers_end_with_it(browser):
    with driver.serving(
        [sys.executable, "-m", "panel", "serve", "explorer/app.py"], "app"
    ) as server:
        visitor = driver.Visitor(browser, server.url)
        assert visitor.caption("plane") == "4 poles inside"
        assert not visitor.problems
        workers = psutil.Process(server.pid).children(recursive=True)
        assert workers
        server.kill()
        _, left = psutil.wait_procs(workers, timeout=10)
        visitor.page.get_by_role("alert").get_by_text("The server is out of reach").wait_for()
        visitor.close()
    assert not [each for each in left if each.status() != psutil.STATUS_ZOMBIE]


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
