from explorer.state.declaration import Slider, TabSettings, declare
from explorer.state.groups import FIT, Group
from explorer.state.readers import optional, real

LUH = Group(FIT)


class Settings(TabSettings):
    title = "Shape parameter"
    views = "errors", "choices", "trade", "luh", "terms"

    beta: float | None = declare(
        None,
        affects=LUH,
        limits=(-20, 20),
        reset_by=("kernel",),
        reader=optional(real),
        label="β",
        tip="The kernel is (c² + r²)^(β/2). Until it is moved, β follows the kernel.",
        slider=Slider(-4, 7, 0.5),
    )
    sigma: float = declare(
        1.0,
        affects=LUH,
        limits=(1e-6, 1e6),
        label="σ",
        tip="A larger σ admits rougher functions.",
        slider=Slider(1e-3, 1e3, 0.05, log=True),
    )
    b0: float = declare(
        1.0,
        affects=LUH,
        limits=(1e-6, 1e6),
        label="b₀",
        tip="A free constant of the theorem.",
        slider=Slider(1e-3, 10, 0.05, log=True),
    )
    delta: float = declare(
        0.02,
        affects=LUH,
        limits=(1e-6, 1),
        label="δ",
        tip="The smaller, the higher the degree l.",
        slider=Slider(1e-4, 0.05, 0.02, log=True),
    )
