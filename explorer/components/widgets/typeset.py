"""Typeset mathematics that needs neither the network nor a mathematics font."""

from functools import cache

from panel.io.resources import DIST_DIR

# KaTeX's MathML loses its root signs where no mathematics font is installed, and its HTML draws
# them itself. Panel ships the styles for that, but not KaTeX's own fonts.
_OVERRIDES = """
span.katex-html { display: inline; }
.katex, .katex * { font-family: Cambria, "Times New Roman", "Liberation Serif", serif !important; }
"""


@cache
def katex_styles() -> tuple[str, str]:
    css = next(DIST_DIR.glob("bundled/katex/*/dist/katex.min.css")).read_text(encoding="utf-8")
    return css[css.index(".katex{") :], _OVERRIDES
