from explorer.state.declaration import TabSettings, declare
from explorer.state.groups import CONTOUR, DISPLAY, VALUES, Group

PADE = Group(CONTOUR, VALUES)


class Settings(TabSettings):
    title = "Complex ε"
    views = "plane", "functions", "decay", "poles"
    before = "probe"

    layer: str = declare(
        "condition",
        affects=DISPLAY,
        choices={"condition": "Condition", "size": "|s(x₀, ε)|", "phase": "Phase"},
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
