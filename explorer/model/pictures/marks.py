"""What is drawn over a picture on request: the point x₀, and the two distances of the nodes."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from explorer.model import problem
from explorer.model.grid import grid_on
from explorer.model.results import Field
from explorer.notation import number
from explorer.state.groups import NODES
from explorer.state.scenario import Scenario
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.geometry import Circle
from rbfcore.toolkit.runtime import memoize


def marked(field: Field, scenario: Scenario) -> Field:
    if scenario.dim == 1 and scenario.probe:
        words, path = f"dotted: x = {number(scenario.probe[0], 6)}", np.array([scenario.probe])
    elif scenario.distances and scenario.whole_region.dim == 2 and not scenario.data:
        path = _circles(scenario.only(NODES))
        words = "the largest hole, with its radius h; the closest pair, of radius q"
    else:
        return field
    return replace(field, path=path, caption="; ".join(filter(None, [field.caption, words])))


@memoize
def _circles(scenario: Scenario) -> Array:
    x, grid = problem.nodes(scenario), grid_on(scenario.region, 301).points
    tree, gap = KDTree(x), np.full((1, 2), np.nan)
    holes, (gaps, nearest) = tree.query(grid)[0], tree.query(x, 2)
    pair = x[nearest[gaps[:, 1].argmin()]]
    hole = grid[holes.argmax()]
    circles = [Circle(tuple(hole), holes.max())]
    circles += [Circle(tuple(node), gaps[:, 1].min() / 2) for node in pair]
    path = np.vstack([part for each in circles for part in (each.path, gap)])
    # The hole is often at the edge, with most of its circle outside.
    return np.vstack([path, hole, x[tree.query(hole)[1]]])
