"""The status strip."""

import math
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from explorer.model import source
from explorer.model.pictures.surface import GOOD_DIGITS, StripNumbers, Surface
from explorer.model.results import Notice, Progress
from explorer.notation import number
from explorer.runtime import static
from explorer.runtime.engine import Feed, progress_of
from explorer.state.choices import method_labels
from explorer.state.scenario import Scenario
from explorer.wording import for_page
from rbfcore.toolkit.arrays import plural

_TO_COME = "…"


class Strip(JSComponent):
    items = param.List(doc="name, label, value, tip and tone of each entry.")

    _esm = static.read(__file__, "../dom.js", "../tips.js", "status.js")
    _stylesheets: ClassVar = [static.read(__file__, "../tips.css", "status.css")]


class Status:
    def __init__(self) -> None:
        self.pane = Strip(sizing_mode="stretch_width", margin=0, css_classes=["status"])
        self.feed = Feed(source.key, self.show, source.quick, source.slow)
        """It gives the fit or an equation's solution, which other views draw on too."""
        self.progress = progress_of([self.feed], self._show_progress)
        self._result: Surface | Notice | None = None
        self._progress: Progress | None = None

    def show(self, result: Surface | Notice) -> None:
        self._result, progress = result, self._progress
        if not isinstance(result, Notice):
            self.pane.items = items(result.numbers, result.height.provisional, progress)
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
    numbers: StripNumbers, provisional: bool, progress: Progress | None = None
) -> list[dict[str, Any]]:
    """List the strip's entries, from left to right."""
    tone = "provisional" if provisional else ""
    nodes_tip = "This is the true number, since a grid snaps to a size that fits."
    if numbers.boundary:
        nodes_tip = f"This includes the {numbers.boundary} on the boundary."
    fill = number(numbers.fill) if numbers.fill_exact else f"≥ {number(numbers.fill)}"
    found = [_item("n", "Nodes", f"{numbers.n:,}", nodes_tip)]
    if numbers.flattery:
        found.append(_held_out(numbers, tone))
    return [
        *found,
        *_errors(numbers, tone),
        _item("condition", "Condition number", *_condition(numbers)),
        *(_item(label.lower().replace(" ", "-"), label, *rest) for label, *rest in numbers.extras),
        _item("fill", "Fill distance", fill, "h is the radius of the largest hole."),
        _item(
            "separation",
            "Separation",
            number(numbers.separation),
            "q is half the least distance between two nodes.",
        ),
        _badge(numbers, provisional, progress),
    ]


def _errors(numbers: StripNumbers, tone: str) -> list[dict[str, Any]]:
    """Return the entries for the root mean square and the largest of the errors."""
    names, where = ("RMS error", "Max error"), numbers.measured_on or "a grid"
    if numbers.left_out:
        names = "Leave-one-out RMS", "Leave-one-out max"
        measured = "the errors in predicting each site from the others."
    elif numbers.residuals:
        names, measured = ("RMS residual", "Max residual"), f"|Lu − g| on {where}."
    elif numbers.boundary:
        measured = f"|u − f| on {where}."
    else:
        measured = f"|s − f| on {where}."
    if numbers.flattery:
        measured += f" {numbers.flattery}"
        tone += " flattering"
    if numbers.within_rounding:
        measured += " It is smaller than the reliable digits can show, so it may be rounding."

    def text(value: float | None) -> str:
        if value is None:
            return _TO_COME
        return f"≈ {number(value)}" if numbers.within_rounding else number(value)

    return [
        _item("rms", names[0], text(numbers.rms), f"The root mean square of {measured}", tone),
        _item("max", names[1], text(numbers.largest), f"The largest value of {measured}", tone),
    ]


def _held_out(numbers: StripNumbers, tone: str) -> dict[str, Any]:
    rms, how = numbers.held_out or (None, "at held-out sites")
    tip = f"The error to expect of the map: the root mean square of the errors {how}."
    return _item("held-out", "Held-out RMS", _TO_COME if rms is None else number(rms), tip, tone)


def _condition(numbers: StripNumbers) -> tuple[str, str]:
    tip = numbers.condition_tip
    if numbers.condition is None:
        return _TO_COME, tip
    if not numbers.condition_known:
        return "too large", "The matrix is too near singular to measure in double precision."
    if math.isinf(numbers.condition):
        return "∞" if numbers.flat else "> 10³⁰⁸", tip
    return number(numbers.condition, 2), tip


def _badge(numbers: StripNumbers, provisional: bool, progress: Progress | None) -> dict[str, Any]:
    if provisional or numbers.method is None:
        tip = "This is an approximate preview in double precision. The verified one is on its way."
        words = (progress.done, progress.left) if progress else ("Provisional", "verifying…")
        return _item("trust", *words, tip, "badge provisional")
    label = method_labels().get(numbers.method, numbers.method)
    tip = " ".join([_digits_tip(numbers), *numbers.notes])
    if numbers.left_out:
        label, tip = "Arithmetic only", f"Method: {label.lower()}. {tip}"
    value = plural(numbers.digits, "digit") if numbers.digits else "no digits"
    return _item("trust", label, value, tip, f"badge {_badge_tone(numbers)}")


def _digits_tip(numbers: StripNumbers) -> str:
    if not numbers.digits:
        return "Rounding may have spoiled every digit."
    exact, other_matter = "exact interpolant", "s fits f"
    if numbers.boundary:
        exact = "exact solution of the discrete equations"
        other_matter = "those stand for the differential equation"
    elif numbers.left_out:
        other_matter = "the fit predicts: for that, see the errors"
    return (
        f"Within the nodes' hull, the values agree with the {exact} to "
        f"{plural(numbers.digits, 'digit')}. That is about the computation, not about how well "
        f"{other_matter}."
    )


def _badge_tone(numbers: StripNumbers) -> str:
    if not numbers.digits:
        return "none"
    if numbers.digits < GOOD_DIGITS:
        return "few"
    # With measurements, green would be taken for a verdict on the fit.
    return "plain" if numbers.left_out else "good"


def _item(name: str, label: str, value: str, tip: str, tone: str = "") -> dict[str, Any]:
    value, tip = for_page(value), for_page(tip)
    return {"name": name, "label": label, "value": value, "tip": tip, "tone": tone}
