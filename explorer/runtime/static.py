"""Scripts and styles that ship with the package."""

from pathlib import Path


def read(module_file: str, *names: str) -> str:
    """Return these files, named relative to a module's `__file__`, as one text."""
    folder = Path(module_file).parent
    return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)
