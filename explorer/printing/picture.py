"""The job that makes a view's file."""

import re
import unicodedata
from collections.abc import Iterator

from explorer.errors import FieldError
from explorer.model.export import Download
from explorer.printing.captions import captioned, subject
from explorer.printing.drawing import Drawing
from explorer.state.scenario import Scenario

SUFFIXES = ("png", "svg", "pdf")


def picture(request: tuple[Drawing, Scenario, str, str, str, str]) -> Iterator[Download]:
    """From a drawing, its scenario, its card's title, caption and state, and one of `SUFFIXES`."""
    drawing, scenario, title, remark, state, suffix = request
    if suffix not in SUFFIXES:
        raise FieldError(f"A picture is one of {', '.join(SUFFIXES)}, not {suffix!r}.")
    # matplotlib and HoloViews take seconds to import.
    from explorer.printing.files import to_bytes

    drawing = captioned(drawing, scenario, title, remark, state)
    name = file_name(drawing.title, subject(scenario, title).kernel, suffix=suffix)
    yield Download(name, to_bytes(drawing, suffix))


def file_name(*parts: str, suffix: str) -> str:
    """Such as power-function-gaussian.pdf."""
    words = []
    for part in parts:
        # Formulas would leave only stray letters.
        part = re.sub(r"\|.*\||‖.*‖|\S+\(.*?\)|\b[sPAc]\b(?!-)|'", "", part).replace("ε", "epsilon")
        part = unicodedata.normalize("NFKD", part).encode("ascii", "ignore").decode()
        words += re.findall(r"[a-z0-9]+", part.lower()[:60])
    return f"{'-'.join(words)}.{suffix}"
