"""The page: controls, status strip and tabs around one store."""

from functools import cache
from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as pmui
from threadpoolctl import threadpool_limits

from explorer.components.cards.layout import filling
from explorer.components.page.banner import banner
from explorer.components.page.header import header_buttons
from explorer.components.page.sidebar import sidebar
from explorer.components.page.status import Status
from explorer.lessons.card import LessonCard
from explorer.lessons.format import built_in
from explorer.runtime import machine_code
from explorer.runtime.engine import Engine, Feed
from explorer.runtime.panel_patches import (
    disable_busy,
    disable_query_parsing,
    no_debounce,
    patch_message_flush,
)
from explorer.runtime.screen import DocumentScreen
from explorer.runtime.worker_process import CACHE_BYTES
from explorer.state.config import AppConfig, from_request
from explorer.state.store import Store
from explorer.tabs import TABS, view_class
from rbfcore.cache import resize as resize_cache

_LOGO = Path(__file__).parent / "components" / "page" / "logo.svg"
_HEADER = "#16324f"
_THEME = {
    "light": {"palette": {"primary": {"main": "#1c6bb3"}}},
    "dark": {"palette": {"primary": {"main": "#6db3f2"}, "background": {"paper": "#151a21"}}},
}
_PAGE_STYLE = {
    "& .header": {"backgroundColor": _HEADER, "backgroundImage": "none", "color": "#fff"},
    "& .title": {"fontSize": "20px", "fontWeight": 500, "whiteSpace": "nowrap"},
    "& .header .MuiToolbar-root > .MuiBox-root": {"minWidth": 0},
    "@media (max-width: 1180px)": {"& .title": {"display": "none"}},
    "& .logo": {"height": "32px !important"},
    "& .sidebar": {"backgroundImage": "none"},
}
_TAB_STYLE = {
    "& .MuiTab-root": {
        "color": "#b9cbdd",
        "textTransform": "none",
        "fontSize": "15px",
        "minWidth": 0,
        "px": "12px",
    },
    "& .MuiTab-root.Mui-selected": {"color": "#fff"},
    "& .MuiTabs-indicator": {"backgroundColor": "#f08c1a", "height": "3px"},
}


@cache
def _prepare_process() -> None:
    # Visitors are served by threads of our own; BLAS threads that spin beside them slow everyone.
    threadpool_limits(1)
    machine_code.postpone()
    resize_cache(CACHE_BYTES)
    patch_message_flush()


def page(config: AppConfig | None = None) -> Any:
    """A fresh page for one browser tab."""
    _prepare_process()
    pn.extension("katex")
    config = config or AppConfig(lessons=built_in())
    pairs = [(k, v[-1].decode(errors="replace")) for k, v in pn.state.session_args.items()]
    scenario, notices = from_request(config, pairs)
    document, store, status = pn.state.curdoc, Store(config, scenario), Status()
    store.notices = notices
    disable_query_parsing(document)
    screen = DocumentScreen(document, lambda: store.scenario)
    engine = Engine(screen, store.scenario)
    # Even loading it takes a second, for which the first picture should not wait.
    screen.ack.param.watch(lambda _: machine_code.prepare(), "seen")
    engine.add(status.feed, status.progress)
    store.add_feeds = engine.add
    bar, tabs = _tabs(store, engine, status.feed)
    store.param.watch(lambda event: engine.follow(event.new), "scenario")
    lesson = LessonCard(store)
    engine.add(*lesson.feeds)
    main = pn.Column(
        banner(store),
        lesson.pane,
        status.pane,
        tabs,
        screen.ack,
        sizing_mode="stretch_both",
        margin=0,
        styles={"padding": "8px 12px 12px", "container-type": "inline-size", "min-height": "0"},
    )
    shell = pmui.Page(
        title="RBF Explorer",
        # As a link, the title would reload the page, and lose a visitor's data.
        site_url="",
        logo=_LOGO,
        favicon=_LOGO,
        header=[bar, *header_buttons(store)],
        sidebar=[sidebar(store)],
        main=[main],
        sidebar_width=300,
        sidebar_resizable=False,
        busy_indicator=None,
        theme_config=_THEME,
        sx=_PAGE_STYLE,
    )
    disable_busy(shell)
    store.dark = shell.dark_theme
    shell.param.watch(lambda event: store.param.update(dark=event.new), "dark_theme")
    screen.on_load(engine.start)
    pn.state.on_session_destroyed(lambda _: engine.close())
    return shell


def _tabs(store: Store, engine: Engine, source: Feed) -> tuple[Any, Any]:
    """The tab bar and the tabs' area. A tab is built when it is first opened."""
    names, panes = list(TABS), dict[str, Any]()
    area = filling()
    headers = [(tab.title, pn.Spacer(height=0, margin=0)) for tab in TABS.values()]
    bar = no_debounce(
        pmui.Tabs(*headers, sx=_TAB_STYLE, margin=(0, 12), sizing_mode="stretch_width")
    )
    bar.styles = {"min-width": "0"}

    def open_tab(*_: Any) -> None:
        tab = store.scenario.tab
        if tab not in panes:
            view = view_class(tab)(store, source)
            panes[tab] = view.pane
            area.append(view.pane)
            engine.add(*view.feeds)
        for name, pane in panes.items():
            pane.visible = name == tab
        bar.active = names.index(tab)

    open_tab()
    store.param.watch(open_tab, "scenario")
    bar.param.watch(lambda event: store.change(tab=names[event.new]), "active")
    return bar, area
