"""Widgets that are tied to the scenario."""

import math
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer.scenario import Scenario
from explorer.store import Store
from explorer.views.button import button
from explorer.views.remark import Remark
from explorer.views.tuning import prompt

Read = Callable[..., Any]
Write = Callable[..., dict[str, Any]]

_LABEL = {"& .MuiFormLabel-root": {"fontSize": "13px"}, "& .MuiSlider-root": {"py": "8px"}}
_FIELD = {"& .MuiInputBase-root": {"fontSize": "14px"}}
_SEVERAL = {"& .MuiSelect-select": {"py": "6px", "minHeight": "26px !important"}, **_FIELD}
_WIDE = {"sizing_mode": "stretch_width"}


def always(_: Scenario) -> bool:
    return True


def accessors(field: str) -> tuple[Read, Write]:
    return lambda s: getattr(s, field), lambda s, value: {field: value}


class Form:
    """Makes widgets, writes their changes to the store, and keeps them in step with it.

    `read` takes a scenario to a widget's value; `write` takes a scenario and a value to changes.
    """

    def __init__(self, store: Store) -> None:
        self._store, self._refreshing = store, False
        self._updates: list[Callable[[Scenario], None]] = []
        self._made: list[Any] = []
        store.param.watch(lambda _: self.refresh(), "scenario")

    def take(self) -> list[Any]:
        """The widgets made since this was last called."""
        made, self._made = self._made, []
        return made

    def put(self, component: Any) -> None:
        """A component that looks after itself."""
        self._made.append(component)

    def side_by_side(self, count: int = 2, visible: Read = always) -> None:
        """Put the last few widgets in one row."""
        row, self._made = pn.Row(*self._made[-count:], margin=0, **_WIDE), self._made[:-count]
        self.add(row, visible=visible)

    def refresh(self) -> None:
        self._refreshing = True
        try:
            with pn.io.hold():
                for update in self._updates:
                    update(self._store.scenario)
        finally:
            self._refreshing = False

    def add(self, component: Any, update: Read | None = None, visible: Read = always) -> None:
        """Any component, with the function that brings it up to date while it is visible."""

        def refresh(scenario: Scenario) -> None:
            component.visible = bool(visible(scenario))
            if component.visible and update:
                update(scenario)

        self._refreshing, before = True, self._refreshing
        refresh(self._store.scenario)
        self._refreshing = before
        self._updates.append(refresh)
        self._made.append(component)

    def select(
        self,
        label: str,
        tip: str,
        field: str | tuple[Read, Write],
        options: Read,
        visible: Read = always,
    ) -> None:
        """A menu for a field. `options` gives labels by value, or such a mapping for each group."""
        read, write = accessors(field) if isinstance(field, str) else field
        widget = pmui.Select(label=label, description=tip, size="small", sx=_FIELD, **_WIDE)
        widget.param.update(margin=(9, 6, 5, 6), css_classes=["select"])
        values: dict[str, Any] = {}
        shown: list[Any] = [None]

        def update(scenario: Scenario) -> None:
            menu = options(scenario)
            grouped = all(isinstance(each, dict) for each in menu.values())
            flat = {k: v for group in menu.values() for k, v in group.items()} if grouped else menu
            change = {"value": flat[read(scenario)]}
            if menu != shown[0]:
                shown[0] = menu
                values.update({text: value for value, text in flat.items()})
                if grouped:
                    change["groups"] = {name: list(group.values()) for name, group in menu.items()}
                else:
                    change["options"] = list(flat.values())
            widget.param.update(**change)

        self._on(widget, lambda s, text: write(s, values[text]))
        self.add(widget, update, visible)

    def several(self, label: str, tip: str, field: str, labels: dict[str, str], most: int) -> None:
        """A menu from which a few can be chosen."""
        options = {text: value for value, text in labels.items()}
        widget = pmui.MultiChoice(
            label=label, description=tip, options=options, max_items=most, **_WIDE
        )
        widget.param.update(margin=(9, 6, 5, 6), css_classes=["select"], sx=_SEVERAL)
        self._on(widget, lambda s, values: {field: tuple(values)})
        self.add(widget, lambda s: widget.param.update(value=list(getattr(s, field))))

    def switch(self, field: str, labels: dict[Any, str], **layout: Any) -> None:
        """A few buttons, of which one is down."""
        options = {text: value for value, text in labels.items()}
        widget = pmui.RadioButtonGroup(options=options, size="small", margin=(9, 6, 5, 6), **layout)
        widget.sx = {"& button": {"textTransform": "none"}}
        self._on(widget, lambda s, value: {} if value is None else {field: value})
        self.add(widget, lambda s: widget.param.update(value=getattr(s, field)))

    def field_slider(self, label: str, tip: str, field: str, *limits: float, **how: Any) -> None:
        self.slider(label, tip, *accessors(field), lambda s: limits, **how)

    def button(
        self, label: str, tip: str, action: Read, visible: Read = always, **style: Any
    ) -> Any:
        """`action` takes the scenario to changes, or does its own work and returns nothing."""
        store = self._store
        widget = button(label, tip, lambda: store.change(**action(store.scenario) or {}), **style)
        self.add(widget, visible=visible)
        return widget

    def slider(
        self,
        label: str,
        tip: str,
        read: Read,
        write: Write,
        limits: Read,
        visible: Read = always,
        log: bool = False,
        zero: bool = False,
        whole: bool = False,
    ) -> None:
        """A slider with a box to type in. `limits` gives its ends and its step.

        A logarithmic one steps in decades, and with `zero` has a last stop at 0.
        """
        slider = pmui.FloatSlider(
            label=label, description=tip, show_value=False, tooltips=False, size="small", sx=_LABEL
        )
        slider.param.update(margin=(4, 4, 2, 8), **_WIDE)
        box = pmui.TextInput(size="small", variant="standard", width=62, margin=(12, 8, 0, 6))
        box.sx = {"& input": {"textAlign": "right", "fontSize": "14px"}}
        problem = Remark()
        scale = _Scale(log, zero, whole)

        def update(scenario: Scenario) -> None:
            start, end, step = scale.track(*limits(scenario))
            value = read(scenario)
            slider.param.update(start=start, end=end, step=step)
            # Writing back the position of a slider that is being dragged would make it jump.
            if scale.value(slider.value) != value:
                slider.value = min(max(scale.position(value), start), end)
            box.param.update(value=f"{value:.{10 if whole else 4}g}", error_state=False)
            problem.say()

        def typed(event: Any) -> None:
            if self._refreshing:
                return
            try:
                self._store.change(**write(self._store.scenario, _parsed(event.new, whole)))
                self.refresh()
            except ValueError as error:
                box.error_state = True
                problem.say(str(error), "error")

        self._on(slider, lambda s, position: write(s, scale.value(position)))
        prompt(box).param.watch(typed, "value")
        row = pn.Row(slider, box, margin=0, **_WIDE)
        self.add(
            pn.Column(row, problem.pane, margin=0, css_classes=["slider"], **_WIDE), update, visible
        )

    def _on(self, widget: Any, write: Write) -> None:
        def changed(event: Any) -> None:
            if self._refreshing:
                return
            try:
                self._store.change(**write(self._store.scenario, event.new))
            except ValueError:
                # The widget's event crossed a change that made it meaningless.
                self.refresh()

        prompt(widget).param.watch(changed, "value")


class _Scale:
    """Between a slider's position and its value."""

    _ZERO_GAP = 0.25

    def __init__(self, log: bool, zero: bool, whole: bool) -> None:
        self._log, self._zero, self._whole, self._least = log, zero, whole, -math.inf

    def track(self, low: float, high: float, step: float) -> tuple[float, float, float]:
        if not self._log:
            return float(low), float(high), float(step)
        self._least = math.log10(low)
        return self._least - self._zero * self._ZERO_GAP, math.log10(high), step

    def position(self, value: float) -> float:
        if not self._log:
            return value
        return max(math.log10(value), self._least) if value > 0 else -math.inf

    def value(self, position: float) -> float:
        if self._log and self._zero and position < self._least - self._ZERO_GAP / 2:
            return 0.0
        value = 10 ** max(position, self._least) if self._log else position
        return round(value) if self._whole else float(f"{value:.{3 if self._log else 6}g}")


def _parsed(text: str, whole: bool) -> float:
    try:
        value = float(text.strip().replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or (whole and not value.is_integer()):
        raise ValueError(f"Type a {'whole ' * whole}number, such as {40 if whole else 0.25}.")
    return int(value) if whole else value
