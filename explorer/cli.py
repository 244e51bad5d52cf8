"""The `rbf-explorer` command."""

import argparse
import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or words[0] not in ("serve", "-h", "--help"):
        words.insert(0, "serve")
    options = _parser().parse_args(words)
    try:
        # Imported late: worker processes load this module too, and need no Panel.
        from explorer.server import serve

        serve(options.port, options.address, options.allow_origin, show=not options.no_show)
    except ValueError as error:
        print(f"rbf-explorer: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rbf-explorer", description="Explore radial basis function interpolation."
    )
    commands = parser.add_subparsers(dest="command")
    serve = commands.add_parser("serve", help="serve the dashboard (the default)")
    serve.add_argument("--port", type=int, help="default: 5006, or a free port if that is taken")
    serve.add_argument(
        "--address", default="localhost", help="the address to listen on (default: localhost)"
    )
    serve.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="a further name under which visitors reach this server; may be repeated",
    )
    serve.add_argument("--no-show", action="store_true", help="do not open a browser")
    return parser
