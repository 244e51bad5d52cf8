"""Colours for marks, and palettes for maps."""

from functools import cache

import colorcet
from bokeh import palettes

BLUE, ORANGE, GREEN, RED, GREY, INK = (
    "#2b8ce0",
    "#f08c1a",
    "#25a877",
    "#e5484d",
    "#8a94a3",
    "#1b2430",
)

CYAN, PURPLE = "#4fe3ff", "#a070e0"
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
def palette(name: str) -> list[str]:
    colours = _PALETTES[name]
    return list(getattr(palettes, colours, None) or colorcet.palette[colours])
