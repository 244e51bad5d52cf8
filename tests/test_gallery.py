"""The gallery's links open as they are written."""

import re
from pathlib import Path

import pytest

from explorer.state.links import from_query
from explorer.tabs import TABS

GALLERY = (Path(__file__).parents[1] / "docs" / "gallery.md").read_text(encoding="utf-8")
LINKS = re.findall(r"`(\?[^`]+)`", GALLERY)


def test_every_row_has_a_link_or_a_reason():
    cells = re.findall(r"^\| .* \| (.*) \|$", GALLERY, re.MULTILINE)
    assert LINKS
    assert not [cell for cell in cells if not re.fullmatch(r"Link|None: .+|`\?\S+`", cell)]


@pytest.mark.parametrize("link", LINKS)
def test_a_link_opens_without_notices_on_a_view_of_its_tab(link):
    scenario, notices = from_query(link)
    assert not notices
    assert scenario.large in ("", *TABS[scenario.tab].views)
