"""What a picture shows, in words that stand without the page."""

import re
from dataclasses import replace

import numpy as np

from explorer.model import problem, slices
from explorer.model.equations import posing
from explorer.model.kinds import kind_of
from explorer.model.plane import probe
from explorer.notation import number
from explorer.printing.drawing import Drawing
from explorer.state.choices import FORMS, NODE_LABELS, functions_in
from explorer.state.scenario import Scenario
from rbfcore.automatic.model import anisotropy_words, block_words
from rbfcore.kernels.anisotropic import Anisotropic
from rbfcore.kernels.base import Kernel
from rbfcore.kernels.bspline import BSplineKernel
from rbfcore.kernels.scaled import VariablyScaled
from rbfcore.kernels.wrapper import Wrapper
from rbfcore.options import options_of
from rbfcore.scales import ScaleFunction
from rbfcore.transforms import TRANSFORMS

NOISE = "Rounding may have spoiled this picture: it may be noise."
_WARNINGS = {"provisional": "Provisional: this picture is not yet verified.", "doubtful": NOISE}

QUANTITIES = {
    "|s − f|": "Error |s − f|",
    "|u − f|": "Error |u − f|",
    "|Lu − g|": "Residual |Lu − g|",
    "leave-one-out": "Leave-one-out error",
    "‖∇s‖": "Slope ‖∇s‖",
    "cardinal function": "Cardinal function",
    "generating function": "Generating function",
    "Lebesgue function": "Lebesgue function",
    "power function P": "Power function P",
    "condition number": "Condition number over complex ε",
    "|s(x₀, ε)|": "Size |s(x₀, ε)| over complex ε",
    "arg s(x₀, ε)": "Phase arg s(x₀, ε) over complex ε",
}
"""Titles, by the label of a colour bar or a y axis."""
# Cards' titles that lean on their tab, with labels for the y axes that lean on a title.
_TITLES = {
    "Laurent": ("Terms of the Laurent series", "largest |dₖεᵏ| on the contour"),
    "Padé": ("Error of Contour-Padé", ""),
    "Poles": ("Poles in the complex ε-plane", ""),
    "Coefficient functions": ("Laurent coefficients dₖ(x)", ""),
    "The trade-off": ("Power function and condition number against ε", "magnitude"),
    "Which ε?": ("The ε that each criterion chooses", ""),
    "Table": ("Convergence", ""),
    "Rates": ("Rates of convergence", ""),
    "Profile": ("Profile φ(r) of the kernel", ""),
    "One translate": ("Translate Φ(x, x₀)", ""),
    "Several": ("Translates Φ(x, xⱼ)", ""),
    "Several δ": ("Luh's MN curves", ""),
    "Translates": ("Weighted translates", ""),
    "Native norm": ("How the native norm splits", ""),
    "Scale function": ("Scale function c", ""),
    "Decay": ("Decay of the kernel", ""),
    "Matrix": ("Kernel matrix A", ""),
    "Eigenvalues": ("Eigenvalues of the kernel matrix", ""),
    "Figures": ("Pinned and present scenario", ""),
}
# By the end of a layer's name: what the page says in a tip, which paper does not have.
_MARKS = {
    "_unsure": "Crosses cannot be vouched for.",
    "beyond": "Hatched: outside the sites' hull.",
    "sites": "Dots: the sites, coloured by their values.",
}
_WITHOUT_VALUES = ("Poles", "The trade-off", "Luh's MN curve", "Several δ", "Condition number")
_HINT = re.compile(r"\b(click|drag|scroll|hover|tap)\b", re.IGNORECASE)
_LETTERS = {"nu": "ν", "beta": "β", "alpha": "α", "mu": "μ"}


def captioned(drawing: Drawing, scenario: Scenario, title: str, remark: str, state: str) -> Drawing:
    """With a title and a caption, from a card's own title, caption and state."""
    shown = subject(scenario, title)
    heading, ylabel = _TITLES.get(title, (title, ""))
    if scenario.tab == "equations":
        heading = title.replace("Against", "Error against")
    if drawing.y.visible and not drawing.y.label:
        drawing = replace(drawing, y=replace(drawing.y, label=ylabel or title))
    warning = _WARNINGS.get(state, "")
    parts = [part for part in remark.split("; ") if part not in warning]
    remarks = "; ".join(part for part in parts if not _HINT.search(part))
    sentences = [_setting(drawing, shown, title), _data(drawing, shown, title), sentence(remarks)]
    sentences += marks_words(drawing)
    return replace(
        drawing,
        title=_heading(drawing, shown, title) or heading,
        caption=" ".join(filter(None, sentences)),
        warning=warning,
    )


def marks_words(drawing: Drawing) -> list[str]:
    names = [layer.name for layer in drawing.layers]
    return [text for end, text in _MARKS.items() if any(name.endswith(end) for name in names)]


def subject(scenario: Scenario, title: str) -> Scenario:
    """The scenario that the card of this title shows."""
    pinned = scenario.pinned
    return pinned.changed(tab=scenario.tab) if pinned and title.startswith("Pinned") else scenario


def sentence(text: str) -> str:
    """Only a word gets a capital: a formula keeps its case."""
    if re.match(r"(?!det )[a-z]{2}", text):
        text = text[0].upper() + text[1:]
    return text and f"{text.rstrip('.')}."


def kernel_words(kernel: Kernel) -> str:
    """Its name, options and wrappers, but not its ε."""
    if isinstance(kernel, VariablyScaled):
        return f"{kernel_words(kernel.kernel)}, {_scale_words(kernel.scale)}"
    if isinstance(kernel, Wrapper):
        how = "on the sphere" if kernel.sphere_centre else "axes scaled alike"
        if isinstance(kernel, Anisotropic):
            if kernel.sphere_centre:
                return kernel_words(kernel.kernel)
            how = anisotropy_words(kernel.linear_map)
        return f"{kernel_words(kernel.kernel)}, {how}"
    if isinstance(kernel, BSplineKernel):
        name = kernel.stencil if isinstance(kernel.stencil, str) else "custom"
        radius = f" (ρ = {number(kernel.rho)})" if kernel.rho else ""
        stencil = f"{name.replace('laplacian', 'Laplacian')} stencil{' twice' * kernel.twice}"
        return f"{kernel_words(kernel.kernel)}, {stencil}{radius}"
    label = getattr(kernel.radial, "label", type(kernel).__name__)
    return f"{label} kernel{_options(kernel.radial)}"


def epsilon_words(epsilon: float) -> str:
    return f"ε = {number(epsilon, 4)}" if epsilon else "ε = 0 (the flat limit)"


def _scale_words(scale: object) -> str:
    if isinstance(scale, ScaleFunction):
        return f"{scale.label.lower()} scale function{_options(scale)}"
    text = getattr(scale, "text", "")
    return f"scale function c = {text}" if text else "variably scaled"


def _options(owner: object) -> str:
    values = {name: getattr(owner, name) for name in options_of(owner)}
    parts = [
        f"{_LETTERS.get(name, name)} = {number(value, 4)}"
        for name, value in values.items()
        if (name, value) != ("p", 2)
    ]
    return f" ({', '.join(parts)})" if parts else ""


def _heading(drawing: Drawing, scenario: Scenario, title: str) -> str | None:
    if title in ("Standard error", "Residuals") and scenario.data:
        return f"{title} of {scenario.data.value}"
    side = next((f" ({each.lower()})" for each in ("Pinned", "Present") if each in title), "")
    of_fit = title.startswith(("Fit", "Interpolant", "Approximant"))
    if not (of_fit or (side and "error" not in title.lower())):
        # There the condition number is a curve against N.
        name = None if scenario.tab == "convergence" else QUANTITIES.get(drawing.quantity)
        return name and name + side
    name = "Interpolant s" if kind_of(scenario).passes_through_data(scenario) else "Approximant s"
    value = scenario.data.value if scenario.data else "s"
    name = f"Fit of {value}" if scenario.data else name
    if drawing.colours and drawing.quantity != value:
        shade = QUANTITIES.get(drawing.quantity, drawing.quantity)
        name += f", coloured by {shade[:1].lower()}{shade[1:]}"
    return name + side


def _setting(drawing: Drawing, scenario: Scenario, title: str) -> str:
    """The kernel, ε and N, but for those that the view varies."""
    count = f"N = {len(problem.nodes(scenario)):,}"
    kernel = problem.kernel(scenario)
    parts = [kernel_words(kernel)]
    if not kernel.radial.scale_free:
        parts.append(_epsilon(drawing, scenario))
    count = "N varies" if scenario.tab == "convergence" else count
    count = "N varies" if title == "Against N" else count
    parts.append(count if scenario.data else f"{count} ({NODE_LABELS[scenario.nodes]})")
    at_point = title == "Error against ε" and getattr(scenario, "measure", "") == "point"
    if scenario.tab == "convergence" and (space := getattr(scenario, "space", 0)):
        parts.append(f"in the unit cube of {space} dimensions")
    if "x₀" in drawing.quantity or title == "One translate" or at_point:
        parts.append(f"x₀ = ({', '.join(number(each, 8) for each in probe(scenario))})")
    if scenario.transform != "none":
        parts.append(f"fitted to the {TRANSFORMS[scenario.transform].label}")
    if scenario.tab == "equations":
        parts.append(f"{FORMS[scenario.form]} method")
        parts += [f"for {posing.words(scenario)}"] * (title != "Solution")
    elif words := kind_of(scenario).words(scenario):
        parts.append(words)
    if scenario.block:
        parts.append(f"medians of blocks {block_words(np.array(scenario.block))}")
    if scenario.degree is not None:
        parts.append(polynomial_words(scenario.degree))
    if scenario.tab == "convergence" and getattr(scenario, "versus", None):
        parts.append("unless a series is named otherwise")
    return f"{'Present: ' * (title == 'Figures')}{', '.join(parts)}."


def polynomial_words(degree: int) -> str:
    return f"polynomial of degree {degree}" if degree >= 0 else "no polynomial"


def _epsilon(drawing: Drawing, scenario: Scenario) -> str:
    if scenario.tab == "convergence" and getattr(scenario, "stationary", False):
        return f"ε ∝ 1/h from {number(scenario.epsilon, 4)} (stationary)"
    if scenario.tab not in ("shape", "complex") and drawing.x.label not in ("Re ε", "ε"):
        return epsilon_words(scenario.epsilon)
    marked = any(
        layer.name in ("epsilon", "present")
        and 0 <= drawing.x.share(layer.x[:1]) <= 1
        # The ε-plane keeps its mark at the edge when ε is beyond it.
        and (layer.name == "present" or layer.x[0] == scenario.epsilon)
        for layer in drawing.layers
    )
    return f"ε varies (orange: ε = {number(scenario.epsilon, 4)})" if marked else "ε varies"


def _data(drawing: Drawing, scenario: Scenario, title: str) -> str:
    """The function or the file, unless the picture would be the same for any."""
    if scenario.data:
        held = slices.position(scenario.data, scenario.slice)
        return f"Data: {scenario.data.name}{', ' * bool(held)}{slices.words(scenario.data, held)}."
    if scenario.tab == "equations" and scenario.given == "typed":
        return f"g = {scenario.source}, and u = {scenario.boundary} on the boundary."
    own = (
        "cardinal function",
        "generating function",
        "Lebesgue function",
        "power function P",
        "condition number",
    )
    if scenario.tab == "kernel" or drawing.quantity in own or title in _WITHOUT_VALUES:
        return ""
    name = f"Test function: {functions_in(scenario.dim)[scenario.function]}"
    if scenario.function == "formula":
        name = f"f = {scenario.formula}"
    return name + (f", with noise {number(scenario.noise)}." if scenario.noise else ".")
