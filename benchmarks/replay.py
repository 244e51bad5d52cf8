"""The real server, but computing each frame only once: the page's speed with no mathematics."""

import sys
from functools import cache

import explorer.tabs.overview.view  # noqa: F401
from explorer.cli import main

# These are found by name, so that this also runs on a commit that keeps them in other folders.
VIEWS = ("surface", "cardinal", "power")

if __name__ == "__main__":
    found = [
        module
        for name, module in sys.modules.items()
        if name.startswith("explorer.") and name.endswith(VIEWS) and hasattr(module, "quick")
    ]
    assert len(found) == len(VIEWS), found
    for module in found:
        module.quick = cache(module.quick)
    sys.exit(main())
