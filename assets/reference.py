"""Writes docs/api.md from the docstrings: `make pictures`."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import rbfcore
from explorer import notebook, plots
from rbfcore.analysis.plane.epsilon_plane import EpsilonPlane
from rbfcore.fits.multilevel import Multilevel
from rbfcore.report import Validation

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
HEAD = """# API reference

`make pictures` makes this page from the docstrings, whose examples and references `help` shows.
[The library](library.md) is the introduction.
"""
RETURNED = Validation, Multilevel, EpsilonPlane
"""Classes that public functions return."""
# The other members of kernels and domains serve the solvers, and may change.
_KEPT = {
    rbfcore.Kernel: ("matrix", "with_epsilon", "order", "support_radius", "profile", "linear_map"),
    rbfcore.domains.Domain: ("bounds", "dim", "contains", "boundary"),
    Validation: ("errors", "rms"),
}
_LISTS = "Parameters", "Returns", "Yields", "Attributes", "Raises", "Warns"


def _text(lines: str) -> str:
    """One line of Markdown. Outside code, formulas' stars and angles are no markup."""
    plain = re.sub(r" \[\d+\]_", "", " ".join(lines.split())).replace("``", "`")
    runs = re.split(r"(`[^`]*`|\*[A-Z][^*]*\*)", plain)
    return "".join(run if k % 2 else re.sub(r"([*<])", r"\\\1", run) for k, run in enumerate(runs))


def _docstring(thing: Any) -> Iterator[str]:
    summary, *rest = re.split(r"^(\w[\w ]*)\n-{4,}\n", inspect.getdoc(thing) or "", flags=re.M)
    yield from map(_text, filter(str.strip, summary.split("\n\n")))
    rows = []
    for title, body in zip(rest[::2], rest[1::2], strict=True):
        if title not in _LISTS:
            continue
        for entry in re.split(r"\n(?=\S)", body.strip()):
            head, _, words = entry.partition("\n")
            name, named, kind = head.partition(" : ")
            if named or title in ("Parameters", "Attributes"):
                head = f"`{name}` ({_text(kind)})" if named else f"`{name}`"
            lead = "" if title == "Parameters" else f"*{title.replace('Attributes', 'Has')}* "
            rows.append(f"- {lead}{head}: {_text(words)}" if words else f"- {lead}{head}")
    if rows:
        yield "\n".join(rows)


def _signature(function: Any) -> str:
    empty, given = inspect.Parameter.empty, inspect.signature(function).parameters
    bare = [each.replace(annotation=empty) for name, each in given.items() if name != "self"]
    return str(inspect.Signature(bare))


def _entry(name: str, thing: Any) -> Iterator[str]:
    is_class = inspect.isclass(thing)
    is_made = not is_class or "Parameters\n" in (thing.__doc__ or "")
    yield f"### `{name}{_signature(thing) if callable(thing) and is_made else ''}`"
    yield from _docstring(thing)
    for key, member in vars(thing).items() if is_class else ():
        is_property = isinstance(member, property | cached_property)
        is_public = not key.startswith("_") or key == "__call__"
        is_public &= all(key in kept for base, kept in _KEPT.items() if issubclass(thing, base))
        if is_public and (is_property or inspect.isfunction(member)) and member.__doc__:
            yield f"#### `{name}.{key}{'' if is_property else _signature(member)}`"
            yield from _docstring(member)


def _module(module: ModuleType, names: list[str]) -> Iterator[str]:
    yield f"## `{module.__name__}`"
    yield from _docstring(module)
    for name in sorted(names, key=str.lower):
        thing = getattr(module, name)
        if inspect.isclass(thing) or inspect.isfunction(thing):
            yield from _entry(name, thing)
        elif not inspect.ismodule(thing):
            yield from (f"### `{name}`", f"An instance of `{type(thing).__name__}`.")


def page() -> str:
    parts = [HEAD.strip(), *_module(rbfcore, rbfcore.__all__)]
    for kind in RETURNED:
        parts += _entry(kind.__name__, kind)
    inner = [getattr(rbfcore, name) for name in rbfcore.__all__]
    for module in [*filter(inspect.ismodule, inner), plots]:
        parts += _module(module, module.__all__)
    return "\n\n".join([*parts, *_module(notebook, ["view"])]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
