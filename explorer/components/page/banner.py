"""Notices about the page as a whole."""

from typing import ClassVar

import param
from panel.custom import JSComponent

from explorer.runtime import static
from explorer.state.store import Store
from explorer.wording import for_page


class Banner(JSComponent):
    messages = param.List()

    _esm = static.read(__file__, "banner.js")
    _stylesheets: ClassVar = [static.read(__file__, "banner.css")]


def banner(store: Store) -> Banner:
    made = Banner(sizing_mode="stretch_width", margin=0, css_classes=["banner"])

    def show(*_: object) -> None:
        made.messages = [for_page(notice) for notice in store.notices]

    def dismiss(*_: object) -> None:
        if not made.messages:
            store.notices = []

    show()
    store.param.watch(show, "notices")
    made.param.watch(dismiss, "messages")
    return made
