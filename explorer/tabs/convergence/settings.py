from dataclasses import replace
from typing import ClassVar

from explorer.state import checks
from explorer.state.declaration import TabSettings, declare
from explorer.state.groups import DISPLAY, FIT, Group
from explorer.state.readers import each
from explorer.state.views import Ability, Premise, ViewSpec
from rbfcore.toolkit.registries import DISTRIBUTIONS, KERNELS

CONVERGENCE = Group(FIT)
_IN_CUBE = ViewSpec(
    needs=(
        Ability.SYSTEM_OF_VALUES,
        Premise.FUNCTION_IN_ANY_DIMENSION,
        Premise.NODES_IN_ANY_DIMENSION,
    ),
    refuses=("scale", "stencil", "noise"),
    subject="A study in more dimensions",
)
STUDY_VIEW = ViewSpec(
    (CONVERGENCE,),
    (Premise.TEST_FUNCTION, Ability.STUDIES, Premise.REFINABLE_NODES),
    says={
        Premise.TEST_FUNCTION: (
            "Convergence is studied on a known function, which can be sampled anywhere."
        )
    },
    switch="space",
    modes=dict.fromkeys(range(3, 7), _IN_CUBE),
)
_PLOT = replace(STUDY_VIEW, honours=(CONVERGENCE, "axis"))

VERSUS = {
    **{name: kind.label for name, kind in KERNELS.items()},
    **{name: f"{label} nodes" for name, (label, _) in DISTRIBUTIONS.items() if name != "simplex"},
}
MAX_VERSUS = 4


class Settings(TabSettings):
    title = "Convergence"
    views: ClassVar = {
        "errors": _PLOT,
        "conditions": _PLOT,
        "table": STUDY_VIEW,
        "rates": STUDY_VIEW,
    }

    versus: tuple[str, ...] = declare(
        (),
        affects=CONVERGENCE,
        check=checks.few_of("versus", VERSUS, MAX_VERSUS),
        reader=each(str),
        label="Compare with",
        tip="Further kernels or distributions.",
    )
    stationary: bool = declare(
        False, affects=CONVERGENCE, choices={False: "ε fixed", True: "Stationary"}
    )
    further: bool = declare(
        False, affects=CONVERGENCE, choices={False: "Quick", True: "More nodes"}
    )
    space: int = declare(
        0,
        affects=CONVERGENCE,
        choices={0: "The domain", **{k: f"{k}D cube" for k in range(3, 7)}},
        label="In",
        tip="The present domain, or the unit cube of more dimensions.",
    )
    axis: str = declare("n", affects=DISPLAY, choices={"n": "Against N", "fill": "Against h"})
