"""The registry of equations. Each module has one `EQUATION`, a subclass of `base.Equation`."""

from importlib import import_module
from typing import Any

from explorer.state.declaration import FieldSpec
from explorer.state.equations.base import Equation

_MODULES = (
    "poisson",
    "helmholtz",
    "convection",
)

EQUATIONS: dict[str, type[Equation]] = {
    name: import_module(f"{__name__}.{name}").EQUATION for name in _MODULES
}
"""The equations by their names in links, in the order of the menu."""

PARAMETERS: list[FieldSpec] = list(
    dict.fromkeys(spec for each in EQUATIONS.values() for spec in each.parameters())
)
"""The parameters of all equations. Each is a field of the scenario."""


def equation_of(scenario: Any) -> Equation:
    """Return the scenario's equation, with the scenario's values of its parameters."""
    chosen = EQUATIONS[scenario.equation]
    return chosen(**{spec.name: getattr(scenario, spec.name) for spec in chosen.parameters()})
