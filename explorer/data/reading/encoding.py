"""From bytes to text."""

import codecs
import json
import re
from contextlib import suppress
from typing import Any

import charset_normalizer

from explorer.errors import DataError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LEGACY = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
_SAMPLE = 1 << 16
# JSON's escapes for a backslash and for a pair of surrogates, and in the group one without a pair.
_ESCAPES = re.compile(r"\\\\|(?i:\\ud[89ab]\w\w\\ud[c-f]\w\w|(\\ud[89a-f][0-9a-f]{2}))")


def decode(content: bytes) -> tuple[str, list[str]]:
    """Give the text, and a note if the encoding had to be guessed."""
    wide = _wide_encoding(content)
    try:
        text, notes = (content.decode(wide), []) if wide else _narrow(content)
    except UnicodeDecodeError:
        raise DataError(
            f"The file starts as {wide} text, but is cut off or damaged. Save it again."
        ) from None
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if len(re.findall("[\x00-\x08\x0e-\x1a]", text[:_SAMPLE])) > 8:
        raise DataError("This is not a text file. Save the table as CSV or .xlsx.")
    if (at := text.find("\0")) >= 0:
        row = text.count("\n", 0, at) + 1
        raise DataError(f"Row {row} has a NUL character, so the file may be damaged. Remove it.")
    return text, notes


def parse_json(text: str) -> Any:
    """Read JSON. A lone surrogate, which no output could encode, becomes the sign �."""
    return json.loads(_ESCAPES.sub(lambda found: "\ufffd" if found[1] else found[0], text))


def _wide_encoding(content: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if content.startswith(mark):
            return name
    # Without a mark, UTF-16 is known by its digits, in which every other byte is zero.
    head = content[:4096]
    even, odd = (head[start::2].count(0) / (len(head) / 2 or 1) for start in (0, 1))
    if max(even, odd) > 0.5 and min(even, odd) < 0.05:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _narrow(content: bytes) -> tuple[str, list[str]]:
    with suppress(UnicodeDecodeError):
        return content.decode(), []
    content = content.removeprefix(codecs.BOM_UTF8)
    lines = [line for line in content[:_SAMPLE].splitlines() if not line.isascii()]
    sample, name = b"\n".join(lines), "cp1252"
    # Western text has only single accented letters, from which a detector often guesses wrong.
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        found = charset_normalizer.from_bytes(sample, cp_isolation=_LEGACY).best()
        name = found.encoding if found else name
    label = name.replace("cp125", "Windows-125")
    note = f"The file is not UTF-8, and was read as {label}. If a name looks wrong, save as UTF-8."
    return content.decode(name, errors="replace"), [note]
