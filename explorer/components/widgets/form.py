"""A form is a list of controls that are tied to the scenario."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from explorer.components.widgets.controls import Control, Controls
from explorer.components.widgets.typed import list_text, read_date, read_list, read_number
from explorer.model.equations.usage import unused_fields
from explorer.model.needs import idle_fields
from explorer.state.scenario import FIELDS, Scenario
from explorer.state.store import Store
from explorer.wording import for_page, under_box
from rbfcore.errors import RefusalError

Read = Callable[..., Any]
Write = Callable[..., dict[str, Any]]


def always(_: Scenario) -> bool:
    return True


def accessors(field: str) -> tuple[Read, Write]:
    return lambda s: getattr(s, field), lambda s, value: {field: value}


class Form:
    """A form writes its controls' changes to the store, and keeps them in step with it.

    `read` takes a scenario to a control's value; `write` takes a scenario and a value to changes.
    A presentation shows only the step's controls.
    """

    def __init__(self, store: Store, folds: bool = False) -> None:
        """With `folds`, a button hides the rarer controls, or all but those of a lesson's step."""
        self._store, self._folds, self._unfolded = store, folds, False
        self.pane = Controls(sizing_mode="stretch_width", margin=0).listen(self._receive)
        self._controls: list[Control] = []
        self._before: list[Any] = []
        self._asked = self._answered = 0
        self._held: Control | None = None
        self._fold = Control(
            "fold", "", always, lambda s: {"label": "More options"}, lambda s: self._unfolded
        )
        self._fold.write = lambda s, unfolded: setattr(self, "_unfolded", unfolded)
        store.param.watch(lambda _: self.refresh(), ["scenario", "editing"])

    def put(self, component: Any) -> None:
        """Put a component that updates itself before the controls."""
        self._before.append(component)

    def take(self) -> list[Any]:
        """Return the components. Call this once all controls are listed."""
        self.refresh()
        return [*self._before, self.pane]

    def governed_by(self, field: str) -> None:
        """Hide the last control while this field is idle, instead of its own."""
        self._controls[-1].governor = field

    def side_by_side(self) -> None:
        """Put the last two controls on one line."""
        for control in self._controls[-2:]:
            control.beside = True

    @contextmanager
    def folded(self, differs: Read) -> Iterator[None]:
        """Fold away the controls that are listed in this block, unless `differs(scenario)`."""
        start = len(self._controls)
        yield
        for control in self._controls[start:]:
            control.differs = differs

    def refresh(self) -> None:
        if not self._store.held:
            self._held, self._answered = None, self._asked
        scenario, items, values = self._store.scenario, [], {}
        for control in self._shown(scenario):
            name = "fold" if control is self._fold else str(self._controls.index(control))
            item: dict[str, Any] = {"id": name, "kind": control.kind, "field": control.field}
            item |= {"beside": control.beside, **control.describe(scenario)}
            # While a slider is held, the browser has its latest position.
            held = control is self._held
            values[name] = self.pane.values.get(name) if held else control.read(scenario)
            if control.mistake and control.mistake[2] == values[name]:
                item["typed"], item["problem"] = control.mistake[:2]
            else:
                control.mistake = None
            items.append(item)
        values["answered"] = self._answered
        if (items, values) != (self.pane.items, self.pane.values):
            self.pane.param.update(items=items, values=values, visible=bool(items))

    def _shown(self, scenario: Scenario) -> list[Control]:
        idle = idle_fields(scenario) | unused_fields(scenario)
        applying = [each for each in self._controls if each.applies(scenario, idle)]
        step = self._store.step_of(scenario)
        if step and (scenario.present or self._folds):
            main = [each for each in applying if each.field in step.controls]
            if scenario.present:
                return main
        elif self._folds:
            main = [each for each in applying if not each.differs]
        else:
            return applying
        rest = [each for each in applying if each not in main]
        if not self._unfolded:
            rest = [each for each in rest if not step and each.differs and each.differs(scenario)]
        return [*main, self._fold, *rest]

    def _receive(self, message: dict[str, Any]) -> None:
        store, name = self._store, message["id"]
        control = self._fold if name == "fold" else self._controls[int(name)]
        held = bool(message.get("held"))
        self._held = control if held else None
        self._asked = message["count"]
        # A folded control must not vanish when the visitor sets it back to its default.
        if control.differs and not store.scenario.lesson:
            self._unfolded = True
        control.mistake, value = None, message["value"]
        try:
            changes = control.write(store.scenario, value)
            store.move(held, **changes or {})
        except RefusalError as error:
            # A refused value that was not typed was sent before another change reached the browser.
            if message.get("typed"):
                control.mistake = value, under_box(str(error)), control.read(store.scenario)
            store.move(held)
        if not held:
            self.refresh()

    def _add(self, kind: str, field: str, visible: Read, describe: Read, *access: Any) -> None:
        self._controls.append(Control(kind, field, visible, describe, *access))

    def control(self, field: str, visible: Read = always, **how: Any) -> None:
        """Add the control that a field's declaration describes: a slider, a menu or a switch.

        `how` overrides what `slider` or `select` would be given.
        """
        spec = FIELDS[field]
        if spec.slider or "limits" in how:
            read, write = accessors(field)
            given: dict[str, Any] = {"read": read, "write": write}
            given["integer"] = isinstance(spec.default, int)
            if ends := spec.slider:
                given.update(limits=lambda s: (ends.low, ends.high, ends.step))
                given.update(log=ends.log, zero=ends.zero)
            self.slider(spec.label, spec.tip, visible=visible, field=field, **{**given, **how})
        else:
            given = {"options": spec.labels, "kind": "select" if spec.label else "switch", **how}
            self.select(spec.label, spec.tip, field, visible=visible, **given)

    def select(
        self,
        label: str,
        tip: str,
        field: str,
        options: Read,
        visible: Read = always,
        access: tuple[Read, Write] | None = None,
        kind: str = "select",
    ) -> None:
        """Add a menu. `options` gives labels by value, or one such mapping for each group."""
        read, write = access or accessors(field)

        def groups(scenario: Scenario) -> dict[str, dict[Any, str]]:
            menu = options(scenario)
            return menu if all(isinstance(each, dict) for each in menu.values()) else {"": menu}

        def labels(scenario: Scenario) -> dict[Any, str]:
            return {k: text for group in groups(scenario).values() for k, text in group.items()}

        def describe(scenario: Scenario) -> dict[str, Any]:
            menu = [[name, list(group.values())] for name, group in groups(scenario).items()]
            return {"label": label, "tip": tip, "groups": menu}

        def chosen(scenario: Scenario, text: str) -> dict[str, Any]:
            found = [value for value, each in labels(scenario).items() if each == text]
            return write(scenario, found[0]) if found else {}

        self._add(kind, field, visible, describe, lambda s: labels(s)[read(s)], chosen)

    def multi_select(
        self, field: str, labels: dict[str, str], max_items: int, visible: Read = always
    ) -> None:
        """Add a menu from which up to `max_items` entries can be chosen."""
        spec = FIELDS[field]
        looks = {"label": spec.label, "tip": spec.tip, "limit": max_items}
        looks["options"] = [list(pair) for pair in labels.items()]
        access = lambda s: list(getattr(s, field)), lambda s, values: {field: tuple(values)}
        self._add("multiSelect", field, visible, lambda s: looks, *access)

    def button(
        self,
        label: str,
        tip: str,
        action: Read,
        visible: Read = always,
        field: str = "",
        primary: bool | Read = False,
    ) -> None:
        """Add a button. `action` returns changes to the scenario, or acts and returns None."""

        def describe(scenario: Scenario) -> dict[str, Any]:
            marked = primary(scenario) if callable(primary) else primary
            return {"label": label, "tip": tip, "primary": marked}

        self._add("button", field, visible, describe, lambda s: None, lambda s, _: action(s))

    def slider(
        self,
        label: str | Read,
        tip: str | Read,
        read: Read,
        write: Write,
        limits: Read,
        visible: Read = always,
        log: bool = False,
        zero: bool = False,
        integer: bool = False,
        field: str = "",
        main: bool = False,
        sweep: Read | None = None,
        date: Callable[[Scenario], str] = lambda s: "",
    ) -> None:
        """Add a slider with a box to type in. `limits` gives its ends and its step.

        A logarithmic one steps in decades, and with `zero` has a last stop at 0. A `main` one has
        a line to itself, and `sweep` gives the two values between which a play button moves it.
        If the value counts days since 1970, `date` gives the kind of date to show it as.
        """
        looks = {"main": main, "log": log, "zero": zero, "integer": integer}

        def describe(scenario: Scenario) -> dict[str, Any]:
            # A notebook has no frames to keep time by.
            played = sweep(scenario) if sweep and self._store.save_sweep else ()
            ends = {"limits": limits(scenario), "sweep": played}
            said = tip(scenario) if callable(tip) else tip
            words = {"label": label(scenario) if callable(label) else label, "tip": said}
            words["date"] = date(scenario)
            return {**looks, **words, **{k: list(map(float, v)) for k, v in ends.items()}}

        def parsed(scenario: Scenario, value: float | str) -> float:
            if not isinstance(value, str):
                return round(value) if integer else float(value)
            if kind := date(scenario):
                return read_date(value, kind, _first_in_dates(scenario))
            return read_number(value, integer)

        def moved(scenario: Scenario, value: Any) -> dict[str, Any] | None:
            if isinstance(value, list):
                sweep = [scenario.changed(**write(scenario, parsed(scenario, v))) for v in value]
                self._store.save_sweep(tuple(dict.fromkeys(sweep)))
                return None
            return write(scenario, parsed(scenario, value))

        self._add("slider", field, visible, describe, lambda s: float(read(s)), moved)

    def text(self, field: str, check: Read, visible: Read) -> None:
        """Add a text box. If `check(scenario, text)` refuses, the box says why."""
        looks = {"label": FIELDS[field].label, "tip": FIELDS[field].tip}

        def typed(scenario: Scenario, text: str) -> dict[str, Any]:
            check(scenario, text)
            return {field: text.strip()}

        self._add("text", field, visible, lambda s: looks, accessors(field)[0], typed)

    def written(self, field: str, read: Read, write: Write, visible: Read) -> None:
        """Add a text box for a field that is not text itself. If `write` refuses, it says why."""
        looks = {"label": FIELDS[field].label, "tip": FIELDS[field].tip}
        self._add("text", field, visible, lambda s: looks, read, write)

    def numbers(
        self,
        field: str,
        visible: Read,
        otherwise: Read,
        check: Read = always,
        dates: Callable[[Scenario], Sequence[str]] = lambda s: (),
    ) -> None:
        """Add a box for a list of numbers. While it is empty, it hints at `otherwise(scenario)`.

        `dates` gives the kind of date of each entry, or "" for a plain number.
        """
        spec = FIELDS[field]

        def typed(scenario: Scenario, text: str) -> dict[str, Any]:
            def check_numbers(numbers: tuple[float, ...]) -> None:
                check(scenario.changed(**{field: numbers}))

            first = _first_in_dates(scenario)
            return {field: read_list(text, check_numbers, dates(scenario), first)}

        def describe(scenario: Scenario) -> dict[str, Any]:
            return {"label": spec.label, "tip": spec.tip, "hint": otherwise(scenario)}

        def read(scenario: Scenario) -> str:
            return list_text(getattr(scenario, field), dates(scenario))

        self._add("text", field, visible, describe, read, typed)

    def note(self, words: Read, field: str = "") -> None:
        """Add a note. `words` returns plain text and its tone, or nothing to hide the note."""

        def read(scenario: Scenario) -> list[str]:
            text, tone = words(scenario)
            return [for_page(text), tone]

        self._add("note", field, words, lambda s: {}, read)

    def formula(self, latex: Read, field: str, visible: Read = always) -> None:
        self._add("math", field, visible, lambda s: {}, latex)

    def rule(self, visible: Read = always) -> None:
        """Add a line between two groups."""
        self._add("rule", "", visible, lambda s: {})


def _first_in_dates(scenario: Scenario) -> str:
    return scenario.data.first if scenario.data else ""
