from typing import ClassVar

from explorer.errors import FieldError
from explorer.state.choices import MAX_N, MIN_N
from explorer.state.declaration import Slider, TabSettings, declare
from explorer.state.groups import DISPLAY, FIT, PROBE, STUDY, VALUES, Group
from explorer.state.readers import each, optional, real
from explorer.state.views import CRITERIA_NEEDS, KIND_FIELDS, Ability, Premise, ViewSpec

LUH = Group(FIT)
SWEEP_NEEDS = Ability.STUDIES, Premise.SHAPE_PARAMETER
_OF_SYSTEM = ViewSpec(needs=(Ability.SYSTEM_OF_VALUES,))
# The curve is the theorem's. The verdict beside it says whether that covers the fit.
_BESIDE_THE_THEOREM = *KIND_FIELDS, "scale", "stencil", VALUES
MAX_SIZES = 5
MEASURES = {
    "max": "Max error",
    "rms": "RMS error",
    "point": "Error at x₀",
    "loocv": "Leave-one-out RMS",
    "power": "Power function",
}


def _check_sizes(scenario: object, sizes: tuple[float, ...]) -> tuple[float, ...]:
    if len(sizes) > MAX_SIZES or not all(MIN_N <= n <= MAX_N and n % 1 == 0 for n in sizes):
        raise FieldError(f"Give up to {MAX_SIZES} whole numbers between {MIN_N} and {MAX_N}.")
    return tuple(map(int, sizes))


class Settings(TabSettings):
    title = "Shape parameter"
    views: ClassVar = {
        "errors": ViewSpec(
            (STUDY, "sizes", "pade"),
            SWEEP_NEEDS,
            switch="measure",
            modes={"point": ViewSpec((PROBE,)), "loocv": _OF_SYSTEM, "power": _OF_SYSTEM},
        ),
        "choices": ViewSpec((STUDY,), CRITERIA_NEEDS),
        "trade": ViewSpec((STUDY,), SWEEP_NEEDS, ignores=(VALUES,)),
        "luh": ViewSpec((LUH,), ignores=_BESIDE_THE_THEOREM, switch="deltas"),
        "terms": ViewSpec((LUH,)),
    }

    measure: str = declare(
        "max",
        affects=DISPLAY,
        choices=MEASURES,
        label="Plot",
        tip="The true error, in one of three ways; or its estimate, or its bound.",
    )
    sizes: tuple[float, ...] = declare(
        (),
        affects=DISPLAY,
        check=_check_sizes,
        reader=each(real),
        label="Other N",
        tip="A curve for each of these numbers of nodes too.",
    )
    pade: bool = declare(False, affects=DISPLAY, choices={False: "Plain", True: "Contour-Padé"})
    deltas: str = declare(
        "one",
        affects=LUH,
        choices={"one": "Luh's MN curve", "several": "Several δ"},
        folded=("several",),
    )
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
