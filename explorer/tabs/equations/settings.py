import math

from explorer.state.declaration import Slider, TabSettings, declare
from explorer.state.groups import DISPLAY, NODES
from explorer.state.readers import integer, optional


class Settings(TabSettings):
    title = "Equations"
    views = "solution", "error", "residual", "stencil", "eigenvalues", "heat"

    against: str = declare(
        "map",
        affects=DISPLAY,
        choices={"map": "Error", "epsilon": "Against ε", "n": "Against N"},
    )
    focus: int | None = declare(
        None, affects=DISPLAY, limits=(0, math.inf), reset_by=(NODES,), reader=optional(integer)
    )
    """Whose stencil is shown; None is the node nearest the middle."""
    time: float = declare(
        0.2,
        affects=DISPLAY,
        limits=(0, 100),
        label="Time",
        tip="How long the heat equation has run, in units in which the slowest mode of a square "
        "of this area falls by a factor of e.",
        slider=Slider(0, 2, 0.01),
    )
