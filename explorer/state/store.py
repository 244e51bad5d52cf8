"""The state of one browser tab."""

from typing import Any
from urllib.parse import parse_qsl, urlencode

import param

from explorer.data.dataset import Dataset
from explorer.state import links
from explorer.state.config import AppConfig, at_step, from_request, to_link
from explorer.state.edits import NodeEdits
from explorer.state.groups import FIT
from explorer.state.kept import Kept
from explorer.state.lesson import Step
from explorer.state.scenario import Scenario, fields_in
from explorer.tabs import TABS


class Store(param.Parameterized):
    """Controls and clicks change the scenario here, and everything else follows from it."""

    scenario = param.ClassSelector(class_=Scenario, default=Scenario(), instantiate=False)
    held = param.Boolean(default=False, doc="A slider is moving, so this scenario will not last.")
    editing = param.Boolean(default=False, doc="Clicks and drags on the maps edit the nodes.")

    notices = param.List(doc="What the banner says.")
    config = param.ClassSelector(class_=AppConfig, instantiate=False)
    kept = param.ClassSelector(class_=Kept, instantiate=False)
    cards = param.Dict(default={}, doc="By name; of two tabs, those of the one built later.")

    add_feeds = param.Callable(default=lambda *feeds: None, doc="Hands feeds to the engine.")
    download = param.Callable(default=None, doc="Takes a job that yields a file, and its argument.")
    save_picture = param.Callable(default=None, doc="Takes a card and a suffix.")
    save_sweep = param.Callable(default=None, doc="Takes the scenarios of an animation.")

    def __init__(self, config: AppConfig, scenario: Scenario, kept: Kept | None = None) -> None:
        super().__init__(config=config, scenario=scenario, kept=kept or Kept())
        self.edits = NodeEdits()
        self._unmet: dict[str, str] = {}
        """These are the fields of an address whose data are missing."""
        self._without_data: Scenario | None = None
        self.param.watch(lambda event: self.kept.remember(event.new), "scenario")

    @property
    def type_scale(self) -> float:
        return 1.35 if self.scenario.present else 1.0

    def step_of(self, scenario: Scenario) -> Step | None:
        lesson = self.config.lessons.get(scenario.lesson)
        return lesson.steps[scenario.step - 1] if lesson else None

    def may_show(self, scenario: Scenario, tab: str, *cards: str) -> bool:
        """Tell whether one of these cards may be in sight. The others need no computing."""
        if scenario.tab != tab:
            return False
        if scenario.large in TABS[tab].views:
            return scenario.large in cards
        step = self.step_of(scenario) if scenario.present else None
        named = set(step.views if step else ()) & set(TABS[tab].views)
        return not named or not named.isdisjoint(cards)

    def open_step(self, lesson: str, step: int) -> None:
        self.param.update(editing=False, notices=[])
        self.scenario = at_step(self.config, self.scenario, lesson, step)

    def open_address(self, query: str) -> None:
        pairs = parse_qsl(query.removeprefix("?"), keep_blank_values=True, errors="replace")
        fields = links.our_fields(pairs)
        scenario, notices = from_request(self.config, pairs, self.kept.parts)
        unmet = fields.get("without") == "data" and not scenario.data
        self._unmet, self._without_data = fields if unmet else {}, scenario.only(FIT)
        self.param.update(scenario=scenario, notices=notices, held=False)

    def link(self) -> links.Link:
        """Return the present address. What it leaves out is kept for this visitor."""
        link = to_link(self.config, self.scenario)
        if link.warning:
            self.kept.add(links.parts_of(self.scenario))
        if self._unmet and self.scenario.only(FIT) == self._without_data:
            # Until the file is opened, a reload should lose none of its settings.
            tab = {"tab": self.scenario.tab} if self.scenario.tab != Scenario.tab else {}
            fields = {k: text for k, text in self._unmet.items() if k != "tab"} | tab
            return link._replace(query=urlencode(fields, safe=",;"))
        return link

    def open_data(self, data: Dataset) -> None:
        """Open data with their last settings, or the address's if it names the same columns."""
        digest, unmet = links.digest_of(data), self._unmet
        if self.kept.fit and self.kept.fit.data == data:
            self.back_to_data()
        elif unmet and unmet.get("digest", digest).startswith(digest[: links.NAMES_DIGITS]):
            self.kept.add({digest: data})
            self.open_address(urlencode({**unmet, "digest": digest, "tab": self.scenario.tab}))
        else:
            self.change(data=data, lesson="", step=1)

    def back_to_data(self) -> None:
        fit = {name: getattr(self.kept.fit, name) for name in fields_in(FIT, "probe")}
        self.change(**fit, lesson="", step=1)

    def toggle_presenting(self) -> None:
        self.change(present=not self.scenario.present)

    def change(self, **changes: Any) -> None:
        scenario = self.scenario.changed(**changes)
        if scenario != self.scenario:
            self.scenario = scenario

    def move(self, held: bool, /, **changes: Any) -> None:
        """Apply a control's change. A frame answers it even if it changes nothing."""
        scenario = self.scenario.changed(**changes)
        if (held, scenario) == (self.held, self.scenario):
            self.param.trigger("held")
        else:
            self.param.update(held=held, scenario=scenario)
