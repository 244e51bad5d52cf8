"""The fields that no single tab owns.

Links apply them in this order, so a change may reset later fields, never earlier ones. Links leave
defaults out, so a default or a field's meaning must never change.
"""

from functools import cache
from typing import Any

from explorer.data.dataset import Dataset
from explorer.data.mask import MASKS
from explorer.state import checks, choices
from explorer.state.choices import MAX_DEGREE, MAX_N, MIN_N
from explorer.state.declaration import Slider, declare
from explorer.state.equations import EQUATIONS
from explorer.state.faults import Lines
from explorer.state.faults import checked as checked_faults
from explorer.state.groups import (
    CONTOUR,
    DISPLAY,
    EQUATION,
    FIT,
    KERNEL,
    NODES,
    PLACE,
    PROBE,
    SELECTION,
    SOLVE,
    SYSTEM,
    VALUES,
)
from explorer.state.readers import each, integer, optional, real
from explorer.tabs import TABS

_FORMULA_TIP = (
    "In x, y and r, with + − * / ^, comparisons, pi, and sin, exp, log, sqrt, abs, max, …"
)


@cache
def _schemes() -> dict[str, str]:
    # The kinds of fit use the scenario, so they are loaded when the first one is made.
    from explorer.model.kinds import SCHEMES

    return SCHEMES


def _forms() -> dict[str, str]:
    # The methods of solving an equation use the scenario too.
    from explorer.model.equations.methods import LABELS

    return LABELS


class SharedFields:
    data: Dataset | None = declare(None, affects=PLACE, reader=str)
    """A visitor's own data take the place of the domain, the nodes and the function."""
    rescaled: bool = declare(
        False,
        affects=PLACE,
        choices={False: "Axes as given", True: "Scaled alike"},
        check=checks.rescaled,
    )
    dim: int = declare(2, affects=PLACE, choices={1: "1D", 2: "2D"}, check=checks.dim)
    domain: str = declare(
        "square",
        affects=PLACE,
        choices=lambda s: choices.domains_in(s.dim),
        label="Domain",
        tip="Where the nodes lie.",
    )
    function: str = declare(
        "franke",
        affects=VALUES,
        choices=lambda s: choices.functions_in(s.dim),
        label="Function",
        tip="The function f to interpolate.",
    )
    formula: str = declare(
        "sin(4*x) * exp(-r^2)", affects=VALUES, check=checks.formula, label="f =", tip=_FORMULA_TIP
    )
    noise: float = declare(
        0.0,
        affects=VALUES,
        limits=(0, 1),
        label="Noise",
        tip="The standard deviation of the noise added to the data.",
        slider=Slider(1e-6, 1, 0.05, log=True, zero=True),
    )
    transform: str = declare(
        "none",
        affects=VALUES,
        choices={"none": "As measured", "log": "Their logarithm", "sqrt": "Their square root"},
        check=checks.with_data("transform", "none"),
        label="Values",
        tip="Fitting the logarithm, or with zeros the square root, keeps the fit positive.",
    )
    block: tuple[float, ...] = declare((), affects=NODES, check=checks.block, reader=each(real))
    """The medians of blocks are fitted. These are the blocks' widths in each coordinate."""
    nodes: str = declare(
        "halton",
        affects=NODES,
        choices=choices.NODE_LABELS,
        check=checks.nodes,
        label="Distribution",
        tip="How the nodes are placed.",
    )
    points: checks.Points = declare(
        (), affects=NODES, check=checks.points, reader=each(each(real), ";")
    )
    """These are the nodes, if `nodes` is "edited"."""
    n: int = declare(
        40,
        affects=NODES,
        limits=(MIN_N, MAX_N),
        label="Number of nodes N",
        tip="Grids snap to the nearest size that fits; the status strip has the true number.",
        slider=Slider(MIN_N, MAX_N, 0.002, log=True),
    )
    seed: int = declare(
        0,
        affects=NODES,
        limits=(0, 2**31),
        label="Seed",
        tip="Picks another set of random nodes, and other noise.",
        slider=Slider(0, 50, 1),
    )
    greedy_epsilon: float = declare(
        2.0,
        affects=NODES,
        limits=(1e-3, 1e9),
        label="Greedy for ε",
        tip="The ε whose power function, or residual, places the nodes.",
        slider=Slider(0.1, 100, 0.01, log=True),
    )
    """It is separate from `epsilon`, so that greedy nodes hold still while ε moves."""
    kernel: str = declare(
        "multiquadric",
        affects=KERNEL,
        choices=lambda s: {**choices.kernel_labels(), "formula": "Typed formula"},
        label="Kernel",
        tip="The radial function φ, by family.",
    )
    kernel_formula: str = declare(
        "1/cosh(r)",
        affects=KERNEL,
        check=checks.kernel_formula,
        label="φ =",
        tip="In r, which stands for εr, with + − * / ^, and exp, log, sqrt, cosh, sin, max, …",
    )
    options: checks.Options = declare(
        (),
        affects=KERNEL,
        check=checks.options(lambda s: s.kernel_specs),
        reader=real,
        prefix="kernel.",
    )
    epsilon: float = declare(
        2.0,
        affects=SOLVE,
        limits=(0, 1e9),
        check=checks.epsilon,
        label="Shape parameter ε",
        tip="It multiplies the distance, so small is flat. The far left is the flat limit, 0.",
    )
    degree: int | None = declare(
        None,
        affects=SYSTEM,
        limits=(-1, MAX_DEGREE),
        reader=optional(integer),
        label="Polynomial",
        tip="The degree of the polynomial that is added.",
    )
    """None stands for the least degree that the kernel needs."""
    anisotropy: tuple[float, ...] = declare(
        (), affects=KERNEL, check=checks.anisotropy, reset_by=("rescaled",), reader=each(real)
    )
    """This is the matrix of `rbfcore.Anisotropic`, row by row, or its diagonal."""
    stencil: str = declare(
        "none",
        affects=KERNEL,
        choices=choices.STENCIL_LABELS,
        label="B-spline stencil",
        tip="Replaces the kernel by a difference of its translates, which decays.",
    )
    twice: bool = declare(False, affects=KERNEL)
    rho: float | None = declare(
        None,
        affects=KERNEL,
        limits=(1e-12, 1e9),
        reader=optional(real),
        label="Stencil radius ρ",
        tip="Until it is moved, it is 0.142 times the separation distance.",
    )
    scale: str = declare(
        "none",
        affects=KERNEL,
        choices=lambda s: choices.scales_for(bool(s.data)),
        label="Scale function",
        tip="c(x) lifts each node to (x, c(x)).",
    )
    faults: Lines = declare(
        (),
        affects=KERNEL,
        check=checked_faults,
        reset_by=("dim", "domain"),
        reader=each(each(real), ";"),
        label="Corners",
        tip="x,y of each corner, or in 1D a position, with ; between two faults. To close a "
        "line, repeat its first corner.",
    )
    fault_kind: str = declare("jump", affects=KERNEL, choices={"jump": "Jump", "kink": "Kink"})
    fault_width: float = declare(
        0.0, affects=KERNEL, limits=(0, 1e100), reset_by=("faults", "dim", "domain")
    )
    """If the faults were found from the values, the side is unknown in a strip of this width."""
    scale_options: checks.Options = declare(
        (),
        affects=KERNEL,
        check=checks.options(lambda s: s.scale_specs),
        reset_by=("scale", "fault_kind", "dim", "domain"),
        reader=real,
        prefix="scale.",
    )
    scale_formula: str = declare(
        "abs(x - 0.5)", affects=KERNEL, check=checks.formula, label="c =", tip=_FORMULA_TIP
    )
    smoothing: float | None = declare(
        0.0,
        affects=SYSTEM,
        limits=(0, 1e100),
        reader=optional(real),
        label="Smoothing",
        tip="Added to the matrix's diagonal; it is 1/(2ω) in Fasshauer's terms.",
    )
    """None stands for the amount that generalised cross-validation chooses."""
    centers: int = declare(
        0,
        affects=SYSTEM,
        limits=(0, MAX_N),
        label="Centres",
        tip="The number of translates. They stand on a grid, which snaps to a size that fits.",
        slider=Slider(4, 500, 0.004, log=True),
    )
    """A least-squares fit has this many centres. With 0, the nodes are the centres."""
    scheme: str = declare("kernel", affects=SYSTEM, choices=lambda s: _schemes())
    """With `smoothing`, `centers` and `gradients`, it chooses the kind of fit."""
    level: int = declare(
        0,
        affects=SYSTEM,
        limits=(0, 30),
        reset_by=("scheme",),
        label="Level",
        tip="How many levels are summed. Each has half the spacing, and twice the ε, of the last.",
    )
    """With 0, all levels are summed."""
    gradients: bool = declare(
        False,
        affects=SYSTEM,
        choices={False: "Values", True: "With gradients"},
        check=checks.gradients,
    )
    """The fit matches the function's slopes too (Hermite interpolation)."""
    method: str = declare(
        "auto",
        affects=SOLVE,
        choices=lambda s: choices.method_labels(),
        label="Method",
        tip="Automatic picks the cheapest method that gives ten digits.",
    )
    slice: tuple[float, ...] = declare((), affects=FIT, check=checks.slice_, reader=each(real))
    """The data's coordinates past the second are held here; by default, near their medians."""
    mask: str = declare(
        "auto",
        affects=FIT,
        choices=MASKS,
        label="Hide",
        tip="Where the fit to your data is left blank, in maps and in exported grids.",
    )

    equation: str = declare(
        "poisson",
        affects=EQUATION,
        choices={name: equation.label for name, equation in EQUATIONS.items()},
        label="Equation",
        tip=", ".join(each.formula for each in EQUATIONS.values())
        + ". On the boundary, u is given.",
    )
    form: str = declare("kansa", affects=EQUATION, choices=lambda s: _forms())
    given: str = declare(
        "function", affects=EQUATION, choices={"function": "u = f", "typed": "Typed source"}
    )
    source: str = declare(
        "-10", affects=EQUATION, check=checks.formula, label="g =", tip=_FORMULA_TIP
    )
    boundary: str = declare(
        "0", affects=EQUATION, check=checks.formula, label="Boundary u =", tip=_FORMULA_TIP
    )
    # The equations' own parameters come here. Each is declared in `equations/`.
    neighbors: int = declare(
        0,
        affects=EQUATION,
        limits=(0, 100),
        reset_by=("dim",),
        label="Stencil size",
        tip="Until it is moved, it is at least twice the number of polynomials.",
        slider=Slider(3, 50, 1),
    )

    tab: str = declare(
        "overview", affects=DISPLAY, choices={name: tab.title for name, tab in TABS.items()}
    )
    large: str = declare("", affects=DISPLAY, check=checks.short_name("large"), reset_by=("tab",))
    """This view fills the tab."""
    probe: tuple[float, ...] | None = declare(
        None,
        affects=PROBE,
        check=checks.probe,
        reset_by=("dim", "domain"),
        reader=optional(each(real)),
    )
    """This is x₀ in s(x₀, ε) and Φ(x, x₀). None stands for a point beside the middle."""
    distances: bool = declare(
        False, affects=DISPLAY, choices={False: "Nodes only", True: "Show h and q"}
    )
    radius: float | None = declare(
        None,
        affects=CONTOUR,
        limits=(1e-9, 1e9),
        reset_by=(SYSTEM,),
        reader=optional(real),
        label="Contour radius",
        tip="The circle on which s is sampled. It must stay inside the branch points.",
    )
    """None stands for the radius at which double precision works best."""
    criterion: str = declare(
        "loocv",
        affects=SELECTION,
        choices=choices.CRITERIA,
        label="Criterion",
        tip="How “Pick ε” chooses.",
    )
    lesson: str = declare("", affects=DISPLAY, check=checks.short_name("lesson"))
    step: int = declare(1, affects=DISPLAY, limits=(1, 100))
    present: bool = declare(False, affects=DISPLAY)
    pinned: Any = declare(
        None, affects=DISPLAY, check=lambda s, other: other and other.completed(), prefix="pinned."
    )
    """The Compare tab compares with this scenario, if there is one."""
