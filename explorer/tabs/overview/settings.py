import math

from explorer.state.declaration import TabSettings, declare
from explorer.state.groups import DISPLAY, FIT, NODES, Group
from explorer.state.readers import integer, optional

CARDINAL = Group(FIT)


class Settings(TabSettings):
    title = "Overview"
    views = "surface", "error", "cardinal", "power", "plane"
    before = "probe"

    colour: str = declare(
        "height", affects=DISPLAY, choices={"height": "Height", "error": "Error", "slope": "Slope"}
    )
    map: str = declare("error", affects=DISPLAY, choices={"error": "Error", "slope": "Slope"})
    node: int | None = declare(
        None, affects=CARDINAL, limits=(0, math.inf), reset_by=(NODES,), reader=optional(integer)
    )
    """Whose cardinal function is shown; None is the node nearest the middle."""
    basis: str = declare(
        "cardinal",
        affects=CARDINAL,
        choices={
            "cardinal": "Cardinal",
            "lebesgue": "Lebesgue",
            "surface": "In relief",
            "translates": "Translates",
        },
        folded=("surface", "translates"),
    )
    bound: str = declare(
        "power",
        affects=DISPLAY,
        choices={"power": "Power function", "norm": "Native norm"},
        folded=("norm",),
    )
