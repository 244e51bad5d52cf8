"""Poisson's equation."""

from explorer.state.equations.base import Equation
from rbfcore.operators import Operator, laplacian


class Poisson(Equation):
    label, formula = "Poisson", "Δu = g"

    def operator(self, dim: int) -> Operator:
        return laplacian


EQUATION = Poisson
