from typing import Any, ClassVar

from explorer.state.declaration import TabSettings, declare
from explorer.state.groups import DISPLAY, FIT
from explorer.state.views import OF_FIT, ViewSpec

_CLASSICAL = {
    1: {"polynomial": "Polynomial", "spline": "Natural cubic spline"},
    2: {"linear": "Linear triangulation", "cubic": "Cubic triangulation"},
}


def left_sides(scenario: Any) -> dict[str, str]:
    """List what the present fit can be compared with. A classical method needs a test function."""
    return {"none": "The pinned scenario", **({} if scenario.data else _CLASSICAL[scenario.dim])}


class Settings(TabSettings):
    title = "Compare"
    views: ClassVar = {
        "pinned": ViewSpec(("pinned", "classical")),
        "present": OF_FIT,
        "pinned_error": ViewSpec(("pinned", "classical")),
        "present_error": OF_FIT,
        "figures": ViewSpec((FIT, "pinned", "classical")),
    }

    classical: str = declare(
        "none",
        affects=DISPLAY,
        choices=left_sides,
        reset_by=("data", "dim"),
        label="Compare with",
        tip="A classical method uses the present nodes and values. The cubic triangulation is "
        "Clough and Tocher's.",
    )
