"""Importing this loads all that a worker process needs, once, before workers are forked."""

import pkgutil
from importlib import import_module
from importlib.util import find_spec

# The library imports this late. On macOS it loads system frameworks, which can abort a forked
# process.
import psutil  # noqa: F401

from explorer.runtime import machine_code
from explorer.tabs import TABS

for _name in ("explorer.model", *(f"explorer.tabs.{tab}.compute" for tab in TABS)):
    if find_spec(_name):
        for _module in pkgutil.iter_modules(getattr(import_module(_name), "__path__", [])):
            import_module(f"{_name}.{_module.name}")

HAS_MACHINE_CODE = machine_code.load_stored()
