"""All the controls of a form are one component, made of the browser's own inputs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import param

from explorer.components.messenger import Messenger
from explorer.components.widgets.typeset import katex_styles
from explorer.runtime import static
from explorer.state.scenario import Scenario


class Controls(Messenger):
    """The browser's half of a form. One component for each control would open too slowly."""

    items = param.List(doc="How each control that is shown looks.")
    values = param.Dict(default={}, doc='By id; "answered" counts the requests that they reflect.')
    inline = param.Boolean(default=False, doc="In a row, as a toolbar.")

    _esm = static.read(
        __file__, "../dom.js", "../tips.js", "throttle.js", "slider.js", "inputs.js", "controls.js"
    )
    _stylesheets: ClassVar = [*katex_styles(), static.read(__file__, "../tips.css", "controls.css")]


@dataclass(eq=False)
class Control:
    """The server's half of one control."""

    kind: str
    """The name of the function in inputs.js that makes it."""
    field: str
    visible: Callable[[Scenario], Any]
    describe: Callable[[Scenario], dict[str, Any]]
    read: Callable[[Scenario], Any] = lambda s: None
    write: Callable[[Scenario, Any], dict[str, Any] | None] = lambda s, value: None
    """It turns what the browser sent into changes of the scenario."""
    differs: Callable[[Scenario], Any] | None = None
    """If this is set, the control is folded away, but shows by itself while this holds."""
    beside: bool = False
    """It shares its line with a neighbour."""
    mistake: tuple[str, str, Any] | None = None
    """What was typed, why it was refused, and the value that it failed to replace."""
    governor: str = ""
    """The field whose idleness hides it, if that is not its own."""

    def applies(self, scenario: Scenario, idle: frozenset[str]) -> bool:
        return (self.governor or self.field) not in idle and bool(self.visible(scenario))
