from typing import ClassVar

from explorer.state import checks
from explorer.state.choices import kernel_labels
from explorer.state.declaration import TabSettings, declare
from explorer.state.groups import DISPLAY, PROBE, SOLVE, SYSTEM, VALUES
from explorer.state.readers import each
from explorer.state.views import KIND_FIELDS, Ability, Premise, ViewSpec

MAX_BESIDE = 4
# The values count too, since they may choose the smoothing.
_OF_MATRIX = ViewSpec((SOLVE,), (Ability.MATRIX,), ignores=(VALUES,))


class Settings(TabSettings):
    title = "Kernel"
    views: ClassVar = {
        "profile": ViewSpec(
            (SYSTEM, "epsilon", "beside"), ignores=(*KIND_FIELDS, "scale"), switch="profile"
        ),
        "translate": ViewSpec(
            (SYSTEM, "epsilon"),
            ignores=KIND_FIELDS,
            switch="translate",
            modes={
                "one": ViewSpec((PROBE,)),
                "spline": ViewSpec((PROBE,), (Ability.SYSTEM_OF_VALUES, Premise.POLYNOMIAL)),
            },
        ),
        "lifted": ViewSpec((SYSTEM,), ignores=(*KIND_FIELDS, "stencil")),
        "decay": ViewSpec((SYSTEM, "epsilon"), ignores=KIND_FIELDS),
        "matrix": _OF_MATRIX,
        "eigenvalues": _OF_MATRIX,
    }

    profile: str = declare(
        "profile",
        affects=DISPLAY,
        choices={"profile": "Profile", "fourier": "Fourier transform"},
        folded=("fourier",),
    )
    beside: tuple[str, ...] = declare(
        (),
        affects=DISPLAY,
        check=checks.few_of("beside", kernel_labels(), MAX_BESIDE),
        reader=each(str),
        label="Compare with",
        tip="Further kernels, with their usual options.",
    )
    translate: str = declare(
        "one",
        affects=DISPLAY,
        choices={"one": "One translate", "several": "Several", "spline": "B-spline on the nodes"},
        folded=("several", "spline"),
    )
