"""Pictures and animations of the page's views, made in a worker."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from explorer.animation import animation
from explorer.components.cards.card import Card
from explorer.components.plots.capture import drawing_of
from explorer.components.plots.data_plot import DataPlots
from explorer.model.data_map import DataMap
from explorer.model.export import Download
from explorer.model.results import Notice
from explorer.printing.captions import NOISE, marks_words, sentence
from explorer.printing.picture import picture
from explorer.runtime.background_task import BackgroundTask
from explorer.state.scenario import Scenario
from explorer.state.store import Store


def offer_pictures(
    store: Store, deliver: Callable[[Download | Notice | None], None], first: Callable[[], Card]
) -> None:
    """Call this before any card is made. `first` gives the one that an animation shows."""
    pictures, animations = (BackgroundTask(store, job, deliver) for job in (picture, animation))

    def save_picture(card: Card, suffix: str) -> None:
        drawing = drawing_of(card.plot, _camera(card))
        pictures.start((drawing, store.scenario, card.title, card.caption, card.state, suffix))

    def save_sweep(scenarios: tuple[Scenario, ...]) -> None:
        animations.start((scenarios, first().name, _camera(first())))

    store.param.update(deliver=deliver, save_picture=save_picture, save_sweep=save_sweep)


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
