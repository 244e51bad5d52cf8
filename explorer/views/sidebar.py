"""The controls, in the order of the mathematics."""

from collections.abc import Callable
from typing import Any

import panel as pn

import rbfcore
from explorer.compute.problem import SEEDED, usual_rho
from explorer.scenario import (
    FIT_FIELDS,
    LEAST_N,
    MOST_DEGREE,
    MOST_N,
    Scenario,
    domains_in,
    functions_in,
)
from explorer.store import Store
from explorer.views.editing import editing_controls
from explorer.views.picking import picking_controls
from explorer.views.status import METHOD_LABELS
from explorer.views.typeset import formula_pane
from explorer.views.widgets import Form
from rbfcore.kernels import KERNELS
from rbfcore.kernels.bspline import STENCILS
from rbfcore.kernels.radial import RadialKernel
from rbfcore.options import Option
from rbfcore.points import DISTRIBUTIONS
from rbfcore.scales import SCALES

_HEADING = """div { font: 600 11px Roboto, sans-serif; letter-spacing: .09em;
    text-transform: uppercase; color: var(--mui-palette-primary-main); }"""
_OPTION_LABELS = {
    "nu": "Smoothness ν",
    "dim": "Definite up to dimension",
    "k": "Order k",
    "p": "Norm p",
    "n": "Degree n",
    "beta": "Exponent β",
    "alpha": "Exponent α",
}
_STENCILS = {
    ("none", False): "None",
    **{
        (name, twice): name.capitalize() + ", twice" * twice
        for name in STENCILS
        for twice in (False, True)
    },
}
_FITS = {
    "interpolate": "Interpolation",
    "ridge": "Ridge regression",
    "gcv": "Ridge, cross-validated",
    "least_squares": "Least squares",
}


def sidebar(store: Store) -> Any:
    form = Form(store)
    for heading, section in {
        "Problem": _problem,
        "Nodes": _nodes,
        "Kernel": _kernel,
        "Variable scale": _scale,
        "Solver": _solver,
    }.items():
        form.add(pn.pane.HTML(heading, stylesheets=[_HEADING], margin=(14, 8, 3, 8)))
        section(form, store)
    return pn.Column(*form.take(), sizing_mode="stretch_width", margin=(2, 6, 12, 6))


def _problem(form: Form, store: Store) -> None:
    form.switch("dim", {1: "1D", 2: "2D"}, width=92)
    form.select("Domain", "Where the nodes lie.", "domain", lambda s: domains_in(s.dim))
    form.side_by_side()
    form.select(
        "Function", "The function f to interpolate.", "function", lambda s: functions_in(s.dim)
    )
    tip = "The standard deviation of the noise added to the data."
    form.field_slider("Noise", tip, "noise", 1e-6, 1, 0.05, log=True, zero=True)


def _nodes(form: Form, store: Store) -> None:
    labels = {name: label for name, (label, _) in DISTRIBUTIONS.items()}
    form.select(
        "Distribution",
        "How the nodes are placed.",
        "nodes",
        lambda s: {**labels, "edited": "Edited by hand"} if s.points else labels,
    )
    form.field_slider(
        "Number of nodes N",
        "Grids snap to the nearest size that fits; the status strip has the true number.",
        "n",
        *(LEAST_N, MOST_N, 0.002),
        log=True,
        whole=True,
        visible=lambda s: not s.points,
    )
    form.field_slider(
        "Seed",
        "Picks another set of random nodes, and other noise.",
        "seed",
        *(0, 50, 1),
        whole=True,
        visible=lambda s: s.nodes in SEEDED or s.noise > 0,
    )
    form.field_slider(
        "Greedy for ε",
        "The ε whose power function places the nodes.",
        "greedy_epsilon",
        *(0.1, 100, 0.01),
        log=True,
        visible=lambda s: s.nodes == "greedy" and not KERNELS[s.kernel].scale_free,
    )
    form.add(editing_controls(store), visible=lambda s: s.tab == "overview")


def _kernel(form: Form, store: Store) -> None:
    families: dict[str, dict[str, str]] = {}
    for name, kind in KERNELS.items():
        families.setdefault(kind.family, {})[name] = kind.label
    form.select("Kernel", "The radial function φ, by family.", "kernel", lambda s: families)
    formula = formula_pane(align="center", margin=(2, 4, 6, 4), styles={"font-size": "14px"})
    form.add(formula, lambda s: formula.param.update(object=rf"$\varphi(r)={_radial(s).formula}$"))
    form.add(_option_sliders(store, "options", lambda s: s.kernel_specs))
    form.field_slider(
        "Shape parameter ε",
        "It multiplies the distance, so small is flat. The far left is the flat limit, 0.",
        "epsilon",
        *(1e-3, 1e3, 0.01),
        log=True,
        zero=True,
        visible=lambda s: not KERNELS[s.kernel].scale_free,
    )
    picking_controls(form, store)
    form.select("Polynomial", "The degree of the polynomial that is added.", "degree", _degrees)
    form.select(
        "B-spline stencil",
        "Replaces the kernel by a difference of its translates, which decays.",
        (lambda s: (s.stencil, s.twice and s.stencil != "none"), _write_stencil),
        lambda s: _STENCILS,
    )
    form.slider(
        "Stencil radius ρ",
        "Until it is moved, it is 0.142 times the separation distance.",
        read=lambda s: s.rho or usual_rho(s),
        write=lambda s, value: {"rho": value},
        limits=lambda s: (1e-4, 1, 0.02),
        log=True,
        visible=lambda s: s.stencil != "none",
    )


def _write_stencil(scenario: Scenario, choice: tuple[str, bool]) -> dict[str, Any]:
    return {"stencil": choice[0], "twice": choice[1], "rho": None}


def _scale(form: Form, store: Store) -> None:
    labels = {"none": "None", **{name: kind.label for name, kind in SCALES.items()}}
    form.select("Scale function", "c(x) lifts each node to (x, c(x)).", "scale", lambda s: labels)
    form.add(_option_sliders(store, "scale_options", lambda s: s.scale_specs))
    form.button(
        "Compare with the plain kernel",
        "Shows this scenario beside the same one without variable scaling.",
        lambda s: {"pinned": s.changed(scale="none").only(*FIT_FIELDS), "tab": "compare"},
        visible=lambda s: s.scale != "none",
    )


def _solver(form: Form, store: Store) -> None:
    form.select(
        "Fit",
        "Pass through the data, or smooth them.",
        (_fit_kind, _write_fit_kind),
        lambda s: _FITS,
    )
    form.field_slider(
        "Centres",
        "The number of translates, on a uniform grid.",
        "centers",
        *(4, 500, 0.004),
        log=True,
        whole=True,
        visible=lambda s: s.centers,
    )
    form.field_slider(
        "Smoothing",
        "Added to the matrix's diagonal; it is 1/(2ω) in Fasshauer's terms.",
        "smoothing",
        *(1e-10, 100, 0.05),
        log=True,
        zero=True,
        visible=lambda s: _fit_kind(s) in ("ridge", "least_squares") and s.smoothing is not None,
    )
    tip = "Automatic picks the cheapest method that gives ten digits."
    form.select("Method", tip, "method", lambda s: METHOD_LABELS)


def _fit_kind(scenario: Scenario) -> str:
    if scenario.centers:
        return "least_squares"
    return "gcv" if scenario.smoothing is None else "ridge" if scenario.smoothing else "interpolate"


def _write_fit_kind(scenario: Scenario, kind: str) -> dict[str, Any]:
    return {
        "smoothing": {"ridge": 1e-3, "gcv": None}.get(kind, 0.0),
        "centers": max(scenario.n // 3, 4) if kind == "least_squares" else 0,
    }


def _radial(scenario: Scenario) -> RadialKernel:
    try:
        return rbfcore.kernel(scenario.kernel, **dict(scenario.options))
    except ValueError:
        return rbfcore.kernel(scenario.kernel)  # The views say what is wrong with the options.


def _degrees(scenario: Scenario) -> dict[int | None, str]:
    least = _radial(scenario).order - 1
    if scenario.stencil != "none":
        least = rbfcore.BSplineKernel(_radial(scenario), twice=scenario.twice).order - 1
    own = f"As the kernel needs ({f'degree {least}' if least >= 0 else 'none'})"
    return {None: own, -1: "None", **{k: f"Degree {k}" for k in range(MOST_DEGREE + 1)}}


def _option_sliders(
    store: Store, field: str, specs: Callable[[Scenario], dict[str, Option]]
) -> Any:
    """A slider for each option that applies. Each is made when it first does."""
    form, made = Form(store), set[tuple[str, Option]]()
    column = pn.Column(sizing_mode="stretch_width", margin=0)

    def make(name: str, spec: Option) -> None:
        form.slider(
            _OPTION_LABELS.get(name, name.capitalize()),
            spec.tip,
            read=lambda s: dict(getattr(s, field)).get(name, spec.default),
            write=lambda s, value: {field: (*getattr(s, field), (name, value))},
            limits=lambda s: (*spec.usual, spec.step),
            visible=lambda s: specs(s).get(name) == spec,
            whole=spec.whole,
        )

    def extend(*_: Any) -> None:
        for pair in specs(store.scenario).items():
            if pair not in made:
                made.add(pair)
                make(*pair)
                column.extend(form.take())

    store.param.watch(extend, "scenario")
    extend()
    return column
