"""One folder a tab: `settings`, `compute`, `view` and `captions`. Only views import Panel."""

from importlib import import_module
from typing import Any

from explorer.state.declaration import TabSettings

_FOLDERS = (
    "overview",
    "shape",
    "complex",
    "convergence",
    "kernel",
    "compare",
    "equations",
    "data",
)

TABS: dict[str, type[TabSettings]] = {
    name: import_module(f"{__name__}.{name}.settings").Settings for name in _FOLDERS
}
"""In the order of the tab bar."""


def view_class(name: str) -> Any:
    """Return a tab's `View`, which takes the store and the fit's feed."""
    return import_module(f"{__name__}.{name}.view").View


def caption_of(scenario: Any, view: str) -> Any:
    """Give the `Caption` that a view of the scenario's tab declares for paper."""
    return import_module(f"{__name__}.{scenario.tab}.captions").CAPTIONS[view](scenario)
