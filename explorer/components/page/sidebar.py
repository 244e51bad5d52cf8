"""The controls, in the order of the mathematics."""

import math
from collections.abc import Callable
from typing import Any

import panel as pn

import rbfcore
from explorer.components.page.editing import editing_controls
from explorer.components.page.picking import picking_controls
from explorer.components.widgets.form import Form, always
from explorer.components.widgets.plain_text import PlainText
from explorer.components.widgets.typeset import formula_pane
from explorer.model.calls import SEEDED
from explorer.model.problem import check_formula, default_rho
from explorer.state.choices import MAX_DEGREE, NODE_LABELS, STENCIL_LABELS
from explorer.state.groups import FIT
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from rbfcore.errors import RefusalError
from rbfcore.kernels import KERNELS
from rbfcore.kernels.radial import RadialKernel
from rbfcore.options import Option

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
    (name, twice): label + ", twice" * twice
    for name, label in STENCIL_LABELS.items()
    for twice in ((False,) if name == "none" else (False, True))
}
_FITS = {
    "interpolate": "Interpolation",
    "ridge": "Ridge regression",
    "gcv": "Ridge, cross-validated",
    "least_squares": "Least squares",
}


def sidebar(store: Store) -> Any:
    form, sections = _form(store), []
    for heading, (section, visible) in {
        "Problem": (_problem, always),
        "Nodes": (_nodes, _sampled),
        "Kernel": (_kernel, always),
        "Variable scale": (_scale, always),
        "Solver": (_solver, always),
    }.items():
        form.add(pn.pane.HTML(heading, stylesheets=[_HEADING], margin=(14, 8, 3, 8)))
        section(form, store)
        form.add(
            pn.Column(*form.take(), sizing_mode="stretch_width", margin=0), None, visible, None
        )
        sections.extend(form.take())
    return pn.Column(*sections, sizing_mode="stretch_width", margin=(2, 6, 12, 6))


def _form(store: Store) -> Form:
    """In a presentation, only the step's controls are shown."""

    def offered(scenario: Scenario, field: str) -> bool:
        step = store.step_of(scenario)
        return not (scenario.present and step) or field in step.controls

    return Form(store, offered)


def _sampled(scenario: Scenario) -> bool:
    return not scenario.data


def _has_epsilon(scenario: Scenario) -> bool:
    return not KERNELS[scenario.kernel].scale_free


def _problem(form: Form, store: Store) -> None:
    form.control("dim", width=92)
    form.control("domain")
    form.side_by_side(visible=_sampled)
    form.control("function", _sampled)
    form.text("formula", check_formula, lambda s: _sampled(s) and s.function == "formula")
    form.control("noise", _sampled)
    source = PlainText(13)
    form.add(
        pn.Column(source.pane, sizing_mode="stretch_width", margin=0),
        lambda s: source.set_text(f"{s.data.name}: {s.data.summary}.", "plain"),
        lambda s: s.data,
    )
    form.control("rescaled", lambda s: s.data and s.dim == 2, sizing_mode="stretch_width")
    tip = "Your data stay on the Data tab."
    form.button("Use a test function", tip, lambda s: {"data": None}, lambda s: s.data)


def _nodes(form: Form, store: Store) -> None:
    placed = {name: label for name, label in NODE_LABELS.items() if name != "edited"}
    form.control("nodes", options=lambda s: NODE_LABELS if s.points else placed)
    form.control("n", lambda s: not s.points)
    form.control("seed", lambda s: s.nodes in SEEDED or s.noise > 0)
    form.control("greedy_epsilon", lambda s: s.nodes == "greedy" and _has_epsilon(s))
    form.add(editing_controls(store), visible=lambda s: s.tab == "overview", field="points")


def _kernel(form: Form, store: Store) -> None:
    families: dict[str, dict[str, str]] = {}
    for name, kind in KERNELS.items():
        families.setdefault(kind.family, {})[name] = kind.label
    form.control("kernel", options=lambda s: families)
    formula = formula_pane(align="center", margin=(2, 4, 6, 4), styles={"font-size": "14px"})
    form.add(
        formula,
        lambda s: formula.param.update(object=rf"$\varphi(r)={_radial(s).formula}$"),
        field="kernel",
    )
    form.add(_option_sliders(store, "options", lambda s: s.kernel_specs), field=None)
    form.control("epsilon", _has_epsilon, limits=_epsilon_range, log=True, zero=True)
    picking_controls(form, store)
    form.control("degree", options=_degrees)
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


def _scale(form: Form, store: Store) -> None:
    form.control("scale")
    form.text("scale_formula", check_formula, lambda s: s.scale == "formula")
    form.add(_option_sliders(store, "scale_options", lambda s: s.scale_specs), field=None)
    form.button(
        "Compare with the plain kernel",
        "Shows this scenario beside the same one without variable scaling.",
        lambda s: {"pinned": s.changed(scale="none").only(FIT), "tab": "compare"},
        visible=lambda s: s.scale != "none",
    )


def _solver(form: Form, store: Store) -> None:
    form.select(
        "Fit",
        "Pass through the data, or smooth them.",
        "smoothing",
        lambda s: _FITS,
        access=(_fit_kind, _write_fit_kind),
    )
    form.control("centers", lambda s: s.centers)
    form.control(
        "smoothing",
        lambda s: _fit_kind(s) in ("ridge", "least_squares") and s.smoothing is not None,
        limits=_smoothing_range,
        log=True,
        zero=True,
    )
    form.control("method")


def _fit_kind(scenario: Scenario) -> str:
    if scenario.centers:
        return "least_squares"
    return "gcv" if scenario.smoothing is None else "ridge" if scenario.smoothing else "interpolate"


def _write_fit_kind(scenario: Scenario, kind: str) -> dict[str, Any]:
    n = len(scenario.data.merged.rows) if scenario.data else scenario.n
    return {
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
    own = f"As the kernel needs ({f'degree {least}' if least >= 0 else 'none'})"
    return {None: own, -1: "None", **{k: f"Degree {k}" for k in range(MAX_DEGREE + 1)}}


def _option_sliders(
    store: Store, field: str, specs: Callable[[Scenario], dict[str, Option]]
) -> Any:
    """A slider for each option that applies. Each is made when it first does."""
    form, made = _form(store), set[tuple[str, Option]]()
    column = pn.Column(sizing_mode="stretch_width", margin=0)

    def make(name: str, spec: Option) -> None:
        form.slider(
            _OPTION_LABELS.get(name, name.capitalize()),
            spec.tip,
            read=lambda s: dict(getattr(s, field)).get(name, spec.default),
            write=lambda s, value: {field: (*getattr(s, field), (name, value))},
            limits=lambda s: (*spec.slider, spec.step),
            visible=lambda s: specs(s).get(name) == spec,
            integer=spec.integer,
            field=field,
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
