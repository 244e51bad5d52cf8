"""The controls, in the order of the mathematics."""

from collections.abc import Callable
from typing import Any

import panel as pn

import rbfcore
from explorer.scenario import (
    LEAST_N,
    MOST_DEGREE,
    MOST_N,
    Scenario,
    domains_in,
    functions_in,
)
from explorer.store import Store
from explorer.views.status import METHOD_LABELS
from explorer.views.typeset import formula_pane
from explorer.views.widgets import Form
from rbfcore.kernels import KERNELS
from rbfcore.kernels.base import RadialKernel
from rbfcore.options import Option
from rbfcore.points import DISTRIBUTIONS
from rbfcore.scales import SCALES

_HEADING = """div { font: 600 11px Roboto, sans-serif; letter-spacing: .09em;
    text-transform: uppercase; color: var(--mui-palette-primary-main); }"""
_OPTION_LABELS = {"nu": "Smoothness ν", "dim": "Definite up to dimension", "k": "Order k"}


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


def _field_slider(form: Form, label: str, tip: str, field: str, *limits: float, **how: Any) -> None:
    form.slider(
        label, tip, lambda s: getattr(s, field), lambda s, v: {field: v}, lambda s: limits, **how
    )


def _problem(form: Form, store: Store) -> None:
    form.switch("dim", {1: "1D", 2: "2D"}, width=92)
    form.select("Domain", "Where the nodes lie.", "domain", lambda s: domains_in(s.dim))
    form.side_by_side()
    form.select(
        "Function", "The function f to interpolate.", "function", lambda s: functions_in(s.dim)
    )
    tip = "The standard deviation of the noise added to the data."
    _field_slider(form, "Noise", tip, "noise", 1e-6, 1, 0.05, log=True, zero=True)


def _nodes(form: Form, store: Store) -> None:
    labels = {name: label for name, (label, _) in DISTRIBUTIONS.items()}
    form.select("Distribution", "How the nodes are placed.", "nodes", lambda s: labels)
    tip = "Grids snap to the nearest size that fits; the status strip has the true number."
    _field_slider(form, "Number of nodes N", tip, "n", LEAST_N, MOST_N, 0.002, log=True, whole=True)
    _field_slider(
        form,
        "Seed",
        "Picks another set of random nodes, and other noise.",
        "seed",
        *(0, 50, 1),
        whole=True,
        visible=lambda s: s.nodes == "random" or s.noise > 0,
    )


def _kernel(form: Form, store: Store) -> None:
    families: dict[str, dict[str, str]] = {}
    for name, kind in KERNELS.items():
        families.setdefault(kind.family, {})[name] = kind.label
    form.select("Kernel", "The radial function φ, by family.", "kernel", lambda s: families)
    formula = formula_pane(align="center", margin=(2, 4, 6, 4), styles={"font-size": "14px"})
    form.add(formula, lambda s: formula.param.update(object=rf"$\varphi(r)={_radial(s).formula}$"))
    form.add(_option_sliders(store, "options", lambda s: s.kernel_specs))
    _field_slider(
        form,
        "Shape parameter ε",
        "It multiplies the distance, so small is flat. The far left is the flat limit, 0.",
        "epsilon",
        *(1e-3, 1e3, 0.01),
        log=True,
        zero=True,
        visible=lambda s: not KERNELS[s.kernel].scale_free,
    )
    form.select("Polynomial", "The degree of the polynomial that is added.", "degree", _degrees)


def _scale(form: Form, store: Store) -> None:
    labels = {"none": "None", **{name: kind.label for name, kind in SCALES.items()}}
    form.select("Scale function", "c(x) lifts each node to (x, c(x)).", "scale", lambda s: labels)
    form.add(_option_sliders(store, "scale_options", lambda s: s.scale_specs))


def _solver(form: Form, store: Store) -> None:
    tip = "Automatic picks the cheapest method that gives ten digits."
    form.select("Method", tip, "method", lambda s: METHOD_LABELS)


def _radial(scenario: Scenario) -> RadialKernel:
    return rbfcore.kernel(scenario.kernel, **dict(scenario.options))


def _degrees(scenario: Scenario) -> dict[int | None, str]:
    least = _radial(scenario).order - 1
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
