"""The real server, but computing each frame only once: the page's speed with no mathematics."""

import sys
from functools import cache

from explorer.cli import main
from explorer.model import surface
from explorer.tabs.overview.compute import cardinal, power

if __name__ == "__main__":
    for view in (surface, cardinal, power):
        view.quick = cache(view.quick)
    sys.exit(main())
