"""Widgets that are tied to the scenario."""

import math
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer.components.widgets.button import button
from explorer.components.widgets.plain_text import PlainText
from explorer.components.widgets.slider_scale import SliderScale
from explorer.errors import FieldError
from explorer.runtime.panel_patches import no_debounce
from explorer.state.scenario import FIELDS, Scenario
from explorer.state.store import Store
from rbfcore.errors import RefusalError

Read = Callable[..., Any]
Write = Callable[..., dict[str, Any]]


def _sized(pixels: int) -> str:
    return f"calc({pixels}px * var(--type, 1))"


_LABEL = {"& .MuiFormLabel-root": {"fontSize": _sized(13)}, "& .MuiSlider-root": {"py": "8px"}}
_FIELD = {"& .MuiInputBase-root": {"fontSize": _sized(14)}}
# This menu has no small size of its own.
_MULTI_SELECT = """label:not(.MuiInputLabel-shrink) { transform: translate(14px, 8px) !important; }
.MuiSelect-select { padding-block: 6px !important; min-height: 26px !important; }"""
# The label is for screen readers; the slider shows it.
_NUMBER = {
    "& input": {"textAlign": "right", "fontSize": _sized(14)},
    "& label": {"opacity": 0, "pointerEvents": "none"},
    "& label + .MuiInputBase-root": {"marginTop": 0},
}
_WIDE = {"sizing_mode": "stretch_width"}


def always(_: Scenario) -> bool:
    return True


def accessors(field: str) -> tuple[Read, Write]:
    return lambda s: getattr(s, field), lambda s, value: {field: value}


class Form:
    """Makes widgets, writes their changes to the store, and keeps them in step with it.

    `read` takes a scenario to a widget's value; `write` takes a scenario and a value to changes.
    """

    def __init__(self, store: Store, offered: Read = lambda scenario, field: True) -> None:
        """`offered` says whether the control of a field may be shown at all."""
        self._store, self._offered, self._refreshing = store, offered, False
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
        self.add(row, visible=visible, field=None)

    def refresh(self) -> None:
        self._refreshing = True
        try:
            with pn.io.hold():
                for update in self._updates:
                    update(self._store.scenario)
        finally:
            self._refreshing = False

    def add(
        self,
        component: Any,
        update: Read | None = None,
        visible: Read = always,
        field: str | None = "",
    ) -> None:
        """Any component, with the function that brings it up to date while it is visible.

        `field` is the one that it controls, or None if it only holds other controls.
        """

        if field:
            component.css_classes = [*component.css_classes, f"sets-{field}"]

        def refresh(scenario: Scenario) -> None:
            offered = field is None or self._offered(scenario, field)
            component.visible = bool(offered and visible(scenario))
            if component.visible and update:
                update(scenario)

        self._refreshing, before = True, self._refreshing
        refresh(self._store.scenario)
        self._refreshing = before
        self._updates.append(refresh)
        self._made.append(component)

    def control(self, field: str, visible: Read = always, **how: Any) -> None:
        """The control that a field's declaration describes: a slider, a menu or a switch.

        `how` overrides what `slider`, `select` or `switch` would be given.
        """
        spec = FIELDS[field]
        if spec.slider or "limits" in how:
            read, write = accessors(field)
            given: dict[str, Any] = {
                "read": read,
                "write": write,
                "integer": isinstance(spec.default, int),
            }
            if ends := spec.slider:
                given.update(limits=lambda s: (ends.low, ends.high, ends.step))
                given.update(log=ends.log, zero=ends.zero)
            self.slider(spec.label, spec.tip, visible=visible, field=field, **{**given, **how})
        elif spec.label:
            given = {"options": spec.labels, **how}
            self.select(spec.label, spec.tip, field, visible=visible, **given)
        else:
            self.switch(field, visible, **how)

    def select(
        self,
        label: str,
        tip: str,
        field: str,
        options: Read,
        visible: Read = always,
        access: tuple[Read, Write] | None = None,
    ) -> None:
        """A menu for a field. `options` gives labels by value, or such a mapping for each group."""
        read, write = access or accessors(field)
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
        self.add(widget, update, visible, field)

    def multi_select(self, field: str, labels: dict[str, str], max_items: int) -> None:
        """A menu from which a few can be chosen."""
        options = {text: value for value, text in labels.items()}
        widget = pmui.MultiChoice(
            label=FIELDS[field].label,
            description=FIELDS[field].tip,
            options=options,
            max_items=max_items,
            stylesheets=[_MULTI_SELECT],
            **_WIDE,
        )
        widget.param.update(margin=(9, 6, 5, 6), css_classes=["select"], sx=_FIELD)
        self._on(widget, lambda s, values: {field: tuple(values)})
        self.add(widget, lambda s: widget.param.update(value=list(getattr(s, field))))

    def switch(self, field: str, visible: Read = always, **layout: Any) -> None:
        """A few buttons, of which one is down."""
        labels = FIELDS[field].labels(self._store.scenario)
        options = {text: value for value, text in labels.items()}
        widget = pmui.RadioButtonGroup(options=options, size="small", margin=(9, 6, 5, 6), **layout)
        widget.sx = {"& button": {"textTransform": "none"}}
        self._on(widget, lambda s, value: {} if value is None else {field: value})
        self.add(widget, lambda s: widget.param.update(value=getattr(s, field)), visible, field)

    def button(
        self,
        label: str,
        tip: str,
        action: Read,
        visible: Read = always,
        field: str = "",
        **style: Any,
    ) -> Any:
        """`action` takes the scenario to changes, or does its own work and returns nothing."""
        store = self._store
        widget = button(label, tip, lambda: store.change(**action(store.scenario) or {}), **style)
        self.add(widget, visible=visible, field=field)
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
        integer: bool = False,
        field: str = "",
    ) -> None:
        """A slider with a box to type in. `limits` gives its ends and its step.

        A logarithmic one steps in decades, and with `zero` has a last stop at 0.
        """
        slider = pmui.FloatSlider(
            label=label, description=tip, show_value=False, tooltips=False, size="small", sx=_LABEL
        )
        slider.param.update(margin=(4, 4, 2, 8), **_WIDE)
        box = pmui.TextInput(label=label, size="small", variant="standard", sx=_NUMBER)
        box.param.update(width=68, margin=(12, 8, 0, 6))
        problem = PlainText()
        scale = SliderScale(log, zero, integer)

        def update(scenario: Scenario) -> None:
            start, end, step = scale.track(*limits(scenario))
            value = read(scenario)
            slider.param.update(start=start, end=end, step=step)
            # Writing back the position of a slider that is being dragged would make it jump.
            if scale.value(slider.value) != value:
                slider.value = min(max(scale.position(value), start), end)
            text = f"{value:.{4 if (log and not integer) or abs(value) < 100 else 11}g}"
            box.param.update(value=text, error_state=False, width=max(68, 9 * len(text)))
            problem.set_text()

        def moved(scenario: Scenario, position: float) -> dict[str, Any]:
            value, steps = (
                scale.value(position),
                (position - scale.position(read(scenario) or 0)) / slider.step,
            )
            # An arrow key moves one step, which on a logarithmic slider may be less than 1.
            if integer and value == read(scenario) and 0.4 < abs(steps) < 1.6:
                value += 1 if steps > 0 else -1
            return write(scenario, value)

        self._on(slider, moved)
        self._on_typing(
            box, problem, lambda text: write(self._store.scenario, _parsed(text, integer))
        )
        row = pn.Row(slider, box, margin=0, **_WIDE)
        self.add(
            pn.Column(row, problem.pane, margin=0, css_classes=["slider"], **_WIDE),
            update,
            visible,
            field,
        )

    def text(self, field: str, check: Read, visible: Read) -> None:
        """A box for a field. What `check(scenario, text)` refuses is said, and changes nothing."""
        spec = FIELDS[field]
        box = pmui.TextInput(
            label=spec.label, description=spec.tip, size="small", sx=_FIELD, **_WIDE
        )
        box.margin, problem, shown = (9, 6, 5, 6), PlainText(), [""]

        def update(scenario: Scenario) -> None:
            # A mistake stays in the box, to be mended.
            if shown[0] != getattr(scenario, field):
                shown[0] = getattr(scenario, field)
                box.param.update(value=shown[0], error_state=False)
                problem.set_text()

        def changes(text: str) -> dict[str, Any]:
            check(self._store.scenario, text)
            return {field: text.strip()}

        self._on_typing(box, problem, changes)
        column = pn.Column(box, problem.pane, margin=0, css_classes=["formula"], **_WIDE)
        self.add(column, update, visible, field)

    def _on_typing(self, box: Any, problem: PlainText, changes: Callable[[str], Any]) -> None:
        def typed(event: Any) -> None:
            if self._refreshing:
                return
            try:
                self._store.change(**changes(event.new))
            except RefusalError as error:
                box.error_state = True
                problem.set_text(str(error), "error")
            else:
                box.error_state = False
                problem.set_text()
                self.refresh()

        no_debounce(box).param.watch(typed, "value")

    def _on(self, widget: Any, write: Write) -> None:
        def changed(event: Any) -> None:
            if self._refreshing:
                return
            try:
                self._store.change(**write(self._store.scenario, event.new))
            except RefusalError:
                # The widget's event crossed a change that made it meaningless.
                self.refresh()

        no_debounce(widget).param.watch(changed, "value")


def _parsed(text: str, integer: bool) -> float:
    try:
        value = float(text.strip().replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or (integer and not value.is_integer()):
        raise FieldError(f"Type a {'whole ' * integer}number, such as {40 if integer else 0.25}.")
    return int(value) if integer else value
