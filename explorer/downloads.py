"""Pictures and animations of the page's views, made in a worker."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from explorer.animation import animation
from explorer.components.cards.card import Card
from explorer.components.plots.capture import drawing_of
from explorer.components.plots.data_plot import DataPlots
from explorer.model.data_map import DataMap
from explorer.printing.captions import NOISE, marks_words, sentence
from explorer.printing.picture import picture
from explorer.state.scenario import Scenario
from explorer.state.store import Store


def offer_pictures(store: Store, first: Callable[[], Card]) -> None:
    """Let cards be saved. Call this before any is made. An animation shows the card `first()`."""

    def save_picture(card: Card, suffix: str) -> None:
        drawing = drawing_of(card.plot, _camera(card))
        request = drawing, store.scenario, card.title, card.caption, card.state, suffix
        store.download(picture, request)

    def save_sweep(scenarios: tuple[Scenario, ...]) -> None:
        store.download(animation, (scenarios, first().name, _camera(first())))

    store.param.update(save_picture=save_picture, save_sweep=save_sweep)


def _camera(card: Card) -> Any:
    return getattr(card.plot and card.plot.pane, "camera", None)


def map_file(found: DataMap, words: str, suffix: str) -> bytes:
    """The picture of `rbf-explorer fit`."""
    from explorer.printing.files import to_bytes

    drawing = drawing_of(DataPlots().draw(found))
    caption = " ".join(filter(None, [words, sentence(found.field.caption), *marks_words(drawing)]))
    warning = NOISE * found.field.doubtful
    drawing = replace(drawing, title=f"Fit of {found.label}", caption=caption, warning=warning)
    return to_bytes(drawing, suffix.lower())
