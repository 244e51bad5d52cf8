"""An equation's error against ε or N, a node's stencil, and the eigenvalues."""

import numpy as np

from explorer.drawing.axis import Axis, extent
from explorer.drawing.colours import BLUE, GREY, INK, ORANGE, RED
from explorer.drawing.description import Drawing, Hover, Legend, key
from explorer.drawing.marks import DASHED, Dots, Layer, Line, Rule, Text, plain_dots
from explorer.drawing.studies import Series, all_logs, log_axis, study_drawing, with_present
from explorer.model.equations.spectrum import Discretisation
from explorer.model.grid import outline
from explorer.notation import number
from explorer.tabs.equations.compute import Sweep
from rbfcore.domains import Domain
from rbfcore.toolkit.analysis import Row
from rbfcore.toolkit.arrays import Array

_COLOURS = {"direct": RED, "stable": BLUE}
# For each thing that a sweep varies, these are its symbol and the label of its axis.
_VARIED = {"epsilon": ("ε", "ε"), "n": ("N", "number of nodes N")}

# More labels would overprint.
_LABELLED = 9
_EDGE, _UNUSED = Line("edge", GREY, 1.2), plain_dots("unused", GREY, 3)
_POSITIVE, _NEGATIVE = Dots("positive", RED, INK, width=0.5), Dots("negative", BLUE, INK, width=0.5)
_MARKED = Dots("marked", None, ORANGE, 21, width=2)
_WEIGHTS = Text("weights", align="center", offset=(0, 15))
_STENCIL_KEYS = (
    key("positive", _POSITIVE, samples=(plain_dots("", RED, 9),)),
    key("negative", _NEGATIVE, samples=(plain_dots("", BLUE, 9),)),
)

_DECAYING = plain_dots("decaying", BLUE, 5, alpha=0.8)
_GROWING = plain_dots("growing", RED, 9, marker="diamond")
_LIMIT = Rule("axis", GREY, 1.5, DASHED)


def sorted_rows(sweep: Sweep) -> dict[str, list[Row]]:
    """List the rows of each curve, in the order of what the sweep varies."""
    curves = {"direct": sweep.direct, "stable": sweep.stable}
    return {name: sorted(rows, key=lambda row: row[sweep.against]) for name, rows in curves.items()}


def sweep_drawing(sweep: Sweep, present: float) -> Drawing:
    """Draw the RMS error against ε or N, whose value in the scenario is `present`."""
    series = [
        Series(name, name, _COLOURS[name], rows, sweep.against, "rms_error")
        for name, rows in sorted_rows(sweep).items()
    ]
    (across, up), (symbol, label) = all_logs(series).T, _VARIED[sweep.against]
    x = log_axis(label).around(np.append(across, np.log10(sweep.span)), pad=0.03)
    y = log_axis("RMS error").around(up, pad=0.06)
    return with_present(study_drawing(series, x, y, dotted=True, compact=True), symbol, present)


def stencil_drawing(
    discrete: Discretisation, focus: int | None, domain: Domain, large: bool
) -> Drawing:
    """Draw discs whose areas go as the weights. On a line, their heights do too.

    A plot that is not `large` has room for fewer labels.
    """
    nodes, (node, row, gap) = discrete.nodes.points, discrete.stencil(focus)
    weights, is_map = row * gap**2, domain.dim == 2
    points = nodes if is_map else np.column_stack([nodes, weights])
    sizes = 4 + 11 * np.sqrt(np.abs(weights) / (np.abs(weights).max() or 1))
    x, y = _stencil_axes(nodes, weights, domain)
    spans = np.array([x.end - x.start, y.end - y.start])
    layers = (
        _EDGE.at_points(outline(domain)) if is_map else _EDGE.at(domain.bounds[:, 0], [0, 0]),
        _UNUSED.at_points(points[row == 0]),
        _POSITIVE.at_points(points[row > 0], size=sizes[row > 0], weight=weights[row > 0]),
        _NEGATIVE.at_points(points[row < 0], size=sizes[row < 0], weight=weights[row < 0]),
        _MARKED.at_points(points[[node]]),
        _weight_labels(points, weights, spans if large else spans / 0.6),
    )
    return Drawing(
        layers,
        x,
        y,
        legend=Legend(_STENCIL_KEYS, rows=1, overhang=(40, 8)),
        hovers=(Hover((_POSITIVE.name, _NEGATIVE.name), (("weight × h²", "weight"),)),),
        aspect=1.0 if is_map else None,
    )


def eigenvalues_drawing(discrete: Discretisation) -> Drawing:
    values, wrong = discrete.eigenvalues, discrete.unstable
    assert values is not None
    values = values.astype(complex)
    low, high = extent(np.append(values.real, discrete.shift))
    reach = max(np.abs(values.imag).max(), 0.05 * (high - low))
    y = Axis("Im λ").between(-reach, reach, pad=0.08)
    layers = (
        _LIMIT.across(y, discrete.shift),
        _DECAYING.at_points(values[~wrong]),
        _GROWING.at_points(values[wrong]),
    )
    decays, grows, limit = "decays", "grows", "limit of stability"
    if discrete.shift:
        limit = discrete.shift_name
        decays, grows = f"below {limit}", f"above {limit}"
    return Drawing(
        layers,
        Axis("Re λ").between(low, high, pad=0.06),
        y,
        legend=Legend((key(decays, _DECAYING), key(grows, _GROWING), key(limit, _LIMIT))),
        hovers=(Hover((_DECAYING.name, _GROWING.name), (("Re λ", "x"), ("Im λ", "y"))),),
        left_room=58,
    )


def _stencil_axes(nodes: Array, weights: Array, domain: Domain) -> tuple[Axis, Axis]:
    (low, high), reach = domain.bounds, 0.56
    if not weights.all():
        used = nodes[weights != 0]
        # The neighbours of a local stencil are left in sight, to be clicked.
        low, high, reach = used.min(axis=0), used.max(axis=0), 0.8
    middle, half = (low + high) / 2, reach * np.max(high - low)
    x = Axis("x").between(middle[0] - half, middle[0] + half)
    if domain.dim == 1:
        return x, Axis("weight × h²").around(weights, pad=0.15)
    return x, Axis("y").between(middle[1] - half, middle[1] + half)


def _weight_labels(points: Array, weights: Array, spans: Array) -> Layer:
    """Label the largest weights, but none so near to another that they would overprint."""
    kept: list[int] = []
    for k in np.argsort(-np.abs(weights))[: min(_LABELLED, np.count_nonzero(weights))].tolist():
        if (np.abs(points[kept] - points[k]) / spans > [0.17, 0.075]).any(axis=1).all():
            kept.append(k)
    rounding = 1e-9 * np.abs(weights).max()
    texts = [number(weight if abs(weight) > rounding else 0) for weight in weights[kept]]
    return _WEIGHTS.saying(points[kept], texts)
