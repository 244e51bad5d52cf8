"""Adding, moving and deleting nodes on the maps."""

from typing import Any

import numpy as np

from explorer.components.plots.plotting import Plot
from explorer.model.pictures.surface import Surface
from explorer.runtime.engine import Feed
from explorer.state.choices import MAX_N, MIN_N
from explorer.state.store import Store
from rbfcore.toolkit.arrays import Array

# The pointer is on a node if it is within this share of the plot's width.
_GRIP = 0.035


class Editor:
    def __init__(self, store: Store, source: Feed) -> None:
        self._store, self._source = store, source
        self._held: int | None = None
        self._moved = False

    def adopt(self, plot: Plot) -> None:
        plot.allow_pan(not self._store.editing)
        self._store.param.watch(lambda event: plot.allow_pan(not event.new), "editing")
        for name in ("tap", "panstart", "pan", "panend"):
            plot.figure.on_event(name, lambda event: self._handle(plot, event))

    def _handle(self, plot: Plot, event: Any) -> None:
        nodes = self._nodes()
        editable = self._store.editing and not self._store.scenario.data
        if not editable or nodes is None or None in (event.x, event.y):
            return
        at = np.array([[event.x, event.y][: nodes.shape[1]]])
        gaps = np.linalg.norm(nodes - at, axis=1)
        width = plot.figure.x_range.end - plot.figure.x_range.start
        under = int(gaps.argmin()) if gaps.min() < _GRIP * width else None
        # Short numbers keep links short.
        place = self._store.scenario.region.nearest(at.round(4))
        free = not (nodes == place).all(axis=1).any()
        if event.event_name == "panstart":
            self._held, self._moved = under, False
        elif event.event_name == "tap":
            if under is not None and len(nodes) > MIN_N:
                self._set(np.delete(nodes, under, 0))
            elif under is None and free and len(nodes) < MAX_N:
                self._set(np.vstack([nodes, place]))
        elif self._held is not None and self._held < len(nodes) and free:
            self._set(np.vstack([nodes[: self._held], place, nodes[self._held + 1 :]]), self._moved)
            self._moved = True

    def _nodes(self) -> Array | None:
        scenario, shown = self._store.scenario, self._source.latest
        if scenario.points:
            return np.array(scenario.points)
        if isinstance(shown, Surface) and shown.height.grid.domain == scenario.region:
            return shown.height.nodes
        return None

    def _set(self, nodes: Array, continued: bool = False) -> None:
        points = tuple(map(tuple, nodes.tolist()))
        self._store.edits.record(self._store.scenario, points, continued)
        self._store.change(nodes="edited", points=points)
