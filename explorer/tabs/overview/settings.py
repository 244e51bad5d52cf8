import math
from typing import ClassVar

from explorer.state.declaration import TabSettings, declare
from explorer.state.groups import DISPLAY, FIT, NODES, PROBE, VALUES, Group
from explorer.state.readers import integer, optional
from explorer.state.views import OF_PLANE, Ability, Premise, ViewSpec

CARDINAL = Group(FIT)
_OF_NODES = ViewSpec(ignores=(VALUES,))


class Settings(TabSettings):
    title = "Overview"
    views: ClassVar = {
        "surface": ViewSpec((FIT, PROBE, "distances"), switch="colour"),
        "error": ViewSpec((FIT, PROBE, "distances"), switch="map"),
        "cardinal": ViewSpec(
            (CARDINAL,),
            switch="basis",
            modes={
                **dict.fromkeys(("cardinal", "lebesgue", "surface"), _OF_NODES),
                "translates": ViewSpec(needs=(Ability.TRANSLATES,)),
            },
        ),
        "power": ViewSpec(
            (FIT,),
            (Ability.POWER,),
            switch="bound",
            modes={
                "power": _OF_NODES,
                "norm": ViewSpec(needs=(Premise.TEST_FUNCTION, Ability.NORM)),
            },
        ),
        "plane": OF_PLANE,
    }
    before = "probe"

    colour: str = declare(
        "height", affects=DISPLAY, choices={"height": "Height", "error": "Error", "slope": "Slope"}
    )
    map: str = declare("error", affects=DISPLAY, choices={"error": "Error", "slope": "Slope"})
    node: int | None = declare(
        None, affects=CARDINAL, limits=(0, math.inf), reset_by=(NODES,), reader=optional(integer)
    )
    """This node's cardinal function is shown. None stands for the node nearest the middle."""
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
