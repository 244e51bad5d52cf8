"""The edits of the nodes that Undo can take back."""

from collections import deque
from dataclasses import dataclass, replace
from typing import Any

from explorer.state.checks import Points
from explorer.state.scenario import Scenario

_MAX_EDITS = 100
_RESTORED = ("nodes", "points", "greedy_epsilon")


@dataclass(frozen=True)
class _Edit:
    number: int
    previous: int | None
    """The number of the edit whose result this one changed."""
    before: dict[str, Any]
    domain: str
    points: Points

    def led_to(self, scenario: Scenario) -> bool:
        return (self.domain, self.points) == (scenario.domain, scenario.points)


class NodeEdits:
    """Undo takes back the edit that led to the nodes on the screen, if there is one.

    An edit is found by its result. So Undo keeps step with Back and Forward, and is not offered
    once the nodes have changed in another way, as with the dimension.
    """

    def __init__(self) -> None:
        self._edits = deque[_Edit](maxlen=_MAX_EDITS)
        # Several edits may have one result, as when a node is added and deleted again.
        self._current: int | None = None

    def record(self, scenario: Scenario, points: Points, continued: bool = False) -> None:
        """Note that the scenario's nodes become `points`. A drag's later steps are `continued`."""
        last = self._leading_to(scenario)
        if continued and last and last is self._edits[-1]:
            self._edits[-1] = replace(last, points=points)
            return
        self._current = self._edits[-1].number + 1 if self._edits else 0
        before = {name: getattr(scenario, name) for name in _RESTORED}
        previous = last.number if last else None
        self._edits.append(_Edit(self._current, previous, before, scenario.domain, points))

    def can_undo(self, scenario: Scenario) -> bool:
        return self._leading_to(scenario) is not None

    def undo(self, scenario: Scenario) -> dict[str, Any]:
        """Return the changes that take back the last edit of these nodes."""
        edit = self._leading_to(scenario)
        if edit is None:
            return {}
        self._current = edit.previous
        return edit.before

    def _leading_to(self, scenario: Scenario) -> _Edit | None:
        found = [edit for edit in self._edits if edit.led_to(scenario)]
        if self._current is None and self._edits and self._is_start(scenario):
            return None
        current = [edit for edit in found if edit.number == self._current]
        return (current or found)[-1] if found else None

    def _is_start(self, scenario: Scenario) -> bool:
        """Tell whether a chain of edits began with these nodes."""
        starts = (edit.before["points"] for edit in self._edits if edit.previous is None)
        return scenario.points in starts
