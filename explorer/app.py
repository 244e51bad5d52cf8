"""Entry point for `panel serve explorer/app.py`, which runs this file afresh for each visitor."""

from explorer.shell import page_for_panel_serve

page_for_panel_serve().servable()
