"""The sidebar's controls: the main ones first, and those that few need folded away."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import rbfcore
from explorer.components.page.picking import picking_controls
from explorer.components.widgets.form import Form, Read
from explorer.components.widgets.slices import slice_sliders
from explorer.model.calls import SEEDED
from explorer.model.equations import posing
from explorer.model.problem import check_formula, default_rho, level, levels
from explorer.state.checks import as_matrix
from explorer.state.choices import GREEDY, MAX_DEGREE, NODE_LABELS, SCHEMES, STENCIL_LABELS
from explorer.state.groups import FIT
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from rbfcore.automatic.model import anisotropy_words, block_words
from rbfcore.errors import RefusalError
from rbfcore.kernels import KERNELS
from rbfcore.kernels.radial import RadialKernel
from rbfcore.options import Option, options_of
from rbfcore.scales import SCALES

_OPTION_LABELS = {
    "nu": "Smoothness ν",
    "dim": "Max. dimension",
    "k": "Order k",
    "p": "Norm p",
    "n": "Degree n",
    "beta": "Exponent β",
    "alpha": "Exponent α",
}
_STENCILS = {
    (name, twice): label + ", twice" * twice
    for name, label in STENCIL_LABELS.items()
    for twice in ((False,) if name == "none" else (False, True))
}
_FITS = {
    "interpolate": "Interpolation",
    "ridge": "Ridge regression",
    "gcv": "Ridge, cross-validated",
    "least_squares": "Least squares",
    "mls": SCHEMES["mls"],
    "multilevel": SCHEMES["multilevel"],
}
_EDITING = "On a map, click to add a node, drag one to move it, and click one to delete it."


def sidebar(store: Store) -> Any:
    form = Form(store, folds=True)
    _kernel(form, store)
    form.rule(lambda s: not s.lesson)
    _nodes(form, store)
    _equation(form)
    form.rule(lambda s: not s.lesson and _sampled(s))
    _scale(form)
    form.rule(lambda s: not s.lesson)
    _problem(form)
    _folded(form)
    return form.take()[0]


def _sampled(scenario: Scenario) -> bool:
    return not scenario.data


def _has_epsilon(scenario: Scenario) -> bool:
    return not KERNELS[scenario.kernel].scale_free


def _kernel(form: Form, store: Store) -> None:
    families: dict[str, dict[str, str]] = {}
    for name, kind in KERNELS.items():
        families.setdefault(kind.family, {})[name] = kind.label
    form.control("kernel", options=lambda s: families)
    form.formula(lambda s: rf"\varphi(r)={_radial(s).formula}", "kernel")
    form.control(
        "epsilon",
        _has_epsilon,
        limits=_epsilon_range,
        log=True,
        zero=True,
        main=True,
        sweep=lambda s: (30 / _length(s), 0.03 / _length(s)),
    )
    for name in dict.fromkeys(name for kind in KERNELS.values() for name in options_of(kind)):
        if name != "p":
            _option_slider(form, "options", name, lambda s: s.kernel_specs)
    picking_controls(form, store, lambda s: _has_epsilon(s) and s.tab != "equations")


def _equation(form: Form) -> None:
    def posed(condition: Read) -> Read:
        return lambda s: s.tab == "equations" and not s.data and condition(s)

    form.control("wavenumber", posed(lambda s: s.equation == "helmholtz"))
    form.control("velocity", posed(lambda s: s.equation == "convection"))
    form.control("neighbors", posed(lambda s: s.form == "fd"), read=posing.neighbors)
    for name in ("source", "boundary"):
        form.text(name, check_formula, posed(lambda s: s.given == "typed"))


def _nodes(form: Form, store: Store) -> None:
    def editable(scenario: Scenario) -> bool:
        return _sampled(scenario) and scenario.tab in ("overview", "equations")

    placed = {name: label for name, label in NODE_LABELS.items() if name != "edited"}
    form.control("n", lambda s: _sampled(s) and not s.points, main=True, sweep=lambda s: (5, 200))
    form.control("nodes", _sampled, options=lambda s: NODE_LABELS if s.points else placed)
    form.control("seed", lambda s: _sampled(s) and (s.nodes in SEEDED or s.noise > 0))
    form.control("greedy_epsilon", lambda s: s.nodes in GREEDY and _has_epsilon(s))
    form.button(
        "Edit by hand",
        _EDITING,
        lambda s: setattr(store, "editing", not store.editing),
        editable,
        "points",
        primary=lambda s: store.editing,
    )
    form.button(
        "Undo",
        "Takes back the last edit of the nodes.",
        store.edits.undo,
        lambda s: editable(s) and store.edits.can_undo(s),
        "points",
    )
    form.side_by_side()
    form.note(lambda s: editable(s) and store.editing and (_EDITING, "muted"), "points")


def _scale(form: Form) -> None:
    form.control("scale", lambda s: s.whole_region.dim <= 2 or s.scale != "none")
    form.text("scale_formula", check_formula, lambda s: s.scale == "formula")
    names = [name for kind in SCALES.values() for name in options_of(kind)]
    for name in dict.fromkeys(["strength", *names, "position"]):
        _option_slider(form, "scale_options", name, lambda s: s.scale_specs)


def _problem(form: Form) -> None:
    form.control("function", _sampled)
    form.text("formula", check_formula, lambda s: _sampled(s) and s.function == "formula")
    form.control("domain", _sampled)
    form.control("dim", _sampled)
    form.side_by_side()
    form.control("gradients", lambda s: (_sampled(s) and s.tab == "overview") or s.gradients)
    form.note(lambda s: s.data and (f"{s.data.name}: {s.data.summary}.", ""))
    slice_sliders(form)
    form.control("transform", lambda s: s.data)
    form.control("rescaled", lambda s: s.data and s.dim == 2 and not s.data.geography.on_sphere)
    _chosen_by_autofit(form)
    tip = "Your data and their fit stay on the Data tab."
    form.button("Use a test function", tip, lambda s: {"data": None}, lambda s: s.data)
    form.button(
        "Compare with the plain kernel",
        "Shows this scenario beside the same one without variable scaling.",
        lambda s: {"pinned": s.changed(scale="none").only(FIT), "tab": "compare"},
        lambda s: s.scale != "none" and s.tab != "compare",
    )


def _chosen_by_autofit(form: Form) -> None:
    def anisotropy(scenario: Scenario) -> str:
        return anisotropy_words(as_matrix(scenario.anisotropy, scenario.whole_region.dim))

    form.note(lambda s: s.anisotropy and (f"Anisotropy: {anisotropy(s)}.", "muted"))
    tip = "Measures distances alike in all directions."
    form.button("Drop the anisotropy", tip, lambda s: {"anisotropy": ()}, lambda s: s.anisotropy)
    form.note(
        lambda s: s.block and (f"Medians of blocks {block_words(np.array(s.block))}.", "muted")
    )
    tip = "Fits every site, not the blocks' medians."
    form.button("Drop the blocks", tip, lambda s: {"block": ()}, lambda s: s.block)


def _folded(form: Form) -> None:
    with form.folded(lambda s: s.noise):
        form.control("noise", _sampled)
    with form.folded(lambda s: "p" in dict(s.options)):
        _option_slider(form, "options", "p", lambda s: s.kernel_specs)
    with form.folded(lambda s: s.degree is not None):
        form.control("degree", options=_degrees)
    with form.folded(lambda s: s.stencil != "none"):
        _stencil(form)
    with form.folded(lambda s: _fit_kind(s) != "interpolate"):
        _approximation(form)
    with form.folded(lambda s: s.method != Scenario.method):
        form.control("method", lambda s: s.scheme != "mls")
    with form.folded(lambda s: s.distances):
        form.control("distances", lambda s: _sampled(s) and s.dim == 2 and s.tab == "overview")


def _stencil(form: Form) -> None:
    form.control(
        "stencil",
        options=lambda s: _STENCILS,
        access=(lambda s: (s.stencil, s.twice and s.stencil != "none"), _write_stencil),
    )
    form.control(
        "rho",
        lambda s: s.stencil != "none",
        read=lambda s: s.rho or default_rho(s),
        limits=lambda s: (1e-4 * _length(s), _length(s), 0.02),
        log=True,
    )


def _length(scenario: Scenario) -> float:
    """The unit that sliders follow: for data, a power of ten near ten times their spacing."""
    spacing = scenario.data.spacings[scenario.rescaled] if scenario.data else 0.1
    return 10.0 ** min(max(round(math.log10(10 * spacing)), -6), 9)


def _epsilon_range(scenario: Scenario) -> tuple[float, float, float]:
    return 1e-3 / _length(scenario), 1e3 / _length(scenario), 0.01


def _smoothing_range(scenario: Scenario) -> tuple[float, float, float]:
    radial = _radial(scenario)
    unit = _length(scenario) ** radial.growth if radial.scale_free else 1
    return 1e-10 * unit, 100 * unit, 0.05


def _write_stencil(scenario: Scenario, choice: tuple[str, bool]) -> dict[str, Any]:
    return {"stencil": choice[0], "twice": choice[1], "rho": None}


def _approximation(form: Form) -> None:
    form.select(
        "Fit",
        "Pass through the data, or smooth them.",
        "smoothing",
        lambda s: _FITS,
        access=(_fit_kind, _write_fit_kind),
    )
    form.control(
        "level",
        lambda s: s.scheme == "multilevel" and levels(s) > 1,
        read=lambda s: level(s) or levels(s),
        limits=lambda s: (1, levels(s), 1),
    )
    form.control("centers", lambda s: s.centers)
    form.control(
        "smoothing",
        lambda s: _fit_kind(s) in ("ridge", "least_squares") and s.smoothing is not None,
        limits=_smoothing_range,
        log=True,
        zero=True,
    )


def _fit_kind(scenario: Scenario) -> str:
    if scenario.scheme != "kernel":
        return scenario.scheme
    if scenario.centers:
        return "least_squares"
    return "gcv" if scenario.smoothing is None else "ridge" if scenario.smoothing else "interpolate"


def _write_fit_kind(scenario: Scenario, kind: str) -> dict[str, Any]:
    n = len(scenario.data.merged.rows) if scenario.data else scenario.n
    scheme: dict[str, Any] = {"scheme": kind if kind in SCHEMES else "kernel"}
    if kind in SCHEMES:
        # Both want compact support: over several spacings, or at first over the whole domain.
        width = float(np.linalg.norm(np.ptp(scenario.whole_region.bounds, axis=0)))
        across = max(n ** (1 / scenario.whole_region.dim) / 3, 1) if kind == "mls" else 1
        name = scenario.kernel if KERNELS[scenario.kernel].support < math.inf else "wendland"
        epsilon = min(KERNELS[name].support * across / width, 1e9)
        scheme |= {"kernel": name, "epsilon": float(f"{epsilon:.2g}")}
    return {
        **scheme,
        "smoothing": {"ridge": 1e-5 * _smoothing_range(scenario)[1], "gcv": None}.get(kind, 0.0),
        "centers": min(max(n // 3, 4), 400) if kind == "least_squares" else 0,
    }


def _radial(scenario: Scenario) -> RadialKernel:
    try:
        return rbfcore.kernel(scenario.kernel, **dict(scenario.options))
    except RefusalError:
        return rbfcore.kernel(scenario.kernel)  # The views say what is wrong with the options.


def _degrees(scenario: Scenario) -> dict[int | None, str]:
    least = _radial(scenario).order - 1
    if scenario.stencil != "none":
        least = rbfcore.BSplineKernel(_radial(scenario), twice=scenario.twice).order - 1
    least = scenario.data.default_degree(least + 1) if scenario.data else least
    if scenario.tab == "equations" and scenario.form == "fd":
        least = posing.least_degree(not _has_epsilon(scenario), least)
    own = f"As needed ({f'degree {least}' if least >= 0 else 'none'})"
    if scenario.scheme == "mls":
        return {None: "As usual (degree 1)", -1: "None (as degree 0)", 0: "Degree 0 (Shepard)"} | {
            k: f"Degree {k}" for k in range(1, MAX_DEGREE + 1)
        }
    return {None: own, -1: "None", **{k: f"Degree {k}" for k in range(MAX_DEGREE + 1)}}


def _option_slider(
    form: Form, field: str, name: str, specs: Callable[[Scenario], dict[str, Option]]
) -> None:
    """For whichever kernel or scale function has an option of that name."""

    def write(scenario: Scenario, value: float) -> dict[str, Any]:
        return {field: (*getattr(scenario, field), (name, value))}

    sweep: Read | None = (lambda s: specs(s)[name].slider) if name == "strength" else None
    form.slider(
        _OPTION_LABELS.get(name, name.capitalize()),
        lambda s: specs(s)[name].tip,
        read=lambda s: dict(getattr(s, field)).get(name, specs(s)[name].default),
        write=write,
        limits=lambda s: (*specs(s)[name].slider, specs(s)[name].step),
        visible=lambda s: name in specs(s),
        field=field,
        sweep=sweep,
    )
