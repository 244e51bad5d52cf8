import os
import sys

if __name__ == "__main__":
    # `python -m` puts the current folder first, where a user's random.py may lie beside the data.
    if sys.path[0] == os.getcwd() != os.path.dirname(os.path.dirname(os.path.abspath(__file__))):
        del sys.path[0]
    from explorer.cli import main

    raise SystemExit(main())
