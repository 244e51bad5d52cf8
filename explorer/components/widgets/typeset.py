"""These styles typeset mathematics without the network or a mathematics font."""

from functools import cache

from explorer.runtime.compat.panel_styles import katex_stylesheet

# KaTeX's MathML loses its root signs where no mathematics font is installed, and its HTML draws
# them itself. Panel ships the styles for that, but not KaTeX's own fonts.
_OVERRIDES = """
span.katex-html { display: inline; }
.katex, .katex * { font-family: Cambria, "Times New Roman", "Liberation Serif", serif !important; }
"""


@cache
def katex_styles() -> tuple[str, str]:
    css = katex_stylesheet()
    return css[css.index(".katex{") :], _OVERRIDES
