import math
from dataclasses import replace
from typing import ClassVar

from explorer.state.declaration import Slider, TabSettings, declare
from explorer.state.groups import DISPLAY, EQUATION, NODES
from explorer.state.readers import integer, optional
from explorer.state.views import OF_SOLUTION, Premise


class Settings(TabSettings):
    title = "Equations"
    strip = OF_SOLUTION
    views: ClassVar = {
        "solution": OF_SOLUTION,
        "error": replace(
            OF_SOLUTION, needs=(*OF_SOLUTION.needs, Premise.EXACT_SOLUTION), switch="against"
        ),
        "residual": OF_SOLUTION,
        "stencil": replace(OF_SOLUTION, honours=(EQUATION, "focus")),
        "eigenvalues": OF_SOLUTION,
        "heat": replace(OF_SOLUTION, honours=(EQUATION, "time")),
    }

    against: str = declare(
        "map",
        affects=DISPLAY,
        choices={"map": "Error", "epsilon": "Against ε", "n": "Against N"},
    )
    focus: int | None = declare(
        None, affects=DISPLAY, limits=(0, math.inf), reset_by=(NODES,), reader=optional(integer)
    )
    """The node whose stencil is shown. None stands for the node nearest the middle."""
    time: float = declare(
        0.2,
        affects=DISPLAY,
        limits=(0, 100),
        label="Time",
        tip="How long the heat equation has run, in units in which the slowest mode of a square "
        "of this area falls by a factor of e.",
        slider=Slider(0, 2, 0.01),
    )
