"""Patches that only make Panel quicker. Each does nothing when its target is gone."""

from functools import cache
from typing import Any, TypeVar

import panel as pn

T = TypeVar("T")

_BUSY_METHODS = ("_add_busy_event", "_remove_busy_event")


def no_debounce(component: T) -> T:
    """Handle the component's changes at once, and without flashing the page's busy state.

    Panel otherwise waits up to 50 ms, and tells the browser twice about being busy.
    """
    patched: Any = component
    if hasattr(patched, "_debounce"):
        patched._debounce = 0
    if hasattr(patched, "_busy__ignore"):
        patched._busy__ignore = list(patched.param)
    return component


@cache
def skip_busy_counter() -> None:
    """Stop Panel counting its busy callbacks, which nothing shows and takes 2 ms a message."""
    state_class = type(pn.state)
    if all(hasattr(state_class, name) for name in _BUSY_METHODS):
        for name in _BUSY_METHODS:
            setattr(state_class, name, lambda *_, **__: None)
