"""The registry of kinds of fit. Each module has one `KIND`, a `base.FitKind`."""

from importlib import import_module

from explorer.model.kinds.base import Changes, FitKind
from explorer.state.scenario import Scenario
from explorer.state.views import KIND_FIELDS
from rbfcore import Interpolant

_MODULES = (
    "interpolation",
    "ridge",
    "cross_validated",
    "least_squares",
    "hermite",
    "moving_least_squares",
    "multilevel",
)

KINDS: dict[str, FitKind] = {name: import_module(f"{__name__}.{name}").KIND for name in _MODULES}
"""In the order of the Fit menu. Of two that a scenario asks for, the later one is used."""

SCHEMES = {kind.scheme: kind.label for kind in reversed(KINDS.values())}
"""The values of the link field `scheme`, each with the label of its first kind."""


def kind_of(scenario: Scenario) -> FitKind:
    return next(
        kind
        for kind in reversed(KINDS.values())
        if kind.scheme == scenario.scheme and kind.is_chosen(scenario)
    )


def fit(scenario: Scenario) -> Interpolant:
    """Make the scenario's fit. Views share theirs through `explorer.model.scheduling.fits`."""
    return kind_of(scenario).fit(scenario)


def changes_to(kind: FitKind, scenario: Scenario) -> Changes:
    """Return the changes that switch a scenario to this kind."""
    defaults = {name: getattr(Scenario, name) for name in KIND_FIELDS}
    return {**defaults, "scheme": kind.scheme, **kind.start(scenario)}
