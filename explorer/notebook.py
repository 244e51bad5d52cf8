"""One tab of the page, with its controls, for a notebook or a Panel app of one's own."""

from typing import Any

import panel as pn

from explorer.components.cards.layout import filling
from explorer.components.page.sidebar import sidebar
from explorer.errors import FieldError
from explorer.headless import HeadlessTab
from explorer.runtime import static
from explorer.runtime.compat.panel_styles import inline_stylesheets
from explorer.state import links

__all__ = ["view"]


def view(link: str = "", height: int = 720) -> Any:
    """Return the tab that a link opens, with the sidebar's controls, as a Panel layout.

    Nothing runs in the background: each change waits for its verified result.

    Parameters
    ----------
    link : str, optional
        An address of the page, or just its query. The default is the page as it opens.
    height : int, optional
        In pixels. The layout takes the width that there is.

    Returns
    -------
    panel.Row
        To display in a notebook after ``panel.extension("katex")``, or to put in a Panel app.

    Raises
    ------
    ValueError
        If the link has an unknown field, or a value that its field cannot hold.

    Examples
    --------
    >>> from explorer.notebook import view
    >>> view("?dim=1&kernel=gaussian&epsilon=3", height=500).height
    500
    """
    scenario, notices = links.from_query(link.split("?")[-1])
    if notices:
        raise FieldError(" ".join(notices))
    inline_stylesheets()
    tab = HeadlessTab(scenario)
    store = tab.store
    controls = pn.Column(sidebar(store), width=300, height=height, scroll="y-auto")
    # After the views' own watchers, which may ask for work.
    store.param.watch(tab.update, "scenario", precedence=1)
    tab.update()
    views = filling(tab.status.pane, tab.view.pane)
    theme = static.read(__file__, "components/theme.css")
    looks = {
        "stylesheets": [theme],
        "styles": {"background": "var(--paper)", "gap": "12px", "padding": "6px 10px"},
    }
    return pn.Row(controls, views, height=height, sizing_mode="stretch_width", **looks)
