"""Posing and solving differential equations."""

from rbfcore.assembly.conditions import Posed, posed
from rbfcore.pde import rbf_fd
from rbfcore.pde.manufactured import Function, derivatives_along, source_of

__all__ = ["Function", "Posed", "derivatives_along", "posed", "rbf_fd", "source_of"]
