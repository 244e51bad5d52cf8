"""The steady convection-diffusion equation, with a flow along x."""

import numpy as np

from explorer.notation import exact
from explorer.state import groups
from explorer.state.declaration import Slider, declare
from explorer.state.equations.base import Equation
from rbfcore.operators import Operator, along, laplacian


class Convection(Equation):
    label, formula = "Convection-diffusion", "Δu − b ∂u/∂x = g"

    velocity: float = declare(
        10.0,
        affects=groups.EQUATION,
        limits=(0, 1e6),
        label="Velocity b",
        tip="The speed of the flow along x. A fast flow makes a thin layer at the outflow.",
        slider=Slider(0.1, 1000, 0.02, log=True, zero=True),
    )

    def operator(self, dim: int) -> Operator:
        return laplacian - along(self.velocity * np.eye(dim)[0])

    def text(self, dim: int) -> str:
        text = super().text(dim).replace("b", exact(self.velocity))
        return text.replace("∂u/∂x", "u′") if dim == 1 else text


EQUATION = Convection
