"""Colours for marks, and palettes for maps."""

from functools import cache

BLUE, ORANGE, GREEN, RED = "#2b8ce0", "#f08c1a", "#25a877", "#e5484d"
CYAN, PURPLE = "#4fe3ff", "#a070e0"
WHITE, GREY, INK = "#ffffff", "#8a94a3", "#1b2430"
TEXT = "#7d889a"
"""Words inside a frame have this colour, which is legible in both themes."""
CLEAR = "#00000000"
SERIES = [BLUE, ORANGE, GREEN, RED, PURPLE, "#b08a50", "#e06fb4", "#3ec1cf"]

_PALETTES = {
    "height": "Viridis256",
    "error": "Inferno256",
    "power": "gouldian",
    "signed": "coolwarm",
    "condition": "Viridis256",
    "slope": "Plasma256",
    "phase": "CET_C2",
}


@cache
def palette(name: str) -> tuple[str, ...]:
    """List the colours for one kind of quantity, from its low end to its high end."""
    # These are slow to import, and a job that only prints a drawing does not need them.
    import colorcet
    from bokeh import palettes

    colours = _PALETTES[name]
    return tuple(getattr(palettes, colours, None) or colorcet.palette[colours])
