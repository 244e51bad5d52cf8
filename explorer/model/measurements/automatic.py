"""What `autofit` chooses for a dataset, as settings of a scenario."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.data.dataset import Dataset
from explorer.model import problem
from explorer.model.kinds import kind_of
from explorer.model.problem.transform import check_sign
from explorer.model.results import Result
from explorer.state.checks import as_matrix
from explorer.state.scenario import Scenario
from explorer.state.views import KIND_FIELDS
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.fits import Space, checked_measurements, choose_model, method_for
from rbfcore.toolkit.registries import options_of

SCALE_FIELDS = "scale", "scale_options", "scale_formula", "faults", "fault_kind", "fault_width"
DISTANCE_FIELDS = "rescaled", "anisotropy"
"""With a scale function, these fields say how much its values count beside the coordinates."""

_SETTING_NAMES = {
    "stencil": "the B-spline stencil",
    "degree": "the polynomial's degree",
    "rescaled": "the scaling of the axes",
    "block": "the blocks",
    "method": "the solver",
}
"""How a note names the settings that Autofit may override."""


@dataclass(frozen=True, eq=False)
class Chosen(Result):
    changes: dict[str, Any]
    description: str
    cautions: tuple[str, ...]
    """Sentences on outliers, or on a fit that is hardly better than the mean."""
    strength: float = 1.0
    """It multiplies the scale function that the choice was made with."""


def subject(scenario: Scenario) -> Scenario:
    """The key of what the choice depends on."""
    if scenario.scale == Scenario.scale:
        return scenario.only("transform", "scale")
    return scenario.only("transform", *SCALE_FIELDS, *DISTANCE_FIELDS)


def choose(scenario: Scenario, scale: Callable[[Array], Array] | None = None) -> Chosen:
    """Choose for the scenario's data. Its transform and its scale function are kept, but not
    the strength of that.

    `scale` is a scale function that the scenario cannot hold, which the caller keeps.
    """
    data, transform = scenario.data, scenario.transform
    assert data
    check_sign(data, transform)
    (sites, values, rows), geography = data.kept, data.geography
    given = checked_measurements(
        geography.places(sites),
        values,
        data.weights(True),
        None if transform == "none" else transform,
        geography.on_sphere,
    )
    outcome = choose_model(given, space_for(data, scale) if scale else _space(scenario))
    model = outcome.model
    radial, matrix = model.radial, model.matrix
    if matrix is not None and not np.any(matrix - np.diag(matrix.diagonal())):
        matrix = matrix.diagonal()
    widths = () if model.widths is None else geography.places(model.widths[None])[0].tolist()
    reset = *KIND_FIELDS, "stencil", "degree", "rescaled"
    changes = {name: getattr(Scenario, name) for name in reset} | {
        "kernel": radial.name,
        "options": tuple((name, getattr(radial, name)) for name in options_of(radial)),
        "smoothing": model.smoothing,
        "anisotropy": () if matrix is None else tuple(matrix.ravel().tolist()),
        "block": tuple(widths),
        "method": method_for(len(model.applied(given).fitted(model.kernel)[0])),
    }
    if not radial.scale_free:
        changes["epsilon"] = min(max(radial.epsilon, 1e-12), 1e9)
    description, cautions = outcome.description(data.coordinates), tuple(outcome.cautions(rows))
    if scale is None and scenario.scale != Scenario.scale:
        changes["scale_options"] = (("strength", model.space.strength),)
    return Chosen(changes, description, cautions, model.space.strength)


def autofit(scenario: Scenario) -> Iterator[Chosen]:
    yield choose(scenario)


def overridden(before: Scenario, after: Scenario) -> list[str]:
    """A note on the user's own settings that the choice has replaced, if there are any."""
    names = [
        words
        for name, words in _SETTING_NAMES.items()
        if getattr(before, name) not in (getattr(Scenario, name), getattr(after, name))
    ]
    # The smoothing is Autofit's to choose. The other fields make another kind of fit.
    of_kind = [name for name in KIND_FIELDS if name != "smoothing"]
    if any(getattr(before, name) != getattr(after, name) for name in of_kind):
        names.insert(0, f"the kind of fit ({kind_of(before).words(before)})")
    if not names:
        return []
    listing = names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
    return [f"It overrode your choice of {listing}."]


def _space(scenario: Scenario) -> Space:
    data = scenario.data
    assert data
    geography = data.geography
    if scenario.scale == Scenario.scale:
        return Space(geography.on_sphere)
    # This refuses a scale function that cannot go with the data, and offers a way out.
    problem.kernel(subject(scenario).completed())
    scale = problem.scale_function(scenario.changed(scale_options=(("strength", 1.0),)))
    assert scale
    return space_for(data, scale, _lengths(scenario))


def space_for(
    data: Dataset, scale: Callable[[Array], Array], lengths: Array | None = None
) -> Space:
    """The space of the data's places, for a scale function of the data's own coordinates."""

    def at_places(places: Array) -> Array:
        return scale(data.geography.places(places))

    return Space(data.geography.on_sphere, at_places, lengths)


def _lengths(scenario: Scenario) -> Array | None:
    """For each axis, the length that counts as much as a change of 1 in the scale function."""
    data = scenario.data
    assert data
    if scenario.rescaled:
        return np.ptp(scenario.whole_region.bounds, axis=0)
    if not scenario.anisotropy:
        return None
    volume = abs(np.linalg.det(as_matrix(scenario.anisotropy, data.dim)))
    # A determinant of 1 is off by this much once the matrix is rounded.
    return None if abs(volume - 1) < 0.02 else np.full(data.dim, volume ** (-1 / data.dim))
