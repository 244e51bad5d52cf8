"""What an equation of the Equations tab must say about itself."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from explorer.state.declaration import FieldSpec, specs_of
from rbfcore.operators import Operator


class Equation(ABC):
    """A linear equation Lu = g of second order, with u given on the boundary.

    A subclass declares each parameter as a field that affects `groups.EQUATION`. That gives the
    parameter its control and its place in links. The source g follows from the operator.
    """

    label: ClassVar[str]
    """Its name in the menu."""
    formula: ClassVar[str]
    """The equation with symbols for its parameters, such as "Δu + k²u = g"."""
    growth_name: ClassVar[str] = "c"
    """The symbol for the coefficient of u itself, which the views name if it is positive."""

    def __init__(self, **values: Any) -> None:
        vars(self).update({spec.name: spec.default for spec in self.parameters()}, **values)

    @classmethod
    def parameters(cls) -> list[FieldSpec]:
        """List the declared fields, with any that are inherited from another equation."""
        return [spec for owner in reversed(cls.__mro__) for spec in specs_of(owner)]

    @abstractmethod
    def operator(self, dim: int) -> Operator:
        """Return L, for points of this dimension."""

    def text(self, dim: int) -> str:
        """Write the equation for a caption. A subclass may fill in its parameters' values."""
        return self.formula.replace("Δu", "u″") if dim == 1 else self.formula

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((type(self), *vars(self).values()))
