"""Scenarios that between them hold every pair of settings that can be chosen together.

The choices come from the registries, so a new kind of fit, scale function, stencil, tab, view, mode
or export joins by itself.
"""

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np

from explorer.data.dataset import Weighting
from explorer.errors import FieldError
from explorer.model.files.export import EXPORTS
from explorer.model.kinds import KINDS, changes_to, kind_of
from explorer.state import choices
from explorer.state.groups import FIT
from explorer.state.scenario import FIELDS, Scenario, fields_in
from explorer.tabs import TABS
from rbfcore import points
from tests.explorer.survey import read, text

# These nodes are just enough for two levels, and this ε needs no more than double precision.
_N, _KERNEL = 16, {"kernel": "multiquadric", "epsilon": 3.0}


def _file(columns, header, **options):
    data = read(text(np.column_stack(columns), header), **options)
    return Scenario().changed(data=data).changed(**_KERNEL)


def _sources():
    x = points.halton(_N, 3)
    z = 2 + np.sin(4 * x[:, 0]) * x[:, 1] + np.random.default_rng(0).normal(0, 0.1, _N)
    table = _file([x[:, :2], z], "x,y,z")
    return {
        "function": Scenario(n=_N, **_KERNEL),
        "noisy line": Scenario().changed(dim=1).changed(n=7, noise=0.05, **_KERNEL),
        "file": table,
        "weights": _file([x[:, :2], 0.1 + x[:, 2], z], "x,y,e,z", weighting=Weighting("e", True)),
        "logarithm": table.changed(transform="log"),
        "slices": _file([x, z], "x,y,z,value"),
        "sphere": _file([60 * x[:, :2], z], "lon,lat,z", geometry="sphere"),
    }


SOURCES = _sources()
"""The kinds of data."""
PLAINER_SOURCE = {"weights": ("file", "smoothing"), "logarithm": ("file", "transform")}
"""The same data without that feature, and the field through which the feature acts."""


def _screens():
    """Turn all of a tab's switches together, until each has been in each of its positions."""
    for name, tab in TABS.items():
        switches = {view.switch for view in tab.views.values()} - {""}
        # A tab whose strip describes something else, such as an equation, has menus for that too.
        own = set(fields_in(*tab.strip.honours)) - set(fields_in(FIT))
        switches |= {field for field in own if FIELDS[field].choices}
        positions = {field: list(FIELDS[field].labels(Scenario())) for field in sorted(switches)}
        for turn in range(max(map(len, positions.values()), default=1)):
            modes = {field: values[turn % len(values)] for field, values in positions.items()}
            yield f"{name}-{turn}", {"tab": name, **modes}


SCREENS = dict(_screens())


class Row(NamedTuple):
    source: str
    kind: str
    gradients: bool
    smoothing: float | None
    scale: str
    stencil: str
    screen: str
    export: str

    @property
    def scenario(self):
        scenario = _fitted(self.source, self.kind, self.gradients, self.smoothing)
        scenario = scenario.changed(scale=self.scale, stencil=self.stencil, **SCREENS[self.screen])
        return scenario.changed(pinned=SOURCES["function"].only(FIT))


def _fitted(source, kind, gradients, smoothing):
    scenario = SOURCES[source]
    changes = changes_to(KINDS[kind], scenario)
    return scenario.changed(**changes | {"gradients": gradients, "smoothing": smoothing})


def _possible_rows():
    for fit in itertools.product(SOURCES, KINDS, (False, True), (0.0, 0.01, None)):
        try:
            scenario = _fitted(*fit)
        except FieldError:
            continue  # Neither a link nor a control can say this.
        # Interpolation with smoothing is ridge regression, which has rows of its own.
        if kind_of(scenario) is KINDS[fit[1]]:
            scales = choices.scales_for(bool(scenario.data))
            for rest in itertools.product(scales, choices.STENCIL_LABELS, SCREENS, EXPORTS):
                yield *fit, *rest


@cache
def covering():
    """Choose rows greedily, each with as many new pairs as can be found."""
    rows, rng = list(_possible_rows()), np.random.default_rng(0)
    columns = []
    for column in zip(*rows, strict=True):
        numbers = {value: k for k, value in enumerate(dict.fromkeys(column))}
        columns.append(np.array([numbers[value] for value in column]))
    size = 1 + int(np.max(columns))
    pairs = np.array(
        [(k * size + a) * size + b for k, (a, b) in enumerate(itertools.combinations(columns, 2))]
    )
    missing = np.bincount(pairs.ravel()) > 0
    chosen = []
    while missing.any():
        pair = np.flatnonzero(missing)[-1 - rng.integers(missing.sum())]
        candidates = rng.permutation(np.flatnonzero(pairs[pair // size**2] == pair))[:2000]
        best = candidates[missing[pairs[:, candidates]].sum(axis=0).argmax()]
        missing[pairs[:, best]] = False
        chosen.append(Row(*rows[best]))
    return chosen
