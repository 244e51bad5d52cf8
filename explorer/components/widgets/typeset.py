"""Typeset mathematics that needs neither the network nor a mathematics font."""

from functools import cache
from typing import Any

import panel as pn
from panel.io.resources import DIST_DIR

# Panel shows KaTeX's MathML, which loses its root signs where no mathematics font is installed.
# KaTeX's HTML draws them itself. Panel ships the styles for that, but not KaTeX's own fonts.
_OVERRIDES = """
span.katex-html { display: inline; }
.katex, .katex * { font-family: Cambria, "Times New Roman", "Liberation Serif", serif !important; }
"""


@cache
def katex_styles() -> tuple[str, str]:
    css = next(DIST_DIR.glob("bundled/katex/*/dist/katex.min.css")).read_text(encoding="utf-8")
    return css[css.index(".katex{") :], _OVERRIDES


def formula_pane(**layout: Any) -> Any:
    """A pane for our own LaTeX, between dollar signs. It is not safe for a visitor's text."""
    return pn.pane.LaTeX(renderer="katex", stylesheets=list(katex_styles()), **layout)
