"""Every use of a private part of Panel, Bokeh, Tornado or HoloViews, in Python or JavaScript.

Each has a test in `tests/explorer/runtime/compat/` or `tests/browser/test_compat.py`. A patch that
is only for speed does nothing when its target is gone.

`_esm`, `_stylesheets`, `_send_msg` and `_handle_msg` are not private in this sense: Panel documents
them as the way to write a `JSComponent`.
"""
