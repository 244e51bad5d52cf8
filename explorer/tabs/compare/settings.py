from typing import ClassVar

from explorer.state.declaration import TabSettings
from explorer.state.groups import FIT
from explorer.state.views import OF_FIT, ViewSpec


class Settings(TabSettings):
    title = "Compare"
    views: ClassVar = {
        "pinned": ViewSpec(("pinned",)),
        "present": OF_FIT,
        "pinned_error": ViewSpec(("pinned",)),
        "present_error": OF_FIT,
        "figures": ViewSpec((FIT, "pinned")),
    }
