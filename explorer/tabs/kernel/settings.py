from explorer.state import checks
from explorer.state.choices import kernel_labels
from explorer.state.declaration import TabSettings, declare
from explorer.state.groups import DISPLAY
from explorer.state.readers import each

MAX_BESIDE = 4


class Settings(TabSettings):
    title = "Kernel"
    views = "profile", "translate", "lifted", "decay", "matrix", "eigenvalues"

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
