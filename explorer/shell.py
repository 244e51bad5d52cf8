"""This module builds the page: the controls, the status strip and the tabs, around one store."""

import threading
from functools import cache
from typing import Any
from urllib.parse import urlencode

import panel as pn
from threadpoolctl import threadpool_limits

from explorer.components.cards.layout import filling
from explorer.components.page.banner import banner
from explorer.components.page.header import Header
from explorer.components.page.sidebar import sidebar
from explorer.components.page.status import Status
from explorer.components.page.template import template
from explorer.downloads import offer_pictures
from explorer.lessons.card import LessonCard
from explorer.lessons.format import built_in
from explorer.runtime import machine_code, sessions
from explorer.runtime.compat import panel_messages, panel_speed, panel_styles
from explorer.runtime.compat.bokeh_sessions import guard_application
from explorer.runtime.engine import Engine, Feed
from explorer.runtime.screen import DocumentScreen
from explorer.runtime.worker_process import CACHE_BYTES
from explorer.state import kept
from explorer.state.config import AppConfig
from explorer.state.store import Store
from explorer.tabs import view_class
from rbfcore.toolkit.runtime import resize as resize_cache

# Bokeh 3.10 builds pages on several threads.
_PREPARING = threading.Lock()


@cache
def _prepare_process() -> None:
    # Visitors are served by threads of our own; BLAS threads that spin beside them slow everyone.
    threadpool_limits(1)
    machine_code.postpone()
    resize_cache(CACHE_BYTES)
    panel_messages.flush_queued_messages()
    panel_styles.inline_stylesheets()
    panel_speed.skip_busy_counter()
    panel_messages.ignore_closed_sockets()
    pn.state.schedule_task("forget", kept.forget_expired, period="1m")


def page_for_panel_serve() -> Any:
    """Return a fresh page in a server that is not ours, and so lacks our guard of sessions."""
    document, config = pn.state.curdoc, AppConfig(lessons=built_in())
    context = document.session_context
    # With --warm, the script first runs without a visitor.
    if not (context and context.request and context.server_context):
        return pn.Column()
    guard_application(document)
    # Only the very first request can get past that guard.
    if sessions.could_expose_session(context.request):
        return pn.Template(sessions.redirecting_html(context.request))
    return page(config, sessions.cookie_name(context.request.host))


def page(config: AppConfig, cookie: str) -> Any:
    """Return a fresh page for one browser tab. `cookie` is the name of this server's cookie."""
    with _PREPARING:
        _prepare_process()
    pn.extension("katex", browser_info=False)
    document, status = pn.state.curdoc, Status()
    store = _store(config, cookie)
    screen = DocumentScreen(document, lambda: store.scenario, status.is_verifying)
    engine = Engine(screen, store.scenario)
    # Even loading the machine code takes a second, for which the first picture
    # should not wait.
    screen.on_seen = machine_code.prepare
    engine.add(status.feed, status.progress)
    store.add_feeds = engine.add
    header, views = Header(store), dict[str, Any]()
    offer_pictures(store, lambda: views[store.scenario.tab].grid.first)
    tabs, lesson = _tabs(store, status.feed, views), LessonCard(store)
    engine.add(*lesson.feeds)

    def follow(*_: Any) -> None:
        engine.follow(store.scenario, store.held)
        screen.expect_frame()

    def close(_: Any) -> None:
        engine.close()
        kept.leave(store.kept)

    store.param.watch(follow, ["scenario", "held"])
    pn.state.on_session_destroyed(close)
    document.title = "RBF Explorer"
    # The first frame is made while the browser loads its scripts, and so comes with the page.
    screen.start(engine.start)
    return template(
        f"{cookie}={store.kept.secret}",
        bar=header.pane,
        lesson=lesson.pane,
        sidebar=sidebar(store),
        main=filling(banner(store), status.pane, tabs, screen.ack),
    )


def _store(config: AppConfig, cookie: str) -> Store:
    store = Store(config, config.start, kept.kept_for(pn.state.cookies.get(cookie, "")))
    pairs = [(k, v[-1].decode(errors="replace")) for k, v in pn.state.session_args.items()]
    store.open_address(urlencode(pairs))
    store.kept.remember(store.scenario)
    return store


def _tabs(store: Store, source: Feed, views: dict[str, Any]) -> Any:
    """Return the area of the tabs. A tab is built, and put in `views`, when it is first opened."""
    area = filling()

    def open_tab(*_: Any) -> None:
        tab = store.scenario.tab
        if tab not in views:
            views[tab] = view_class(tab)(store, source)
            area.append(views[tab].pane)
            store.add_feeds(*views[tab].feeds)
        for name, view in views.items():
            if view.pane.visible != (name == tab):
                view.pane.visible = name == tab

    open_tab()
    store.param.watch(open_tab, "scenario")
    return area
