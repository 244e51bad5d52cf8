"""The status strip."""

import math
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from explorer.model import source
from explorer.model.results import Notice, Progress
from explorer.model.surface import FEW_DIGITS, Figures, Surface
from explorer.notation import number
from explorer.runtime import static
from explorer.runtime.engine import Feed, progress_of
from explorer.state.choices import method_labels
from explorer.state.scenario import Scenario
from explorer.wording import for_page
from rbfcore.progress import plural

_TO_COME = "…"


class Strip(JSComponent):
    items = param.List(doc="name, label, value, tip and tone of each figure.")

    _esm = static.read(__file__, "../dom.js", "../tips.js", "status.js")
    _stylesheets: ClassVar = [static.read(__file__, "../tips.css", "status.css")]


class Status:
    def __init__(self) -> None:
        self.pane = Strip(sizing_mode="stretch_width", margin=0, css_classes=["status"])
        self.feed = Feed(source.key, self.show, source.quick, source.slow)
        """The interpolant or an equation's solution, which other views draw on too."""
        self.progress = progress_of([self.feed], self._show_progress)
        self._result: Surface | Notice | None = None
        self._progress: Progress | None = None

    def show(self, result: Surface | Notice) -> None:
        self._result, progress = result, self._progress
        if not isinstance(result, Notice):
            self.pane.items = items(result.figures, result.height.provisional, progress)
        elif result.provisional:
            more = f" {progress.done}, {progress.left}" if progress else ""
            self.pane.items = [_item("trust", "Working", result.message + more, "")]
        else:
            posed = isinstance(key := self.feed.current, Scenario) and source.is_equation(key)
            label = "No solution" if posed else "No interpolant"
            self.pane.items = [_item("trust", label, result.message, "", "refused")]

    def is_verifying(self) -> bool:
        result = self._result
        return bool(
            result and (result if isinstance(result, Notice) else result.height).provisional
        )

    def _show_progress(self, progress: Progress | None) -> None:
        self._progress = progress
        if self._result:
            self.show(self._result)


def items(
    figures: Figures, provisional: bool, progress: Progress | None = None
) -> list[dict[str, Any]]:
    tone = "provisional" if provisional else ""
    measured = f" of |s − f| on {figures.measured_on or 'a grid'}."
    names = "RMS error", "Max error"
    if figures.left_out:
        measured = " of the errors in predicting each site from the others."
        names = "Leave-one-out RMS", "Leave-one-out max"
    if figures.boundary:
        measured = measured.replace("s − f", "Lu − g" if figures.residuals else "u − f")
        names = ("RMS residual", "Max residual") if figures.residuals else names
    if figures.clustered:
        measured += " These sites are in tracks or clusters, where that flatters the fit."
    if figures.within_rounding:
        measured += " It is below what the digits vouch for, so it may be rounding."

    def error(value: float | None) -> str:
        return _TO_COME if value is None else "≈ " * figures.within_rounding + number(value)

    own = f"{tone} flattering" if figures.clustered else tone
    fill = "≥ " * (not figures.fill_exact) + number(figures.fill)
    return [
        _item(
            "n",
            "Nodes",
            f"{figures.n:,}",
            f"With the {figures.boundary} on the boundary."
            if figures.boundary
            else "The true number: grids snap to a size that fits.",
        ),
        *([_held_out(figures, tone)] if figures.clustered else []),
        _item("rms", names[0], error(figures.rms), "The root mean square" + measured, own),
        _item("max", names[1], error(figures.largest), "The largest value" + measured, own),
        _item("condition", "Condition number", *_condition(figures)),
        *(_item(label.lower().replace(" ", "-"), label, *rest) for label, *rest in figures.extras),
        _item("fill", "Fill distance", fill, "h: the radius of the largest hole."),
        _item(
            "separation",
            "Separation",
            number(figures.separation),
            "q: half the least distance between two nodes.",
        ),
        _badge(figures, provisional, progress),
    ]


def _held_out(figures: Figures, tone: str) -> dict[str, Any]:
    rms, how = figures.held_out or (None, "on held-out blocks")
    tip = f"The error to expect of the map: the root mean square of the errors {how}."
    return _item("held-out", "Held-out RMS", _TO_COME if rms is None else number(rms), tip, tone)


def _condition(figures: Figures) -> tuple[str, str]:
    tip = figures.condition_tip
    if figures.boundary:
        tip = "In the 2-norm, of the matrix that is solved, with the equation's rows scaled."
    if figures.condition is None:
        return _TO_COME, tip
    if not figures.condition_known:
        return "beyond doubles", "The matrix is too near singular to measure in double precision."
    if math.isinf(figures.condition):
        return "∞" if figures.flat else "> 10³⁰⁸", tip
    return number(figures.condition, 2), tip


def _badge(figures: Figures, provisional: bool, progress: Progress | None) -> dict[str, Any]:
    if provisional or figures.method is None:
        tip = "This is a quick picture in doubles. The verified one is on its way."
        words = (progress.done, progress.left) if progress else ("Provisional", "verifying…")
        return _item("trust", *words, tip, "badge provisional")
    digits = figures.digits
    if digits:
        tip = (
            f"Within the nodes' hull, the values agree with the exact interpolant to "
            f"{plural(digits, 'digit')}. That is about the computation, not about how well s "
            "fits f."
        )
    else:
        tip = "Rounding may have spoiled every digit."
    tone = "good" if digits >= FEW_DIGITS else "few" if digits else "none"
    value = f"{digits or 'no'} digit{'s' * (digits != 1)}"
    tip, label = (
        " ".join([tip, *figures.notes]),
        method_labels().get(figures.method, figures.method),
    )
    if figures.boundary:
        tip = tip.replace("exact interpolant", "exact solution of the discrete equations")
        tip = tip.replace("s fits f", "those stand for the differential equation")
    if figures.left_out:
        # Green would be taken for a verdict on the fit.
        tone = tone.replace("good", "plain")
        label, tip = "Arithmetic only", f"Method: {label.lower()}. {tip}"
        tip = tip.replace("s fits f.", "the fit predicts: for that, see the errors.")
    return _item("trust", label, value, tip, f"badge {tone}")


def _item(name: str, label: str, value: str, tip: str, tone: str = "") -> dict[str, Any]:
    value, tip = for_page(value), for_page(tip)
    return {"name": name, "label": label, "value": value, "tip": tip, "tone": tone}
