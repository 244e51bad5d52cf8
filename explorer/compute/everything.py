"""Importing this loads all that a worker process needs, once, before workers are forked."""

from explorer.compute import cardinal, plane, portrait, power, slope, surface

__all__ = ["cardinal", "plane", "portrait", "power", "slope", "surface"]
