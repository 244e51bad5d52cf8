"""The released links, saved files and lesson files, in a notebook and on the page."""

import base64
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import panel as pn
import pytest
from playwright.sync_api import Error, expect, sync_playwright

from explorer.notebook import view

HERE = Path(__file__).parent
PATIENCE = 300_000

FIT = {
    "domain": "disk",
    "function": "formula",
    "formula": "x*y",
    "noise": "0.01",
    "nodes": "random",
    "n": "13",
    "seed": "3",
    "greedy_epsilon": "3",
    "kernel": "matern",
    "kernel.nu": "2.5",
    "epsilon": "4.25",
    "degree": "1",
    "stencil": "laplacian",
    "twice": "1",
    "rho": "0.1",
    "scale": "kink",
    "scale.strength": "0.5",
    "scale_formula": "x",
    "smoothing": "0.001",
    "centers": "9",
    "method": "direct",
}
# None has its default, so the address must keep each.
EVERY_FIELD = {
    **FIT,
    **{f"pinned.{name}": value for name, value in FIT.items()},
    **{"tab": "kernel", "large": "profile", "colour": "slope", "map": "slope", "node": "2"},
    **{"basis": "lebesgue", "layer": "phase", "probe": "0.1,0.2", "radius": "0.3"},
    **{"criterion": "likelihood", "beta": "3", "sigma": "2", "b0": "2", "delta": "0.01"},
    **{"versus": "cubic,sobol", "stationary": "1", "axis": "fill"},
    **{"lesson": "mine", "step": "3", "present": "1"},
}
CHOICES = {
    "data": "davis none",
    "domain": "square disk triangle small_triangle",
    "dim=1&domain": "interval unit_interval small_interval",
    "function": """franke franke_fasshauer peaks runge sinc bubble fornberg_wright gneiting ramp
        crest plane kink jump formula""",
    "dim=1&function": "franke_1d",
    "nodes": "halton sobol uniform chebyshev simplex random jittered greedy",
    "kernel": """gaussian laguerre_gaussian poisson multiquadric inverse_multiquadric
        inverse_quadratic generalized_multiquadric shifted_surface_spline matern whittaker linear
        cubic quintic radial_power thin_plate_spline wendland wu gneiting_tau gneiting_sigma
        buhmann truncated_power euclid_hat""",
    "stencil": "none hexagonal laplacian",
    "scale": "none hemisphere kink jump formula",
    "method": "auto direct sparse partition extended contour_pade",
    "tab": "overview shape complex convergence kernel compare data",
    "colour": "height error slope",
    "map": "error slope",
    "basis": "cardinal lebesgue",
    "layer": "condition size phase",
    "criterion": "loocv loocv_1 loocv_max likelihood error power safe hardy franke",
    "axis": "n fill",
    "n": "3 2000",
    **dict.fromkeys(["degree", "rho", "smoothing", "node", "probe", "radius", "beta"], "auto"),
}
# What the release showed: on the strip for the saved file and the link, and in the lesson's text.
SAVED_FIGURES = {"n": 14, "rms": 0.46, "max": 0.735, "separation": 0.0948}
LINK_FIGURES = {"n": 13, "separation": 0.0804}
LESSON_FIGURES = {
    "default": 0.14,
    "line": 0.176,
    "davis": 22.3,
    "davis_gaussian": 142,
    "noisy": 0.672,
    "disk": 0.397,
    "triangle": 0.0143,
    "typed": 0.865,
    "edited": 0.863,
    "flat": 2.0,
    "options": 2.03,
    "spline": 0.309,
    "kink": 0.528,
    "lifted": 0.453,
    "ridge": 0.409,
    "centres": 0.63,
    "value": 0.986,
    "gridded": 0.18,
}


def values_in(layout):
    """Those of its controls, whether each is a component or one holds many."""
    single = [each.value for each in layout.select() if hasattr(each, "value")]
    held = [v for each in layout.select() for v in dict(getattr(each, "values", {})).values()]
    return {str(value).removesuffix(".0") for value in single + held}


def test_a_view_takes_every_field_and_its_controls_show_the_link():
    layout = view("?" + urlencode(EVERY_FIELD | {"theme": "dark"}), height=700)
    assert isinstance(layout, pn.viewable.Viewable)
    assert {"13", "4.25", "2.5", "x*y"} <= values_in(layout)


@pytest.mark.parametrize("tab", CHOICES["tab"].split())
def test_a_view_of_each_tab(tab):
    layout = view(f"dim=1&n=7&kernel=cubic&pinned.dim=1&pinned.n=5&tab={tab}")
    assert "7" in values_in(layout)


@pytest.mark.parametrize(
    "link",
    [
        *("n=many", "epsilon=-1", "kernel=no_such_kernel", "kernel.no_such_option=1", "twice=2"),
        *("no_such_field=1", "pinned.n=many", "data=explorer/examples/davis.csv"),
        "function=formula&formula=2x",
    ],
)
def test_a_view_refuses_a_bad_field(link):
    with pytest.raises(ValueError):
        view(link)


def saved_file(path):
    """The stored scenario, and pinned beside it a table that is long enough to be packed."""
    saved, count = json.loads((HERE / "version-1.json").read_text(encoding="utf-8")), 100_001
    x = np.linspace(0, 1, count)
    *columns, rows = (
        base64.b64encode(each.astype("<f8").tobytes()).decode()
        for each in (x, np.sin(x), np.arange(count) + 2)
    )
    saved["fields"]["pinned.data"] = "table2"
    long = {"name": "long", "names": ["x", "f"], "columns": columns, "rows": rows, "notes": []}
    saved["tables"]["table2"] = long
    path.write_text(json.dumps(saved), encoding="utf-8")
    return path


def lesson_of_choices(path):
    """A server reads the link of every figure as it starts, and stops at a bad one."""
    lines = ['title = "Choices"', "[[step]]", 'title = "All"', 'text = "All."']
    links = [f"{name}={value}" for name, values in CHOICES.items() for value in values.split()]
    for number, link in enumerate(links):
        lines.append(f'figures.f{number} = {{ quantity = "n", with = "{link}" }}')
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def listens(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "explorer", "serve", saved_file(folder / "saved.json")]
    command += ["--lessons", HERE, "--lessons", lesson_of_choices(folder / "choices.toml")]
    command += ["--address", "127.0.0.1", "--port", str(port), "--no-show"]
    command += ["--allow-origin", f"localhost:{port}"]
    with open(folder / "log", "wb") as log:
        process = subprocess.Popen(command, cwd=HERE.parents[1], stdout=log, stderr=log)
    process.port, process.log = port, folder / "log"
    try:
        for _ in range(PATIENCE // 100):
            if process.poll() is not None or listens(port):
                break
            time.sleep(0.1)
        yield process
    finally:
        process.terminate()
        process.wait(60)


def test_a_server_takes_released_files_and_every_choice_of_a_link(server):
    assert server.poll() is None and listens(server.port), server.log.read_text(errors="replace")


def number(text):
    plain = text.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-", "≈,"))
    return float(re.search(r"-?[\d.]+(e-?\d+)?", plain.replace("×10", "e"))[0])


def look(port):
    """What the page shows for the saved file, the link of every field, and the lesson."""
    names = ["chromium", "chromium-browser", "google-chrome", "chrome"]
    path = os.environ.get("RBF_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    flags = ["--disable-gpu", "--disable-3d-apis", "--disable-background-networking"]
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=path, args=flags)
        except Error:
            if os.environ.get("CI"):
                raise
            return None

        def visit(query):
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.set_default_timeout(PATIENCE)
            page.goto(f"http://localhost:{port}/{query}")
            page.wait_for_function(
                "(d => d.frame > 0 && d.idle === 'true')(document.documentElement.dataset)"
            )
            return page

        def strip(page, names):
            return {n: number(page.locator(f".status .{n} .value").text_content()) for n in names}

        with visit("") as page:
            saved = strip(page, SAVED_FIGURES)
        with visit("?" + urlencode({"data": "none", **EVERY_FIELD, "no_such_field": "1"})) as page:
            # Once the bad field has gone, the address is the server's own.
            page.wait_for_function("!location.search.includes('no_such_field')")
            link, address = strip(page, LINK_FIGURES), dict(parse_qsl(urlsplit(page.url).query))
        with visit("?lesson=mine&step=1") as page:
            words = page.get_by_text(re.compile(r"default=.*gridded=", re.DOTALL))
            expect(words).to_contain_text(re.compile(r"gridded=[^;]*\d"), timeout=PATIENCE)
            lesson = {k: number(v) for k, v in re.findall(r"(\w+)=([^;]+);", words.text_content())}
        return saved, link, address, lesson


def test_the_page_opens_them_with_the_released_figures(server):
    assert server.poll() is None, server.log.read_text(errors="replace")
    # In a thread of its own, since other tests may have Playwright running in this one.
    with ThreadPoolExecutor(1) as pool:
        seen = pool.submit(look, server.port).result()
    if seen is None:
        pytest.skip("There is no browser. Install Chromium, or name one in RBF_CHROMIUM.")
    saved, link, address, lesson = seen
    assert {name: address.get(name) for name in EVERY_FIELD} == EVERY_FIELD
    # The page prints three digits.
    assert saved == pytest.approx(SAVED_FIGURES, rel=0.01)
    assert link == pytest.approx(LINK_FIGURES, rel=0.01)
    assert lesson == pytest.approx(LESSON_FIGURES, rel=0.01)
