"""Any text as plain text, whatever a plotting library would read into it."""

import re
import textwrap


def printable(text: str, most: int = 10_000) -> str:
    """Put the text on one line, and cut it to `most` characters."""
    text = "".join(each if each.isprintable() else " " for each in text)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def wrapped(text: str, width: int) -> str:
    """Break the text into lines, but never beside an equals sign."""
    lines = textwrap.wrap(printable(text).replace(" = ", "\0=\0"), width, break_on_hyphens=False)
    return "\n".join(lines).replace("\0", " ")


def for_matplotlib(text: str) -> str:
    return text.replace("$", r"\$")


def for_bokeh(text: str) -> str:
    return re.sub(r"([$\\])", "\\1\u200b", text)


def as_title(text: str) -> str:
    """Escape the braces, since HoloViews takes a title for a format string."""
    return text.replace("{", "{{").replace("}", "}}")
