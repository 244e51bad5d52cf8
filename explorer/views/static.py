"""Scripts and styles that ship with the package."""

from pathlib import Path

STATIC = Path(__file__).parent.parent / "static"


def read(*names: str) -> str:
    return "\n".join((STATIC / name).read_text(encoding="utf-8") for name in names)
