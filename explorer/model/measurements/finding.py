"""The faults that a scenario's values show, as its settings."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import rbfcore
from explorer.model import problem
from explorer.model.problem.transform import check_sign
from explorer.model.results import Result
from explorer.state.faults import as_lines
from explorer.state.groups import NODES, VALUES
from explorer.state.scenario import Scenario
from rbfcore.toolkit.fits import findings
from rbfcore.toolkit.registries import TRANSFORMS


@dataclass(frozen=True, eq=False)
class Found(Result):
    changes: dict[str, Any]
    """There are none if no fault was found."""
    words: str


def subject(scenario: Scenario) -> Scenario:
    """The key of what the search depends on."""
    if scenario.data:
        return scenario.only("transform")
    return scenario.only(NODES, VALUES)


def find(scenario: Scenario) -> Iterator[Found]:
    if scenario.data:
        check_sign(scenario.data, scenario.transform)
        sites, values, _ = scenario.data.merged
        if transform := TRANSFORMS.get(scenario.transform):
            values = transform.apply(values)
    else:
        sites, values = problem.nodes(scenario), problem.data(scenario)
    found, changes = rbfcore.scales.detect(sites, values), dict[str, Any]()
    if found:
        changes = {"scale": "faults", "faults": as_lines(scenario, found.lines)}
        changes |= {"fault_kind": "jump", "fault_width": float(f"{found.width:.2g}")}
        # This refuses faults that the page cannot hold.
        scenario.changed(**changes)
    yield Found(changes, findings(found))
