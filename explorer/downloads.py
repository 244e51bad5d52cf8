"""This module has the workers make pictures and animations of the page's views."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from explorer.animation import animation
from explorer.components.cards.card import Card
from explorer.drawing.captions import notes
from explorer.drawing.measurements import data_drawing
from explorer.drawing.words import NOISE, sentence
from explorer.model.measurements.data_map import DataMap
from explorer.printing.picture import picture
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs import caption_of


def offer_pictures(store: Store, first: Callable[[], Card]) -> None:
    """Let cards be saved. Call this before any is made. An animation shows the card `first()`."""

    def save_picture(card: Card, suffix: str) -> None:
        caption = caption_of(store.scenario, card.name)
        store.download(picture, (card.plot.drawing(), caption, card.caption, card.state, suffix))

    def save_sweep(scenarios: tuple[Scenario, ...]) -> None:
        store.download(animation, (scenarios, first().name, _camera(first())))

    store.param.update(save_picture=save_picture, save_sweep=save_sweep)


def _camera(card: Card) -> Any:
    return getattr(card.plot and card.plot.pane, "camera", None)


def map_file(found: DataMap, words: str, suffix: str) -> bytes:
    """Make the picture of `rbf-explorer fit`."""
    from explorer.printing.files import to_bytes

    drawing = data_drawing(found)
    caption = " ".join(filter(None, [words, sentence(found.field.caption), *notes(drawing)]))
    warning = NOISE if found.field.doubtful else ""
    drawing = replace(drawing, title=f"Fit of {found.label}", caption=caption, warning=warning)
    return to_bytes(drawing, suffix.lower())
