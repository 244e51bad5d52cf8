"""The HTML around the components."""

import base64
from functools import cache
from typing import Any

import panel as pn
from panel.io.resources import parse_template

from explorer.runtime import static


def template(cookie: str, **roots: Any) -> Any:
    """Return page.html with these components in it."""
    made = pn.Template(parse_template(static.read(__file__, "page.html")), items=roots)
    for name, value in {**_variables(), "cookie": cookie}.items():
        made.add_variable(name, value)
    return made


@cache
def _variables() -> dict[str, str]:
    logo = base64.b64encode(static.read(__file__, "logo.svg").encode()).decode()
    return {
        "app_favicon": f"data:image/svg+xml;base64,{logo}",
        "apple_icon": "",
        "style": static.read(__file__, "../theme.css", "page.css"),
        "script": static.read(__file__, "page.js", "reconnect.js"),
    }
