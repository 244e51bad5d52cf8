"""Importing this loads all that a worker process needs, once, before workers are forked."""

import pkgutil
from importlib import import_module

from explorer import compute

for _module in pkgutil.iter_modules(compute.__path__):
    import_module(f"{compute.__name__}.{_module.name}")
