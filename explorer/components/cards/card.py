"""The frame around each view: title, switches, state, and the reason when there is no picture."""

from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from explorer.model.offers import with_offer
from explorer.model.results import Field, Notice, Progress
from explorer.runtime import static
from explorer.runtime.panel_patches import no_debounce
from explorer.state.scenario import FIELDS
from explorer.state.store import Store

_CARD = """
:host { position: relative; min-width: 0; min-height: 0 !important; border-radius: 8px;
    background: var(--mui-palette-background-paper); }
:host([large]) { grid-area: 1 / 1 / -1 / -1; z-index: 20; }"""
_STAGE = """
:host { position: absolute !important; inset: 34px 4px 4px; container-type: size;
    width: auto !important; height: auto !important; justify-content: center; }"""


class Chrome(JSComponent):
    """Lies over the plot. All text is set as text, never as markup."""

    key = param.String()
    large = param.Boolean(default=False)
    title = param.String()
    tip = param.String()
    choices = param.List(doc="[value, label] of each switch position.")
    choice = param.String()
    status = param.Dict(default={}, doc="caption, state, progress, work, message, remark, offer.")
    accepted = param.Integer(default=0)
    has_table = param.Boolean(default=False)
    wanted = param.Integer(default=0, doc="Counts requests for the table.")

    _esm = static.read(__file__, "../download.js", "../walk.js", "snapshot.js", "card.js")
    _stylesheets: ClassVar = [static.read(__file__, "card.css")]


class Card:
    """A view's frame. `switch` names a field, whose choices are offered beside the title."""

    def __init__(self, store: Store, name: str, title: str, tip: str, switch: str = "") -> None:
        self._store, self._changes = store, dict[str, Any]()
        labels = FIELDS[switch].labels(store.scenario) if switch else {}
        self._choices = [list(pair) for pair in labels.items()]
        self._chrome = chrome = no_debounce(
            Chrome(
                key=name,
                large=store.scenario.large == name,
                title=title,
                tip=tip,
                choices=self._choices,
                choice=getattr(store.scenario, switch) if switch else "",
                status={"state": "waiting", "message": "Computing…"},
                margin=0,
            )
        )
        # Plots are children of a plain layout: swapping those of a JSComponent is not reliable.
        self._stage = pn.Column(stylesheets=[_STAGE], margin=0)
        self.pane = pn.Column(
            chrome,
            self._stage,
            css_classes=["card", name],
            stylesheets=[f":host {{ grid-area: {name}; }}", _CARD],
            sizing_mode="stretch_both",
            margin=0,
        )
        self._status: dict[str, Any] = chrome.status
        self._progress: Progress | None = None
        self._plot: Any = None
        self._plots: list[Any] = []
        self._accept: Callable[[], None] = lambda: store.change(**self._changes)
        chrome.param.watch(lambda _: self._accept(), "accepted")
        chrome.param.watch(self._resize, "large")
        store.param.watch(self._follow, "scenario")
        if switch:
            chrome.param.watch(lambda event: store.change(**{switch: event.new}), "choice")
            store.param.watch(
                lambda event: chrome.param.update(choice=getattr(event.new, switch)), "scenario"
            )

    def present(
        self,
        plot: Any,
        caption: str = "",
        provisional: bool = False,
        doubtful: bool = False,
        progress: float = 1.0,
        offer: Notice | None = None,
    ) -> None:
        """Show `plot`, which has a `pane`, `set_type_scale`, and a `border` (empty for any shape).

        Its `frame` is what is sized and hidden: a Bokeh pane does not always pass that on.
        """
        self._plot = plot
        self._fit_plot()
        if plot not in self._plots:
            self._plots.append(plot)
            self._stage.append(plot.pane)
        for each in self._plots:
            each.frame.visible = each is plot
        state = "provisional" if provisional else "doubtful" if doubtful else "final"
        status = {"caption": caption, "state": state, "progress": progress}
        if offer:
            self._changes = offer.changes
            status |= {"remark": offer.message, "offer": offer.offer}
        self._set(status)

    def present_field(self, plot: Any, field: Field) -> None:
        self.present(plot, field.caption, field.provisional, field.doubtful, offer=field.offer)

    def show_progress(self, progress: Progress | None) -> None:
        """That of the work which the card is waiting for, if it is waiting."""
        self._progress = progress
        self._set(self._status)

    def offer_choices(self, offered: bool) -> None:
        self._chrome.choices = self._choices if offered else []

    def offer_table(self, name: str, text: Callable[[], str]) -> None:
        """Add a button that downloads `text()` as a file of that name."""
        chrome = self._chrome
        chrome.has_table = True
        chrome.param.watch(lambda _: chrome._send_msg({"name": name, "text": text()}), "wanted")

    def on_offer(self, action: Callable[[], None]) -> None:
        """Do this when a notice's offer is taken, instead of making its changes."""
        self._accept = action

    def explain(self, notice: Notice) -> None:
        notice = with_offer(notice, self._store.scenario)
        self._changes = notice.changes
        state = "waiting" if notice.provisional else "refused"
        self._set({"state": state, "message": notice.message, "offer": notice.offer})

    def _resize(self, event: Any) -> None:
        if event.new != (self._store.scenario.large == self._chrome.key):
            self._store.change(large=self._chrome.key if event.new else "")

    def _follow(self, event: Any) -> None:
        self._chrome.large = event.new.large == self._chrome.key
        if self._plot and event.new.present != event.old.present:
            self._fit_plot()

    def _fit_plot(self) -> None:
        self._plot.set_type_scale(self._store.type_scale)
        frame = self._plot.frame
        if (styles := {**frame.styles, **_size(self._plot.border)}) != frame.styles:
            frame.styles = styles

    def _set(self, status: dict[str, Any]) -> None:
        self._status, progress = status, self._progress
        if progress and status["state"] in ("provisional", "waiting"):
            status = {**status, "progress": progress.share, "work": [progress.done, progress.left]}
        if status != self._chrome.status:
            self._chrome.status = status


def _size(border: tuple[float, ...]) -> dict[str, str]:
    """The largest size at which a plot's frame, inside its borders, has the right aspect."""
    if not border:
        return {"width": "100cqw", "height": "100cqh", "flex": "none"}
    across, up, aspect = border
    frame = f"min((100cqw - {across}px) / {aspect}, 100cqh - {up}px)"
    return {
        "width": f"calc({frame} * {aspect} + {across}px)",
        "height": f"calc({frame} + {up}px)",
        "flex": "none",
        "align-self": "center",
    }
