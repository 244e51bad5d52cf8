"""The sidebar's controls: the main ones first, and those that few need folded away."""

from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.components.page.fault_controls import fault_controls
from explorer.components.page.kind_controls import kind_controls, kind_differs
from explorer.components.page.picking import picking_controls
from explorer.components.widgets.form import Form, Read, always
from explorer.components.widgets.slices import slice_sliders
from explorer.model import needs
from explorer.model.equations import usage
from explorer.model.equations.methods import rbf_fd
from explorer.model.kinds import kind_of
from explorer.model.problem import (
    check_formula,
    default_rho,
    findings,
    needed_degree,
    radial,
    unit_length,
)
from explorer.model.problem.calls import SEEDED
from explorer.state import checks
from explorer.state.checks import as_matrix
from explorer.state.choices import GREEDY, NODE_LABELS, STENCIL_LABELS
from explorer.state.equations import PARAMETERS
from explorer.state.faults import size_of, with_scale
from explorer.state.groups import FIT
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.state.views import CRITERIA_NEEDS
from rbfcore.toolkit.fits import anisotropy_words, block_words
from rbfcore.toolkit.registries import KERNELS, SCALES, Option, options_of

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
    (name, twice): f"{label}, twice" if twice else label
    for name, label in STENCIL_LABELS.items()
    for twice in ((False,) if name == "none" else (False, True))
}
_EDITING = "On a map, click to add a node, drag one to move it, and click one to delete it."


def sidebar(store: Store) -> Any:
    form = Form(store, folds=True)
    _kernel(form, store)
    form.rule(lambda s: not s.lesson)
    _nodes(form, store)
    _equation(form)
    form.rule(lambda s: not s.lesson and _sampled(s))
    _scale(form, store)
    form.rule(lambda s: not s.lesson)
    _problem(form)
    _folded(form)
    return form.take()[0]


def _sampled(scenario: Scenario) -> bool:
    return not scenario.data


def _typed(scenario: Scenario) -> bool:
    return scenario.kernel == "formula"


def _has_epsilon(scenario: Scenario) -> bool:
    return not scenario.kernel_kind.scale_free


def _can_pick(scenario: Scenario) -> bool:
    return needs.are_met(scenario, *CRITERIA_NEEDS) and scenario.tab != "equations"


def _kernel(form: Form, store: Store) -> None:
    families: dict[str, dict[str, str]] = {}
    for name, kind in KERNELS.items():
        families.setdefault(kind.family, {})[name] = kind.label
    families["Your own"] = {"formula": "Typed formula"}
    form.control("kernel", options=lambda s: families)
    form.formula(lambda s: rf"\varphi(r)={radial(s).formula}", "kernel", lambda s: not _typed(s))
    form.text("kernel_formula", checks.kernel_formula, _typed)
    form.note(lambda s: _typed(s) and findings.summary(s), "kernel_formula")
    form.control(
        "epsilon",
        _has_epsilon,
        limits=_epsilon_range,
        log=True,
        zero=True,
        main=True,
        sweep=lambda s: (30 / unit_length(s), 0.03 / unit_length(s)),
    )
    for name in dict.fromkeys(name for kind in KERNELS.values() for name in options_of(kind)):
        if name != "p":
            _option_slider(form, "options", name, lambda s: s.kernel_specs)
    picking_controls(form, store, _can_pick)


def _equation(form: Form) -> None:
    """Add the controls of all equations and methods. The form hides those that are not in use."""
    for spec in PARAMETERS:
        form.control(spec.name)
    form.control("neighbors", read=rbf_fd.neighbors)
    for name in usage.TYPED_FIELDS:
        form.text(name, check_formula, always)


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


def _scale(form: Form, store: Store) -> None:
    form.control(
        "scale",
        lambda s: s.whole_region.dim <= 2 or s.scale != "none",
        access=(lambda s: s.scale, with_scale),
    )
    form.text("scale_formula", check_formula, lambda s: s.scale == "formula")
    fault_controls(form, store)
    _free_strength(form)
    names = [name for kind in SCALES.values() for name in options_of(kind)]
    for name in dict.fromkeys(["strength", *names, "position"]):
        _option_slider(
            form, "scale_options", name, lambda s: s.scale_specs if s.scale in SCALES else {}
        )


def _free_strength(form: Form) -> None:
    """Add the strength of faults or of a typed formula, which may be in any units."""

    def ends(scenario: Scenario) -> tuple[float, float]:
        # A typed formula may have values near 1, or values as large as the coordinates.
        usual = [scenario.scale_specs["strength"].default]
        if scenario.scale == "formula":
            usual.append(float(f"{size_of(scenario):.1g}"))
        return min(usual) / 1000, max(usual) * 10

    form.slider(
        "Strength",
        lambda s: s.scale_specs["strength"].tip,
        read=lambda s: s.scale_strength,
        write=lambda s, value: {"scale_options": (("strength", value),)},
        limits=lambda s: (*ends(s), s.scale_specs["strength"].step),
        visible=lambda s: s.scale in ("faults", "formula"),
        log=True,
        zero=True,
        field="scale_options",
        sweep=ends,
    )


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
        data = scenario.data
        assert data
        spans = np.ptp(data.region.bounds, axis=0)
        return anisotropy_words(as_matrix(scenario.anisotropy, data.dim), spans, data.coordinates)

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
        _option_slider(form, "options", "p", _with_norm)
    with form.folded(lambda s: s.degree is not None):
        form.control("degree", options=_degrees)
    with form.folded(lambda s: s.stencil != "none"):
        _stencil(form)
    with form.folded(kind_differs):
        kind_controls(form)
    with form.folded(lambda s: s.method != Scenario.method):
        form.control("method")
    with form.folded(lambda s: s.distances):
        form.control("distances", lambda s: _sampled(s) and s.dim == 2)


def _with_norm(scenario: Scenario) -> dict[str, Option]:
    """Return the kernel's options, unless the nodes are on a line, where all norms agree."""
    on_line = scenario.whole_region.dim == 1 and scenario.scale == "none"
    return {} if on_line else scenario.kernel_specs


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
        limits=lambda s: (1e-4 * unit_length(s), unit_length(s), 0.02),
        log=True,
    )


def _epsilon_range(scenario: Scenario) -> tuple[float, float, float]:
    return 1e-3 / unit_length(scenario), 1e3 / unit_length(scenario), 0.01


def _write_stencil(scenario: Scenario, choice: tuple[str, bool]) -> dict[str, Any]:
    return {"stencil": choice[0], "twice": choice[1], "rho": None}


def _degrees(scenario: Scenario) -> dict[int | None, str]:
    least = usage.default_degree(scenario, needed_degree(scenario))
    return kind_of(scenario).degree_labels(least)


def _option_slider(
    form: Form, field: str, name: str, specs: Callable[[Scenario], dict[str, Option]]
) -> None:
    """Add a slider for whichever kernel or scale function has an option of that name."""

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
