"""What a picture shows, in words that stand without the page."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from explorer.drawing.description import Drawing
from explorer.drawing.words import NOISE, epsilon_words, kernel_words, polynomial_words, sentence
from explorer.model import problem
from explorer.model.kinds import kind_of
from explorer.model.pictures.plane import probe
from explorer.model.problem import slices
from explorer.notation import number
from explorer.state.choices import NODE_LABELS, functions_in
from explorer.state.scenario import Scenario
from rbfcore.toolkit.fits import block_words
from rbfcore.toolkit.registries import TRANSFORMS

EPSILON_VARIES, N_VARIES = "ε varies", "N varies"
PLANE_TITLE = "Condition number over complex ε"
_WARNINGS = {"provisional": "Provisional: this picture is not yet verified.", "doubtful": NOISE}
_HINT = re.compile(r"\b(click|drag|scroll|hover|tap)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Caption:
    """What a view declares about its picture. All else is read from the scenario."""

    title: str
    scenario: Scenario
    """The picture is of this scenario."""
    epsilon: str = ""
    count: str = ""
    """These words take the place of ε and of N, if the view varies them."""
    method: str | None = None
    """These words take the place of those for the kind of fit."""
    details: tuple[str, ...] = ()
    """These words follow the settings."""
    values: str | None = None
    """This sentence takes the place of the test function. It is empty if any would do."""
    has_kernel: bool = True
    """A method without a kernel is named only by the title."""


Captions = dict[str, Callable[[Scenario], Caption]]
"""A tab has a function for each of its views, under the view's name."""


def captioned(drawing: Drawing, caption: Caption, remark: str = "", state: str = "") -> Drawing:
    """Give a drawing its title and caption. `remark` and `state` are those of its card."""
    warning = _WARNINGS.get(state, "")
    # On paper there is nothing to click.
    remarks = [each for each in remark.split("; ") if not (each in warning or _HINT.search(each))]
    sentences = [_settings(caption), _values(caption), sentence("; ".join(remarks))]
    words = " ".join(filter(None, [*sentences, *notes(drawing)]))
    return replace(drawing, title=caption.title, caption=words, warning=warning)


def notes(drawing: Drawing) -> list[str]:
    """List the notes of the marks that are in sight."""
    found = []
    for layer in drawing.layers:
        if layer.mark.note and drawing.in_sight(layer).any():
            found.append(layer.mark.note)
    return list(dict.fromkeys(found))


def fit_title(scenario: Scenario) -> str:
    if scenario.data:
        return f"Fit of {scenario.data.value}"
    return "Interpolant s" if kind_of(scenario).passes_through_data(scenario) else "Approximant s"


def error_title(scenario: Scenario) -> str:
    return "Leave-one-out error" if scenario.data else "Error |s − f|"


def probe_words(scenario: Scenario) -> str:
    return f"x₀ = ({', '.join(number(each, 8) for each in probe(scenario))})"


def plane_caption(scenario: Scenario) -> Caption:
    """Caption the condition number over complex ε, which two tabs show."""
    return Caption(PLANE_TITLE, scenario, EPSILON_VARIES, values="")


def _settings(caption: Caption) -> str:
    scenario = caption.scenario
    if not caption.has_kernel:
        return f"N = {len(problem.nodes(scenario)):,} ({NODE_LABELS[scenario.nodes]})."
    kernel = problem.kernel(scenario)
    parts = [kernel_words(kernel)]
    if not kernel.radial.scale_free:
        parts.append(caption.epsilon or epsilon_words(scenario.epsilon))
    count = caption.count or f"N = {len(problem.nodes(scenario)):,}"
    parts.append(count if scenario.data else f"{count} ({NODE_LABELS[scenario.nodes]})")
    if scenario.transform != "none":
        parts.append(f"fitted to the {TRANSFORMS[scenario.transform].label}")
    if method := kind_of(scenario).words(scenario) if caption.method is None else caption.method:
        parts.append(method)
    if scenario.block:
        parts.append(f"medians of blocks {block_words(np.array(scenario.block))}")
    if scenario.degree is not None:
        parts.append(polynomial_words(scenario.degree))
    return f"{', '.join([*parts, *caption.details])}."


def _values(caption: Caption) -> str:
    """Name the file or the function. A file also gives the sites, so it is always named."""
    scenario = caption.scenario
    if data := scenario.data:
        held = slices.words(data, slices.position(data, scenario.slice))
        return f"Data: {data.name}, {held}." if held else f"Data: {data.name}."
    if caption.values is not None:
        return caption.values
    name = f"Test function: {functions_in(scenario.dim)[scenario.function]}"
    if scenario.function == "formula":
        name = f"f = {scenario.formula}"
    return f"{name}, with noise {number(scenario.noise)}." if scenario.noise else f"{name}."
