import panel as pn
from bokeh.document import Document
from bokeh.models import ImportedStyleSheet, InlineStyleSheet

from explorer.runtime.compat.panel_styles import inline_stylesheets, katex_stylesheet


def test_a_layout_links_to_no_stylesheet():
    inline_stylesheets()
    sheets = pn.Column(scroll=True).get_root(Document()).stylesheets
    assert not [each.url for each in sheets if isinstance(each, ImportedStyleSheet)]
    assert any("scrollable" in each.css for each in sheets if isinstance(each, InlineStyleSheet))


def test_panel_ships_the_styles_of_katex():
    assert ".katex{" in katex_stylesheet()
