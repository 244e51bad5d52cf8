"""What `autofit` chooses for a dataset, as settings of a scenario."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.data.dataset import Dataset
from explorer.model.results import Result
from explorer.model.transform import check_sign
from explorer.state.scenario import Scenario
from rbfcore.automatic.autofit import checked, chosen, method_for
from rbfcore.options import options_of


@dataclass(frozen=True, eq=False)
class Chosen(Result):
    changes: dict[str, Any]
    description: str


def choose(data: Dataset, transform: str) -> Chosen:
    check_sign(data, transform)
    (sites, values, _), geography = data.kept, data.geography
    given = checked(
        geography.places(sites),
        values,
        data.weights(True),
        None if transform == "none" else transform,
        geography.on_sphere,
    )
    model = chosen(given, geography.on_sphere)
    radial, matrix = model.radial, model.matrix
    if matrix is not None and not np.any(matrix - np.diag(matrix.diagonal())):
        matrix = matrix.diagonal()
    widths = () if model.widths is None else geography.places(model.widths[None])[0].tolist()
    plain = "stencil", "scale", "degree", "centers", "rescaled"
    changes = {name: getattr(Scenario, name) for name in plain} | {
        "kernel": radial.name,
        "options": tuple((name, getattr(radial, name)) for name in options_of(radial)),
        "smoothing": model.smoothing,
        "anisotropy": () if matrix is None else tuple(matrix.ravel().tolist()),
        "block": tuple(widths),
        "method": method_for(len(model.applied(given).fitted(model.kernel)[0])),
        **({} if radial.scale_free else {"epsilon": min(max(radial.epsilon, 1e-12), 1e9)}),
    }
    return Chosen(changes, f"autofit chose {model.description}.")


def autofit(scenario: Scenario) -> Iterator[Chosen]:
    assert scenario.data
    yield choose(scenario.data, scenario.transform)
