"""The web application: Bokeh's routes, behind the checks of host names and sessions."""

from collections.abc import Callable
from typing import Any

from bokeh.core.validation import silence
from bokeh.core.validation.warnings import EMPTY_LAYOUT
from bokeh.server.tornado import BokehTornado
from panel.io.application import build_applications
from panel.io.resources import DIST_DIR
from panel.io.server import get_static_routes
from tornado.web import RequestHandler

from explorer.runtime import hosts, sessions


class Application(BokehTornado):
    """Serves a fresh `page(cookie name)` to each visitor."""

    def __init__(self, page: Callable[[str], Any], access: sessions.Access) -> None:
        super().__init__(
            build_applications(lambda: page(access.cookie), title="RBF Explorer", location=False),
            extra_websocket_origins=access.origins,
            extra_patterns=get_static_routes({}),
            ico_path=str(DIST_DIR / "images" / "favicon.ico"),
            sign_sessions=True,
            secret_key=access.key,
            # The page's token would otherwise carry the cookies of every other server on the host.
            include_cookies=[access.cookie],
            exclude_headers=["Cookie"],
        )
        # A card is empty until its first picture comes.
        silence(EMPTY_LAYOUT, True)
        self._known_names = hosts.name_pattern(access.origins)

    def find_handler(self, request: Any, **options: Any) -> Any:
        if not self._known_names.fullmatch(request.host_name):
            return self.get_handler_delegate(request, _UnknownName)
        if sessions.could_expose_session(request):
            return self.get_handler_delegate(request, _ExposedSession)
        return super().find_handler(request, **options)


class _ExposedSession(RequestHandler):
    def prepare(self) -> None:
        sessions.turn_away(self)


class _UnknownName(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(
            "RBF Explorer does not answer to this name. Whoever runs the server can allow it with "
            f"--allow-origin {self.request.host}\n"
        )
