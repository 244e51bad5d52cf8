"""What HoloViews has registered for a notebook's display."""

import holoviews as hv


def display_hook_groups() -> set[str]:
    """Return the names under which display hooks are set. HoloViews has no public list of them."""
    return set(hv.Store._display_hooks)
