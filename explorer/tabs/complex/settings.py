import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ClassVar

from explorer.errors import FieldError
from explorer.state.declaration import TabSettings, declare
from explorer.state.groups import CONTOUR, DISPLAY, PLACE, PROBE, STUDY, SYSTEM, VALUES, Group
from explorer.state.readers import each, real
from explorer.state.views import OF_PLANE, PLANE_NEEDS, ViewSpec

PADE = Group(CONTOUR, VALUES)
POINT = Group(STUDY)
"""These determine the interpolant at a complex ε, or its residue."""
_AT_PROBE = ViewSpec((VALUES, PROBE))
_LAYERS: dict[object, ViewSpec] = {
    "largest": ViewSpec((VALUES,)),
    "size": _AT_PROBE,
    "phase": _AT_PROBE,
}


def _complex(field: str, may_be_zero: bool) -> Callable[[Any, Any], Any]:
    def check(scenario: Any, parts: tuple[float, ...]) -> tuple[float, ...]:
        if not parts:
            return ()
        if len(parts) != 2:
            raise FieldError(f"{field} must be two numbers: the real and the imaginary part.")
        if not (1e-12 <= math.hypot(*parts) <= 1e12 or (may_be_zero and not any(parts))):
            raise FieldError(f"{field} must be between 1e-12 and 1e12 in size.")
        return parts

    return check


class Settings(TabSettings):
    title = "Complex ε"
    views: ClassVar = {
        "plane": replace(OF_PLANE, switch="layer", modes=_LAYERS),
        "point": ViewSpec((POINT, "slice"), PLANE_NEEDS, switch="part"),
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
        choices={
            "condition": "Condition",
            "largest": "max |s|",
            "size": "|s(x₀, ε)|",
            "phase": "Phase",
        },
    )
    at: tuple[float, ...] = declare(
        (),
        affects=POINT,
        check=_complex("at", may_be_zero=True),
        reset_by=(PLACE,),
        reader=each(real),
        label="Re ε, Im ε",
        tip="The complex ε at which the interpolant is drawn. You can also drag it in the plane.",
    )
    pole: tuple[float, ...] = declare(
        (),
        affects=POINT,
        check=_complex("pole", may_be_zero=False),
        reset_by=(SYSTEM, "at"),
        reader=each(real),
    )
    """This is the pole whose residue is drawn in place of the interpolant."""
    part: str = declare(
        "real", affects=DISPLAY, choices={"real": "Re", "imaginary": "Im", "size": "Size"}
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
