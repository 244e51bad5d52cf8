"""The job that makes a view's file."""

import re
import unicodedata
from collections.abc import Iterator

from explorer.drawing.captions import Caption, captioned
from explorer.drawing.description import Drawing
from explorer.errors import FieldError
from explorer.model.files.export import Download

SUFFIXES = ("png", "svg", "pdf")


def picture(request: tuple[Drawing, Caption, str, str, str]) -> Iterator[Download]:
    """Print a drawing, given its caption, its card's remark and state, and one of `SUFFIXES`."""
    drawing, caption, remark, state, suffix = request
    if suffix not in SUFFIXES:
        raise FieldError(f"A picture is one of {', '.join(SUFFIXES)}, not {suffix!r}.")
    # matplotlib and HoloViews take seconds to import.
    from explorer.printing.files import to_bytes

    name = file_name(caption.title, caption.scenario.kernel, suffix=suffix)
    yield Download(name, to_bytes(captioned(drawing, caption, remark, state), suffix))


def file_name(*parts: str, suffix: str) -> str:
    """Make a name such as power-function-gaussian.pdf."""
    words = []
    for part in parts:
        # Formulas would leave only stray letters.
        part = re.sub(r"\|.*\||‖.*‖|\S+\(.*?\)|\b[sPAc]\b(?!-)|'", "", part).replace("ε", "epsilon")
        part = unicodedata.normalize("NFKD", part).encode("ascii", "ignore").decode()
        words += re.findall(r"[a-z0-9]+", part.lower()[:60])
    return f"{'-'.join(words)}.{suffix}"
