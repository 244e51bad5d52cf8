"""How a view declares what it needs of a scenario, and which settings it honours.

`explorer.model.needs` turns the declaration into a refusal with a way out, and into the list of
controls that are shown.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from explorer.state.groups import CONTOUR, EQUATION, FIT, Group


class Ability(Enum):
    """What a kind of fit may be able to do. Each value ends the sentence that refuses it."""

    MATRIX = "there is none to show"
    """It solves one square matrix."""
    SYSTEM_OF_VALUES = "this view does not apply to it"
    """The fit's matrix is the kernel's at the nodes, perhaps with smoothing."""
    TRANSLATES = "it has no single list of weighted translates to show"
    POWER = "it has no power function or standard error"
    NORM = "the native norm does not split in this way"
    PLANE = "the page cannot draw its complex ε-plane"
    CRITERIA = "the criteria for choosing ε do not apply to it"
    STUDIES = "the page does not study it as ε or N varies"
    ERROR_BOUND = "the error bounds of interpolation do not apply to it"
    EQUATIONS = "the page does not solve differential equations with it"


class Premise(Enum):
    """What a view may need of the settings, whatever the kind of fit."""

    TEST_FUNCTION = auto()
    MEASUREMENTS = auto()
    SHAPE_PARAMETER = auto()
    ANALYTIC_KERNEL = auto()
    POLYNOMIAL = auto()
    REFINABLE_NODES = auto()
    FUNCTION_IN_ANY_DIMENSION = auto()
    NODES_IN_ANY_DIMENSION = auto()
    EXACT_SOLUTION = auto()


Need = Ability | Premise

PLANE_NEEDS = Ability.PLANE, Premise.ANALYTIC_KERNEL
"""The needs of everything that is computed at complex ε."""
CRITERIA_NEEDS = Ability.CRITERIA, Premise.SHAPE_PARAMETER
"""The needs of everything that chooses an ε."""
KIND_FIELDS = "scheme", "level", "gradients", "smoothing", "centers"
"""The fields that choose the kind of fit. A view of the kernel alone ignores them."""


@dataclass(frozen=True)
class ViewSpec:
    """The declaration of one card, or of the status strip."""

    honours: tuple[Group | str, ...] = ()
    """The groups and fields that it follows. They are its key, and their controls are shown."""
    needs: tuple[Need, ...] = ()
    """Without one of these it refuses, and the controls that only it honours are hidden."""
    ignores: tuple[Group | str, ...] = ()
    """What comes into its key with those groups, but is not the subject of its picture."""
    refuses: tuple[str, ...] = ()
    """Fields that must be at their defaults. Their controls are shown only while they are not."""
    says: Mapping[Need, str] = field(default_factory=dict)
    """For a need, a sentence to show instead of the usual one."""
    subject: str = "This view"
    """Its name in the sentence that refuses a field."""
    switch: str = ""
    """The field that chooses among its modes."""
    modes: Mapping[object, "ViewSpec"] = field(default_factory=dict)
    """For a value of the switch, what the view then honours and needs as well."""

    def in_mode(self, scenario: object) -> "ViewSpec":
        """Return the declaration for the mode that this scenario has chosen."""
        if not self.switch:
            return self
        mode = self.modes.get(getattr(scenario, self.switch), ViewSpec())
        return replace(
            self,
            honours=(*self.honours, self.switch, *mode.honours),
            needs=(*self.needs, *mode.needs),
            ignores=(*self.ignores, *mode.ignores),
            refuses=(*self.refuses, *mode.refuses),
            subject=mode.subject if mode.refuses else self.subject,
            switch="",
            modes={},
        )


OF_FIT = ViewSpec((FIT,))
"""A view of the fit itself, which every kind of fit has."""
OF_PLANE = ViewSpec((CONTOUR,), PLANE_NEEDS)
"""A view of the complex ε-plane with its contour."""
OF_SOLUTION = ViewSpec(
    (EQUATION,),
    (Premise.TEST_FUNCTION, Ability.EQUATIONS),
    refuses=("noise", "scale", *KIND_FIELDS),
    says={
        Premise.TEST_FUNCTION: (
            "Equations are posed on a domain, with a known solution or a typed source."
        )
    },
    subject="An equation",
)
"""A view of an equation's solution."""
