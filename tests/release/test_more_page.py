"""The link fields and the features of lesson files that the second release added."""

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

import pytest
from playwright.sync_api import Error, expect, sync_playwright

HERE = Path(__file__).parent
PATIENCE = 300_000

CHOICES = {
    "data": "tracks",
    "domain": "l_shape annulus",
    "nodes": "spread adaptive",
    "data=davis&transform": "none log sqrt",
    "kernel=wendland&scheme": "kernel mls multilevel",
    "basis": "surface translates",
    "bound": "power norm",
    "series": "laurent pade",
    "samples": "auto 32 64 128 256 512 1024 2048",
    **dict.fromkeys(["gradients", "distances", "pade", "further"], "0 1"),
    "data=davis&show": "fit std residuals",
    "data=davis&mask": "auto hull none",
    "data=davis&format": "csv asc nc",
    "data=davis&range": "700,900",
    "data=davis&cell": "0.5",
    "data=davis&extent": "0,6,0,6",
    "measure": "max rms point loocv power",
    "sizes": "3,5,17",
    "deltas": "one several",
    "space": "0 3 4 5 6",
    "profile": "profile fourier",
    "beside": "inverse_quadratic,gaussian",
    "translate": "one several spline",
    "against": "map epsilon n",
    "focus": "auto 3",
    "time": "0.08",
    "pinned.kernel=wendland&pinned.scheme": "mls multilevel",
    "pinned.gradients": "1",
    "pinned.data=davis&pinned.transform": "log",
}
VIEWS = {
    "overview": "surface error cardinal power plane",
    "shape": "errors choices trade luh terms",
    "complex": "plane functions decay poles",
    "convergence": "errors conditions table rates",
    "kernel": "profile translate lifted decay matrix eigenvalues",
    "compare": "pinned present pinned_error present_error figures",
    "equations": "solution error residual stencil eigenvalues heat",
    "data": "fit file ranking worst export",
}
OTHER_QUANTITIES = "autofit coverage equation_digits unstable_eigenvalues"
DAVIS, EQUATION = "data=davis&probe=3,3&", "tab=equations&n=25&"
# A quantity, a link, and what the release showed for them.
MEANINGS = {
    "mls": ("rms_error", "scheme=mls&kernel=wendland&epsilon=1.5&degree=1", 0.0916),
    "blank": ("blank_share", "scheme=mls&kernel=wendland&epsilon=5&degree=1", 0.12),
    "multilevel": ("rms_error", "scheme=multilevel&kernel=wendland&epsilon=0.7", 0.0163),
    "level": ("rms_error", "scheme=multilevel&kernel=wendland&epsilon=0.7&level=1", 0.0719),
    "gradients": ("rms_error", "gradients=1&n=15&epsilon=4", 0.0217),
    "l_shape": ("separation", "domain=l_shape&n=15", 0.0597),
    "annulus": ("separation", "domain=annulus&n=15", 0.119),
    "adaptive": ("max_error", "nodes=adaptive&n=12", 0.331),
    "held_out": ("held_out", DAVIS, 22.3),
    "transform": ("held_out", DAVIS + "transform=log&kernel=gaussian&epsilon=0.4", 275),
    "anisotropy": ("held_out", DAVIS + "anisotropy=1,4", 27.2),
    "block": ("value", DAVIS + "block=3,3", 819),
    "overshoot": ("overshoot", "dim=1&function=jump&n=12", 1.44),
    "jump": ("error_beside_jump", "dim=1&function=jump&n=12", 1.49),
    "coefficient": ("coefficient", "n=12", 18.1),
    "share": ("norm_share", "n=12&kernel=gaussian&epsilon=5", 0.823),
    "poisson": ("equation_error", EQUATION, 0.151),
    "symmetric": ("equation_error", EQUATION + "form=symmetric", 0.133),
    "helmholtz": ("equation_error", EQUATION + "equation=helmholtz&wavenumber=3", 0.23),
    "convection": ("equation_error", EQUATION + "equation=convection&velocity=4", 0.151),
    "differences": ("equation_error", EQUATION + "form=fd&neighbors=12", 0.16),
    "stencil": ("stencil_weight", EQUATION + "form=fd&neighbors=5&nodes=uniform&epsilon=0", -4),
    "typed": ("stencil_weight", EQUATION + "given=typed&source=x&boundary=y&focus=3", -3.78),
}


def figure(name, quantity, link, key="figures"):
    return f'{key}.{name} = {{ quantity = "{quantity}", with = "{link.strip("&")}" }}'


def lesson():
    """The first step shows the meanings. The server checks the others as it starts."""
    text = " ".join(f"{name}={{{name}}};" for name in MEANINGS)
    lines = ['title = "More"', 'group = "Mine"', "[[step]]", 'title = "One"', f'text = "{text}"']
    lines += [figure(name, quantity, link) for name, (quantity, link, _) in MEANINGS.items()]
    lines += ["[[step]]", 'title = "Choices"', 'text = "All."', 'try = "Drag N."']
    lines += ['try_claims = ["more > f0"]', figure("more", "n", "n=99", "tried")]
    links = [f"{name}={value}" for name, values in CHOICES.items() for value in values.split()]
    lines += [figure(f"f{number}", "n", link) for number, link in enumerate(links)]
    lines += [figure(name, name, DAVIS) for name in OTHER_QUANTITIES.split()]
    for tab, views in VIEWS.items():
        for view in views.split():
            lines += ["[[step]]", 'title = "View"', 'text = "One."', f'views = ["{view}"]']
            lines.append(f'link = "tab={tab}&large={view}"')
    controls = ["scheme", "level", "gradients", "equation", "form", "neighbors", "points"]
    return "\n".join([*lines, f"controls = {json.dumps(controls)}"])


def listens(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def port(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (tmp_path / "more.toml").write_text(lesson(), encoding="utf-8")
    command = [sys.executable, "-m", "explorer", "serve", "--lessons", tmp_path / "more.toml"]
    command += ["--address", "127.0.0.1", "--port", str(port), "--no-show"]
    command += ["--allow-origin", f"localhost:{port}"]
    with open(tmp_path / "log", "wb") as log:
        process = subprocess.Popen(command, cwd=HERE.parents[1], stdout=log, stderr=log)
    try:
        for _ in range(PATIENCE // 100):
            if process.poll() is not None or listens(port):
                break
            time.sleep(0.1)
        assert listens(port), (tmp_path / "log").read_text(errors="replace")
        yield port
    finally:
        process.terminate()
        process.wait(60)


def number(text):
    plain = text.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-", "≈,"))
    return float(re.search(r"-?[\d.]+(e-?\d+)?", plain.replace("×10", "e"))[0])


def look(port):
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
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(f"http://localhost:{port}/?lesson=more&step=1", timeout=PATIENCE)
        words = page.get_by_text(re.compile(r"mls=.*typed=", re.DOTALL))
        expect(words).to_contain_text(re.compile(r"typed=[^;]*\d"), timeout=PATIENCE)
        return {k: number(v) for k, v in re.findall(r"(\w+)=([^;]+);", words.text_content())}


def test_a_server_takes_every_new_choice_and_the_fields_keep_their_meanings(port):
    # In a thread of its own, since other tests may have Playwright running in this one.
    with ThreadPoolExecutor(1) as pool:
        seen = pool.submit(look, port).result()
    if seen is None:
        pytest.skip("There is no browser. Install Chromium, or name one in RBF_CHROMIUM.")
    # The page prints three digits.
    assert seen == pytest.approx({name: each[2] for name, each in MEANINGS.items()}, rel=0.01)
