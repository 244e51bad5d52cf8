"""The `rbf-explorer` command.

Its parts are imported late: worker processes load this module too, and `fit` needs no Panel.
"""

import argparse
import errno
import io
import math
import os
import signal
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or words[0] not in ("serve", "fit", "-h", "--help", "--version"):
        words.insert(0, "serve")
    # Files are UTF-8 whatever the console's encoding is, and notes have Greek letters.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=stream.errors)
    try:
        options = _parser().parse_args(_with_signed_marks(words))
        options.run(options)
        sys.stdout.flush()
    except (ValueError, OSError, MemoryError) as error:
        if not _is_closed_pipe(error):
            return _report(error)
        # Whoever reads the output has seen enough.
        with suppress(OSError, AttributeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0


def _with_signed_marks(words: list[str]) -> list[str]:
    """Join each flag that takes a signed number to it, or argparse would take -1e30 for a flag."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in ("--nodata", "--extent"):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _is_closed_pipe(error: Exception) -> bool:
    """Whether the reader of the output has gone.

    Windows reports that as an invalid argument. It does the same for a bad path, but names it.
    """
    return (
        isinstance(error, OSError)
        and error.errno in (errno.EPIPE, errno.EINVAL)
        and not error.filename
    )


def _report(error: Exception) -> int:
    """Say what went wrong, and give the exit status."""
    from rbfcore.errors import RefusalError

    if isinstance(error, RefusalError | OSError | MemoryError):
        print(f"rbf-explorer: {str(error) or 'There is not enough memory.'}", file=sys.stderr)
        return 2
    traceback.print_exception(error)
    print("rbf-explorer: This is a bug in RBF Explorer, not in your input.", file=sys.stderr)
    return 1


def _serve(options: argparse.Namespace) -> None:
    from explorer.runtime.workers import WORKERS

    # The workers' imports overlap with ours.
    if options.servers == 1:
        WORKERS.warm_up()
    from explorer.commands.serve import run

    run(options)


def _fit(options: argparse.Namespace) -> None:
    from explorer.commands.fit import run

    # Being told to end should remove an unfinished file, as Ctrl+C does.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        run(options, _draw)
    finally:
        signal.signal(signal.SIGTERM, before)


def _draw(*arguments: Any) -> bytes:
    from explorer.downloads import map_file

    return map_file(*arguments)


class _Parser(argparse.ArgumentParser):
    method: argparse.Action | None = None
    """The flag --method. Its help lists the solvers, which are imported only when it is shown."""

    def format_help(self) -> str:
        if self.method:
            from rbfcore.toolkit.registries import SOLVERS

            self.method.help = ", ".join(SOLVERS)
        return super().format_help()

    def error(self, message: str) -> NoReturn:
        from explorer.errors import UsageError

        raise UsageError(f"{message.rstrip('.')}. See {self.prog} --help.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="rbf-explorer", description="Explore radial basis function interpolation."
    )
    parser.add_argument(
        "--version", action="version", version=f"%(prog)s {version('rbf-explorer')}"
    )
    commands = parser.add_subparsers(parser_class=_Parser)
    _serve_options(commands.add_parser("serve", help="serve the dashboard (the default)"))
    _fit_options(
        commands.add_parser(
            "fit", help="fit a file of measurements, and write a table, a grid or a map"
        )
    )
    return parser


def _serve_options(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=_serve)
    add = parser.add_argument
    add("file", nargs="?", type=Path, help="a table or a saved scenario, which every visitor sees")
    add("--port", type=int, help="default: 5006, or a free port if that is taken")
    add("--address", default="localhost", help="the address to listen on (default: localhost)")
    add(
        "--allow-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="a further name under which visitors reach this server; may be repeated",
    )
    add(
        "--lessons",
        action="append",
        default=[],
        type=Path,
        metavar="PATH",
        help="a lesson of your own, or a folder of them; may be repeated",
    )
    add(
        "--servers",
        type=_integer(1, 64),
        default=1,
        metavar="N",
        help="processes that share the visitors, for a large class (default: 1)",
    )
    add("--no-show", action="store_true", help="do not open a browser")


def _fit_options(parser: _Parser) -> None:
    parser.set_defaults(run=_fit)
    add = parser.add_argument
    add("file", type=Path, help="a table, a grid or a saved scenario")
    add(
        "--coords",
        metavar="X,Y",
        help="the coordinate columns, by name or number (default: guessed)",
    )
    add("--value", metavar="Z", help="the value column (default: guessed)")
    add("--sheet", metavar="NAME", help="a workbook's sheet or an archive's file, or its number")
    add("--first", choices=["day", "month"], help="in dates such as 01/02/2020")
    add(
        "--nodata",
        type=_marks,
        action="extend",
        default=[],
        metavar="MARK",
        help="a number that stands for no value, such as -9999; may be repeated",
    )
    quality = parser.add_mutually_exclusive_group().add_argument
    quality("--errors", metavar="COLUMN", help="each measurement's standard error σ")
    quality("--weights", metavar="COLUMN", help="each measurement's weight, 1/σ²")
    geometry = parser.add_mutually_exclusive_group().add_argument
    for name, text in (("sphere", "on the sphere"), ("plane", "as plane coordinates")):
        words = f"take longitude and latitude {text}"
        geometry(f"--{name}", dest="geometry", action="store_const", const=name, help=words)

    add = parser.add_argument_group("the fit").add_argument
    add("--auto", action="store_true", help="choose kernel, ε, smoothing and anisotropy")
    transform = parser.add_argument_group("values that must stay positive")
    either = transform.add_mutually_exclusive_group().add_argument
    for name, text in (("log", "logarithm"), ("sqrt", "square root, which takes zeros")):
        words = f"fit their {text}"
        either(f"--{name}", dest="transform", action="store_const", const=name, help=words)
    add("--kernel", metavar="NAME", help="default: thin_plate_spline")
    add("--epsilon", type=_size_or_auto, metavar="E|auto", help="default: from the sites' spacing")
    add(
        "--degree",
        type=_integer(-1),
        metavar="D",
        help="default: what the kernel needs, at least 0",
    )
    add("--smoothing", type=_size_or_auto, metavar="S|auto", help="default: 0; with weights, auto")
    add("--block", type=_numbers, metavar="WIDTH", help="fit the medians of blocks of this width")
    add("--scale-axes", action="store_const", const=True, help="for axes in unlike units")
    parser.method = add("--method")
    scale = parser.add_argument_group("jumps and kinks").add_mutually_exclusive_group().add_argument
    scale(
        "--faults",
        metavar="FILE|auto",
        help="lines across which the values jump, as GeoJSON or a table; auto finds them",
    )
    scale("--scale-function", metavar="FORMULA", help="c in x and y; its strength is tuned")

    output = parser.add_argument_group("the output")
    add, where = output.add_argument, output.add_mutually_exclusive_group()
    where.add_argument("--at", type=Path, metavar="FILE", help="evaluate at this table's points")
    where.add_argument("--grid", type=_integer(2), metavar="N", help="evaluate on N points a side")
    where.add_argument(
        "--cell", type=_numbers, default=(), metavar="SIZE", help="evaluate on a grid of this step"
    )
    add(
        "--extent",
        type=lambda text: tuple(text.split(",")),
        default=(),
        metavar="X0,X1,Y0,Y1",
        help="the ends of the grid and the picture, as numbers or dates (default: the sites')",
    )
    add(
        "--mask",
        type=_mask,
        metavar="auto|hull|none|D",
        help="leave blank what is far from the data, outside their hull, or past a distance D",
    )
    add("--std", action="store_true", help="add the standard error of the fitted surface")
    add(
        "--noise",
        action="store_true",
        help="add the standard error of a new measurement instead, which includes its noise",
    )
    add("--picture", type=Path, metavar="FILE", help="draw the map, as .png, .svg or .pdf")
    add("--join", action="store_true", help="with --at: keep that table's columns and every row")
    add("--residuals", type=Path, metavar="FILE", help="write the errors at all sites there")
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="CSV, or a .asc or .nc grid (default: CSV to standard output)",
    )


def _size_or_auto(text: str) -> Any:
    try:
        if text == "auto" or 0 <= float(text) < math.inf:
            return text if text == "auto" else float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be auto or a number that is not negative, not {text!r}")


def _numbers(text: str) -> tuple[float, ...]:
    with suppress(ValueError):
        if all(map(math.isfinite, numbers := tuple(map(float, text.split(","))))):
            return numbers
    raise argparse.ArgumentTypeError(f"must be numbers with commas between them, not {text!r}")


def _mask(text: str) -> str | float:
    with suppress(ValueError):
        if text in ("auto", "hull", "none") or 0 < float(text) < math.inf:
            return text if text.isalpha() else float(text)
    raise argparse.ArgumentTypeError(f"must be auto, hull, none or a distance, not {text!r}")


def _marks(text: str) -> tuple[float, ...]:
    from explorer.data.values.nodata import parse_marks

    try:
        return parse_marks(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _integer(minimum: int, maximum: float = math.inf) -> Callable[[str], int]:
    def read(text: str) -> int:
        if text.removeprefix("-").isdecimal() and minimum <= int(text) <= maximum:
            return int(text)
        end = "on" if maximum == math.inf else f"to {maximum}"
        raise argparse.ArgumentTypeError(
            f"must be a whole number from {minimum} {end}, not {text!r}"
        )

    return read
