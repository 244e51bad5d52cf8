"""Notices about the page as a whole."""

from typing import ClassVar

import param
from panel.custom import JSComponent

from explorer.runtime import static
from explorer.state.store import Store


class Banner(JSComponent):
    messages = param.List()

    _esm = static.read(__file__, "banner.js")
    _stylesheets: ClassVar = [static.read(__file__, "banner.css")]


def banner(store: Store) -> Banner:
    made = Banner(messages=store.notices, sizing_mode="stretch_width", margin=0)
    made.css_classes = ["banner"]
    store.param.watch(lambda event: made.param.update(messages=event.new), "notices")
    made.param.watch(lambda event: store.param.update(notices=event.new), "messages")
    return made
