"""The manual's recipe for HTTPS, behind a real nginx."""

import os
import re
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

from tests.browser import driver
from tests.explorer.survey import text

NAME = "class.example"
MANUAL = (driver.ROOT / "docs" / "serving.md").read_text(encoding="utf-8")
NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
AROUND = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    %s
}
"""


@contextmanager
def nginx(site, folder):
    """Runs the `site` on a free port of this machine, which it yields."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    certificate = f"req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN={NAME}"
    files = f"-keyout {NAME}.key -out {NAME}.crt"
    command = ["openssl", *certificate.split(), *files.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    assert "listen 443 " in site
    site = site.replace("listen 443 ", f"listen 127.0.0.1:{port} ")
    (folder / "nginx.conf").write_text(AROUND % site.replace("/etc/ssl/", ""), encoding="utf-8")
    process = subprocess.Popen([NGINX, "-p", folder, "-c", folder / "nginx.conf", "-e", "stderr"])
    try:
        while not (folder / "nginx.pid").exists():
            assert process.poll() is None
            time.sleep(0.05)
        yield port
    finally:
        process.terminate()
        process.wait(20)


@pytest.mark.slow
@pytest.mark.usefixtures("browser")
@pytest.mark.parametrize("passes_host", [True, False], ids=["as written", "without Host"])
def test_the_manuals_recipe_works_behind_nginx(passes_host, playwright, tmp_path):
    if not NGINX:
        assert not os.environ.get("CI"), "nginx is not installed."
        pytest.skip("nginx is not installed.")
    site = re.search(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)[1]
    if not passes_host:
        # Then the origin differs from the host, and only --allow-origin lets the websocket in.
        site, count = re.subn(r"proxy_set_header Host .*", "", site)
        assert count == 1
    origin = re.search(r"--allow-origin \S+:443", MANUAL)[0].split()
    (tmp_path / "survey.csv").write_text(text(), encoding="utf-8")
    with (
        driver.serving([*driver.COMMAND, *origin]) as server,
        nginx(site.replace(":5006", f":{urlsplit(server.url).port}"), tmp_path) as port,
    ):
        # The browser believes that it is on port 443, and so leaves the port out of its origin.
        flags = [f"--host-resolver-rules=MAP * 127.0.0.1:{port}", "--no-proxy-server"]
        with driver.launch(playwright, [*driver.WEBGL, *flags]) as browser:
            v = driver.Visitor(browser, f"https://{NAME}/?tab=data", ignore_https_errors=True)
            v.upload(tmp_path / "survey.csv")
            v.page.wait_for_url(re.compile("digest="))
            v.page.reload()
            v.settle(0)
            assert v.figure("n") == "14"
            assert [cookie["secure"] for cookie in v.page.context.cookies()] == [True]
            assert not v.problems
        assert "Traceback" not in server.output()
