"""What a visitor sees of a tab and its sidebar, without a browser."""

import hashlib
from dataclasses import fields, is_dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from explorer.components.page.sidebar import sidebar
from explorer.components.widgets.controls import Controls
from explorer.headless import HeadlessTab
from explorer.model.results import Notice
from explorer.state.scenario import Scenario
from rbfcore.errors import RefusalError

_TEXTS = "x*x", "0.3", "1, 5", "5, 9", "0.2, 0.6, 0.2, 0.6", "0.2, 0.6, 0.2, 0.6, 0.2, 0.6"
# These are the corners of a fault.
_TEXTS += ("0.1,0.2 0.8,0.7",)


class Seen(NamedTuple):
    """One card."""

    state: str
    message: str
    way_out: dict
    picture: str
    """A digest of its numbers and words, without its caption."""
    caption: str


def digest(thing):
    return hashlib.sha256(repr(_plain(thing)).encode()).hexdigest()


def _plain(thing):
    if isinstance(thing, np.ndarray):
        # Single precision hides the last bits, so that only a real difference counts.
        return thing.astype(np.float32).tobytes() if thing.dtype == float else thing.tolist()
    if is_dataclass(thing):
        return [_plain(getattr(thing, each.name)) for each in fields(thing)]
    if isinstance(thing, dict):
        return _plain(list(thing.items()))
    if isinstance(thing, list | tuple):
        return [_plain(each) for each in thing]
    return np.float32(thing) if isinstance(thing, float) and abs(thing) < 1e38 else thing


class Visitor:
    def __init__(self, tab):
        self._tab = HeadlessTab(Scenario(tab=tab))
        self._store = self._tab.store
        self._store.download = lambda *_: None
        self._sidebar = sidebar(self._store)
        self._sidebar._handle_msg({"id": "fold", "value": True, "count": 0})
        self.cards = cache(self._cards)

    def _cards(self, scenario):
        self._tab.show(scenario)
        return {
            name: Seen(
                card.state,
                card.message,
                card._changes,
                digest(card.plot.drawing()) if card.plot else "",
                card.caption,
            )
            for name, card in self._store.cards.items()
        }

    def controls(self, scenario, skipped):
        """Return the controls in sight, each with scenarios that it can lead to.

        The sidebar's controls of the `skipped` fields are left out.
        """
        self._tab.show(scenario)
        forms = [self._sidebar, *self._tab.view.pane.select(Controls)]
        found = {
            (item["field"], item.get("label", "")): self._moved(scenario, form, item, value)
            for form in forms
            for item in form.items
            if not (form is self._sidebar and item["field"] in skipped)
            and (value := _other_values(item, form.values[item["id"]]))
        }
        for card in self._store.cards.values():
            if others := [k for k, _ in card._chrome.choices if k != card._chrome.choice]:
                found[card._switch, ""] = [scenario.changed(**{card._switch: k}) for k in others]
        return found

    def _moved(self, scenario, form, item, values):
        for value in values:
            self._store.scenario = scenario
            form._handle_msg({"id": item["id"], "value": value, "count": 0})
            if self._store.scenario != scenario:
                yield self._store.scenario


visitor_of = cache(Visitor)


def _other_values(item, present):
    if "groups" in item:
        return [label for _, labels in item["groups"] for label in labels if label != present]
    if "options" in item:
        return [[name] for name, _ in item["options"]]
    if "limits" in item:
        low, high, _ = item["limits"]
        near = [value for value in (1.5 * present, present / 2) if low <= value <= high]
        values = [*near, low, high]
        return [round(value) for value in values] if item["integer"] else values
    return _TEXTS if item["kind"] == "text" else []


def final(results):
    """Return the last of a computation's results, or its refusal."""
    try:
        *_, last = results()
    except RefusalError as error:
        return getattr(error, "notice", Notice(str(error), cause=type(error)))
    return last
