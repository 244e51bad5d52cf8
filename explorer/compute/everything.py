"""Importing this loads all that a worker process needs, once, before workers are forked."""

from explorer.compute import cardinal, plane, power, surface

__all__ = ["cardinal", "plane", "power", "surface"]
