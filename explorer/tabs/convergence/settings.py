from explorer.errors import FieldError
from explorer.state.declaration import TabSettings, declare, one_of
from explorer.state.groups import DISPLAY, FIT, Group
from explorer.state.readers import each
from rbfcore.kernels import KERNELS
from rbfcore.points import DISTRIBUTIONS

CONVERGENCE = Group(FIT)

VERSUS = {
    **{name: kind.label for name, kind in KERNELS.items()},
    **{name: f"{label} nodes" for name, (label, _) in DISTRIBUTIONS.items() if name != "simplex"},
}
MAX_VERSUS = 4


def _check_versus(scenario: object, names: tuple[str, ...]) -> tuple[str, ...]:
    for name in names:
        one_of("versus", name, VERSUS)
    if len(names) > MAX_VERSUS:
        raise FieldError(f"versus takes up to {MAX_VERSUS} names.")
    return names


class Settings(TabSettings):
    title = "Convergence"
    views = "errors", "conditions", "table", "rates"

    versus: tuple[str, ...] = declare(
        (),
        affects=CONVERGENCE,
        check=_check_versus,
        reader=each(str),
        label="Compare with",
        tip="Further kernels or distributions.",
    )
    stationary: bool = declare(
        False, affects=CONVERGENCE, choices={False: "ε fixed", True: "Stationary"}
    )
    axis: str = declare("n", affects=DISPLAY, choices={"n": "Against N", "fill": "Against h"})
