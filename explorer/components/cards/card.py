"""The frame around each view: title, switches, state, and the reason when there is no picture."""

from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param

from explorer.components.messenger import Messenger
from explorer.model.needs import idle_fields
from explorer.model.offers import with_offer
from explorer.model.results import Field, Notice, Progress
from explorer.runtime import static
from explorer.state.scenario import FIELDS
from explorer.state.store import Store
from explorer.wording import for_page

# card.js sets --head to the height of the heading.
_STAGE = """
:host { position: absolute !important; inset: var(--head, 34px) 4px 4px; container-type: size;
    width: auto !important; height: auto !important; justify-content: center; }"""
_FRAME = """
:host { position: relative; min-width: 0; min-height: 0 !important; border-radius: 8px;
    background: var(--paper); }
:host(.first) { order: -1; }
:host(.off) { display: none !important; }
@media (max-width: 1040px), (max-height: 540px) {
    :host(:not(.first)) { display: none !important; } }"""


class Chrome(Messenger):
    """The heading and the notices that lie over a plot. Text is never set as markup."""

    large = param.Boolean(default=False)
    title = param.String()
    tip = param.String()
    choices = param.List(doc="[value, label] of each switch position.")
    choice = param.String()
    status = param.Dict(default={}, doc="caption, state, progress, work, message, remark, offer.")
    has_table = param.Boolean(default=False)
    has_picture = param.Boolean(default=False)

    _esm = static.read(
        __file__, "../dom.js", "../tips.js", "../menu.js", "../download.js", "card.js"
    )
    _stylesheets: ClassVar = [static.read(__file__, "../tips.css", "../menu.css", "card.css")]


class Frame:
    """A place on a tab's grid."""

    def __init__(self, name: str, title: str, *children: Any, css: str = "") -> None:
        self.name, self.label, self.applies = name, title, True
        self.on_change: Callable[[], None] = lambda: None
        """It is called when `label` or `applies` has changed."""
        self.pane = pn.Column(
            *children,
            css_classes=["card", name],
            stylesheets=[f":host {{ grid-area: {name}; }}{_FRAME}{css}"],
            sizing_mode="stretch_both",
            margin=0,
        )


class Card(Frame):
    """A view's frame. `switch` names a field, whose choices are offered beside the title."""

    def __init__(self, store: Store, name: str, title: str, tip: str, switch: str = "") -> None:
        self._store, self._switch, self._changes = store, switch, dict[str, Any]()
        labels = FIELDS[switch].labels(store.scenario) if switch else {}
        self._choices = [list(pair) for pair in labels.items()]
        self._folded = FIELDS[switch].folded if switch else ()
        self._title, self._offered, self._is_idle = title, True, False
        self._status: dict[str, Any] = {"state": "waiting", "message": "Computing…"}
        self._chrome = Chrome(
            title=title,
            tip=tip,
            choices=self._choices,
            status=self._status,
            has_picture=bool(store.save_picture),
            margin=0,
        ).listen(self._receive)
        # Plots are children of a plain layout: swapping those of a JSComponent is not reliable.
        self._stage = pn.Column(stylesheets=[_STAGE], margin=0)
        super().__init__(name, title, self._chrome, self._stage)
        self._progress: Progress | None = None
        self._plot: Any = None
        self._plots: list[Any] = []
        self._table: tuple[str, Callable[[], str]] = "", str
        self._accept: Callable[[], None] = lambda: store.change(**self._changes)
        self._display: tuple[Any, ...] = ()
        store.cards[name] = self
        store.param.watch(self._follow, "scenario")
        self._follow()

    @property
    def title(self) -> str:
        """The card's title, with the position of its switch."""
        chosen = dict(self._chrome.choices).get(self._chrome.choice, "")
        return ": ".join(part for part in (self._chrome.title, chosen) if part)

    @property
    def caption(self) -> str:
        return self._status.get("caption", "")

    @property
    def message(self) -> str:
        """The reason why there is no picture."""
        return self._status.get("message", "")

    @property
    def state(self) -> str:
        return self._status["state"]

    @property
    def plot(self) -> Any:
        return None if self.state in ("waiting", "refused", "inviting") else self._plot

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
            if each.frame.visible != (each is plot):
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
        """Show the progress of the work that the card is waiting for, if it is waiting."""
        self._progress = progress
        self._set(self._status)

    def rename(self, title: str) -> None:
        if title != self._title:
            self.label = self._title = self._chrome.title = title
            self.on_change()

    def offer_choices(self, offered: bool) -> None:
        self._offered, chrome = offered, self._chrome
        shown = [pair for pair in self._choices if offered and self._is_listed(pair[0])]
        # A switch with one position is a title.
        title = shown.pop()[1] if len(shown) == 1 and not self._title else self._title
        if (shown, title) != (chrome.choices, chrome.title):
            chrome.param.update(choices=shown, title=title)

    def _is_listed(self, choice: str) -> bool:
        if self._is_idle:
            return choice == self._chrome.choice and not self._title
        return self._chrome.large or choice == self._chrome.choice or choice not in self._folded

    def offer_table(self, name: str, text: Callable[[], str]) -> None:
        """Let `text()` be downloaded as a file of that name; without a name, nothing."""
        self._table, self._chrome.has_table = (name, text), bool(name)

    def on_offer(self, action: Callable[[], None]) -> None:
        """Do this when a notice's offer is taken, instead of making its changes."""
        self._accept = action

    def explain(self, notice: Notice) -> None:
        notice = with_offer(notice, self._store.scenario)
        self._changes = notice.changes
        state = "waiting" if notice.provisional else "refused"
        self._set({"state": state, "message": notice.message, "offer": notice.offer})

    def invite(self, message: str, offer: str) -> None:
        """Say what pressing the offer would show here."""
        self._set({"state": "inviting", "message": message, "offer": offer})

    def _receive(self, message: dict[str, Any]) -> None:
        store = self._store
        if "large" in message:
            store.change(large=self.name if message["large"] else "")
        elif "choice" in message:
            store.change(**{self._switch: message["choice"]})
        elif "accept" in message:
            self._accept()
        elif message["save"] == "csv":
            self._chrome.send_file(self._table[0], self._table[1]())
        elif self.plot:
            store.save_picture(self, message["save"])

    def _follow(self, *_: Any) -> None:
        scenario = self._store.scenario
        large, choice = scenario.large == self.name, getattr(scenario, self._switch, "")
        self._is_idle = self._switch in idle_fields(scenario)
        if self._display == (large, choice, scenario.present, self._is_idle):
            return
        self._display = large, choice, scenario.present, self._is_idle
        self._chrome.param.update(large=large, choice=choice)
        self.offer_choices(self._offered)
        self.label = self._chrome.title or self.title
        self.on_change()
        if self._plot:
            self._fit_plot()

    def _fit_plot(self) -> None:
        self._plot.set_type_scale(self._store.type_scale)
        frame = self._plot.frame
        if (styles := {**frame.styles, **_size(self._plot.border)}) != frame.styles:
            frame.styles = styles

    def _set(self, status: dict[str, Any]) -> None:
        status = {k: for_page(v) if isinstance(v, str) else v for k, v in status.items()}
        self._status, progress = status, self._progress
        if progress and status["state"] in ("provisional", "waiting"):
            status = {**status, "progress": progress.share, "work": [progress.done, progress.left]}
        # While it waits, nothing new is known.
        if status["state"] != "waiting" and self.applies == (status["state"] == "refused"):
            self.applies = not self.applies
            self.on_change()
        if status != self._chrome.status:
            self._chrome.status = status


def _size(border: tuple[float, ...]) -> dict[str, str]:
    """Return the largest size at which a plot's frame, inside its borders, keeps its aspect."""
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
