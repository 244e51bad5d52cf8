"""Helmholtz's equation."""

from explorer.notation import exact
from explorer.state import groups
from explorer.state.declaration import Slider, declare
from explorer.state.equations.base import Equation
from rbfcore.operators import Operator, identity, laplacian


class Helmholtz(Equation):
    label, formula, growth_name = "Helmholtz", "Δu + k²u = g", "k²"

    wavenumber: float = declare(
        2.0,
        affects=groups.EQUATION,
        limits=(0, 1e4),
        label="Wavenumber k",
        tip="Near a resonance, where an eigenvalue is near 0, every error is magnified.",
        slider=Slider(0, 20, 0.1),
    )

    def operator(self, dim: int) -> Operator:
        return laplacian + self.wavenumber**2 * identity

    def text(self, dim: int) -> str:
        k = exact(self.wavenumber)
        is_power_of_ten = "⁻" in k
        return super().text(dim).replace("k", f"({k})" if is_power_of_ten else k)


EQUATION = Helmholtz
