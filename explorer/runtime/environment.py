"""What the processes that the server starts import from."""

import os
import sys
from functools import cache
from pathlib import Path


@cache
def isolate_imports() -> None:
    """Keep the current folder, where a user's random.py may lie, off the path of new processes."""
    root = str(Path(__file__).parents[2])
    paths = [each for each in os.environ.get("PYTHONPATH", "").split(os.pathsep) if each]
    # A checkout that is not installed is found only through that folder.
    if sys.path[:1] in ([root], [""]) and Path(sys.path[0]).resolve() == Path(root):
        paths.append(root)
    os.environ.update(PYTHONSAFEPATH="1", PYTHONPATH=os.pathsep.join(paths))
