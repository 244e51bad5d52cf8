"""The private settings of Panel that responsiveness needs, kept in this one place."""

from typing import TypeVar

T = TypeVar("T")


def prompt(component: T) -> T:
    """Handle the component's changes at once, and without flashing the page's busy state.

    Panel otherwise waits 50 ms, and tells the browser twice about being busy.
    """
    vars(component).update(_debounce=0, _busy__ignore=list(component.param))  # type: ignore[attr-defined]
    return component
