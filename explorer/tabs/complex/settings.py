from explorer.state.declaration import TabSettings, declare
from explorer.state.groups import DISPLAY


class Settings(TabSettings):
    title = "Complex ε"
    before = "probe"

    layer: str = declare(
        "condition",
        affects=DISPLAY,
        choices={"condition": "Condition", "size": "|s(x₀, ε)|", "phase": "Phase"},
    )
