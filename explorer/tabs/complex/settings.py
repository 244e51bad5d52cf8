from dataclasses import replace
from typing import ClassVar

from explorer.state.declaration import TabSettings, declare
from explorer.state.groups import CONTOUR, DISPLAY, PROBE, VALUES, Group
from explorer.state.views import OF_PLANE, PLANE_NEEDS, ViewSpec

PADE = Group(CONTOUR, VALUES)
_AT_PROBE = ViewSpec((VALUES, PROBE))


class Settings(TabSettings):
    title = "Complex ε"
    views: ClassVar = {
        "plane": replace(OF_PLANE, switch="layer", modes={"size": _AT_PROBE, "phase": _AT_PROBE}),
        "functions": ViewSpec((CONTOUR, VALUES, PROBE), PLANE_NEEDS),
        "decay": ViewSpec(
            (CONTOUR, VALUES), PLANE_NEEDS, switch="series", modes={"pade": ViewSpec((PADE,))}
        ),
        "poles": OF_PLANE,
    }
    before = "probe"

    layer: str = declare(
        "condition",
        affects=DISPLAY,
        choices={"condition": "Condition", "size": "|s(x₀, ε)|", "phase": "Phase"},
    )
    series: str = declare(
        "laurent", affects=DISPLAY, choices={"laurent": "Laurent", "pade": "Padé"}
    )
    samples: str = declare(
        "auto",
        affects=PADE,
        choices={"auto": "Automatic", **{str(2**k): str(2**k) for k in range(5, 12)}},
        label="Samples",
        tip="How many points of the contour the rational function is made from.",
    )
