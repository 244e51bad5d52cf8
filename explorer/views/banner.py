"""Notices about the page as a whole."""

from typing import ClassVar

import param
from panel.custom import JSComponent

from explorer.store import Store
from explorer.views import static


class Banner(JSComponent):
    messages = param.List()

    _esm = static.read("banner.js")
    _stylesheets: ClassVar = [static.read("banner.css")]


def banner(store: Store) -> Banner:
    made = Banner(messages=store.notices, sizing_mode="stretch_width", margin=0)
    made.css_classes = ["banner"]
    store.param.watch(lambda event: made.param.update(messages=event.new), "notices")
    made.param.watch(lambda event: store.param.update(notices=event.new), "messages")
    return made
