"""Scripts and styles that ship with the package."""

from pathlib import Path

STATIC = Path(__file__).parent.parent / "static"


def read(name: str) -> str:
    return (STATIC / name).read_text(encoding="utf-8")
