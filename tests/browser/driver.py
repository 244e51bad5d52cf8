"""Starts the real server and drives the page as a visitor would."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
from playwright.sync_api import Error

import explorer

ROOT = Path(__file__).parents[2]
WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
# With those flags alone, Chromium would paint the whole page through the emulated graphics card.
WEBGL += ["--disable-accelerated-2d-canvas", "--disable-gpu-compositing"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
COMMAND = [sys.executable, "-m", "explorer", "serve", "--no-show"]
# This is in the checkout, or in an installed wheel.
PACKAGE = Path(explorer.__file__).parent
PANEL_SERVE = [sys.executable, "-m", "panel", "serve", PACKAGE / "app.py", "--address", "localhost"]


def launch(playwright, flags=WEBGL):
    """The browser named by RBF_CHROMIUM, or one on PATH, or else Playwright's own."""
    names = ["chromium", "chromium-browser", "google-chrome", "chrome"]
    path = os.environ.get("RBF_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=path, args=[*flags, *QUIET])


@contextmanager
def serving(command=COMMAND, path="", cwd=ROOT, env=None):
    """A server process, with its `url`, and `output()` for what it has printed."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, open(Path(folder, "log"), "wb") as log:
        server = subprocess.Popen(
            [*command, "--port", str(port)], cwd=cwd, env=env, stdout=log, stderr=log
        )
        server.url = f"http://localhost:{port}/{path}"
        server.output = lambda: Path(log.name).read_text(encoding="utf-8")
        try:
            _wait_for(server, port)
            yield server
        finally:
            server.terminate()
            server.wait(20)


def _wait_for(server, port):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(1200):
        assert server.poll() is None, server.output()
        try:
            opener.open(f"http://localhost:{port}/static/js/bokeh.min.js").close()
            return
        except OSError:
            time.sleep(0.05)
    raise TimeoutError(server.output())


def parse(text):
    """A number as the page prints it."""
    plain = text.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-"))
    return float(plain.replace("×10", "e").removeprefix("≈ "))


class Visitor:
    """One browser tab. `problems` collects console errors and requests to other hosts."""

    def __init__(self, browser, url, size=(1440, 900), wait=True, **options):
        viewport = {"width": size[0], "height": size[1]}
        self.page = page = browser.new_context(viewport=viewport, **options).new_page()
        page.set_default_timeout(90_000)
        self.problems, self._host = [], urlsplit(url).hostname
        page.on("console", lambda m: m.type == "error" and self.problems.append(m.text))
        page.on("pageerror", lambda error: self.problems.append(error.stack or str(error)))
        page.on("request", self._check)
        page.goto(url)
        if wait:
            self.settle(0)

    def _check(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.hostname != self._host:
            self.problems.append(f"outside request: {request.url}")

    def close(self):
        self.page.context.close()

    def open(self, query):
        self.page.goto(self.page.url.split("?")[0] + query)
        self.settle(0)

    def frame(self):
        return int(self.page.evaluate("document.documentElement.dataset.frame ?? 0"))

    def settle(self, after):
        """Wait for a later frame than `after` with nothing left to compute."""
        done = "n => (d => d.frame > n && d.idle === 'true')(document.documentElement.dataset)"
        try:
            self.page.wait_for_function(done, arg=after)
        except Error as error:
            error.add_note(f"At frame {self.frame()}, after {after}, of {self.page.url}")
            raise

    @contextmanager
    def change(self):
        before = self.frame()
        yield
        self.settle(before)

    def await_machine_code(self):
        """Until then, the server takes two steps to a flat picture. ε is left at 0.5."""
        for _ in range(300):
            self.type("Shape parameter ε", 0.4)
            badges = self.watch("trust")
            self.type("Shape parameter ε", 0.5)
            if "verifying…" not in badges():
                return
            self.page.wait_for_timeout(500)
        raise TimeoutError("Every flat picture is provisional at first.")

    def choose(self, label, option):
        menu = self._control(".select", label).get_by_role("combobox")
        with self.change():
            menu.select_option(label=option)

    def _control(self, kind, label):
        name = self.page.locator("label", has_text=re.compile(f"^{re.escape(label)}\\s*$"))
        found, fold = self.page.locator(kind, has=name).filter(visible=True), self.fold()
        if not found.count() and fold.count() and fold.get_attribute("aria-expanded") == "false":
            with self.change():
                fold.click()
        return found

    def fold(self):
        return self.page.get_by_role("button", name="More options")

    def box(self, label):
        return self._control(".slider", label).get_by_role("textbox")

    def type(self, label, text, wait=True):
        box = self.box(label)
        before = self.frame()
        box.press("ControlOrMeta+a")
        self.page.keyboard.type(f"{text}\n")
        if wait:
            self.settle(before)

    def track(self, label):
        """A function from a share of the slider's length to a point of the screen."""
        slider = self._control(".slider", label).locator(".MuiSlider-root")
        slider.scroll_into_view_if_needed()
        box = slider.bounding_box()
        return lambda share: (box["x"] + share * box["width"], box["y"] + box["height"] / 2)

    def slide(self, label, share):
        at = self.track(label)
        with self.change():
            self.page.mouse.click(*at(share))

    def press(self, name, within=None, role="button"):
        with self.change():
            scope = self.card(within) if within else self.page
            scope.get_by_role(role).filter(has_text=re.compile(f"^{re.escape(name)}$")).click()

    def upload(self, path):
        self.page.locator("input[type=file]").set_input_files(path)

    def menu(self, name, entry):
        self.page.get_by_role("button", name=f"{name} ▾").click()
        self.page.get_by_role("menuitem", name=entry).click()

    def download(self, entry):
        with self.page.expect_download() as download:
            self.menu("File", entry)
        return download.value.path()

    def save(self, card, kind):
        with self.page.expect_download() as download:
            self.card(card).get_by_label("Download").click()
            self.page.get_by_role("menuitem", name=kind).click()
        return download.value.path()

    def tab(self, name):
        menu = self.page.get_by_label("Tab", exact=True)
        if not menu.is_visible():
            return self.press(name, role="tab")
        with self.change():
            menu.select_option(label=name)

    def card(self, name):
        return self.page.locator(f".card.{name}").filter(visible=True)

    def state(self, name):
        return self.card(name).locator("section").get_attribute("data-state")

    def caption(self, name):
        return self.card(name).locator(".caption").inner_text()

    def figure(self, name):
        return self.page.locator(f".status .{name} .value").inner_text()

    def value(self, name):
        return parse(self.figure(name))

    def watch(self, name):
        """A function that lists every text that a figure has shown from now on."""
        self.page.locator(f".status .{name} .value").evaluate(
            """el => {
                const texts = (window.seen = [])
                const note = () => texts.push(el.textContent)
                new MutationObserver(note).observe(el, {childList: true})
            }"""
        )
        return lambda: self.page.evaluate("seen")

    def faults_of_layout(self, least_height=0):
        """Text that is cut off, and plots that are too low or stick out of their cards."""
        script = Path(__file__).with_name("layout.js").read_text(encoding="utf-8")
        # Cards take a few animation frames to settle on their sizes.
        for _ in range(10):
            if not (faults := self.page.evaluate(script, least_height)):
                break
            self.page.wait_for_timeout(150)
        return faults

    def on_plot(self, card, script, argument=None):
        """Run `script(view, argument)` on the Bokeh view of a card's plot."""
        return (
            self.card(card)
            .locator(".bk-Plot")
            .filter(visible=True)
            .evaluate(
                f"""(el, argument) => ({script})(
                [...Bokeh.index.query(view => view.el === el)][0], argument)""",
                argument,
            )
        )

    def drawn(self, card, layer, column):
        """A column of what the browser is drawing."""
        script = """(view, [layer, column]) => {
            const source = view.model.renderers.map(r => r.data_source).find(s => s.name === layer)
            const values = source.data[column]
            return Array.from(column === "image" ? values[0] : values)
        }"""
        return np.array(self.on_plot(card, script, [layer, column]), float)

    def ranges(self, card):
        return self.on_plot(
            card, "v => [v.model.x_range, v.model.y_range].map(r => [r.start, r.end])"
        )

    def point(self, card, x, y):
        """Where a point of a plot is on the screen."""
        script = """(view, [x, y]) => {
            const box = view.el.getBoundingClientRect()
            return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)]
        }"""
        return self.on_plot(card, script, [float(x), float(y)])

    def click(self, card, x, y):
        with self.change():
            self.page.mouse.click(*self.point(card, x, y))
