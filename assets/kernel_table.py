"""Writes docs/kernels.md from the registry: `make pictures`."""

import math
from pathlib import Path

from rbfcore._util.options import options_of
from rbfcore.kernels import KERNELS

PAGE = Path(__file__).parents[1] / "docs" / "kernels.md"
HEAD = """# Kernels

<!-- Written by assets/kernel_table.py. -->

`rbfcore.kernel(name, epsilon, **options)` makes each of these. ε multiplies the distance, so small
is flat. A positive definite kernel has φ(0) = 1, and the others carry the sign that makes them
conditionally positive definite. The eight that SciPy has keep its names, signs and scaling. The
formulas are from Fasshauer, *Meshfree Approximation Methods with MATLAB* (2007).

The table is for the default options. A kernel of order m needs polynomials of degree m − 1. Used
beyond its dimension, or with the option `p` for another p-norm, it gets a note in the report.

| Name | Options | φ(r) | Order | Smoothness | Up to dimension | ε |
|---|---|---|---|---|---|---|
"""
TAIL = """
Wrappers change a kernel, and work with every method. From the inside out:

| Wrapper | Does |
|---|---|
| `BSplineKernel(k, stencil, rho, twice)` | Takes a difference of translates, which decays (Bozzini, Lenarduzzi and Schaback 2005). `stencil` is `"hexagonal"`, `"laplacian"` or `(offsets, weights)`. |
| `Rescaled(k, domain)` | Measures each axis against the domain's extent, for unlike units. |
| `Anisotropic(k, matrix)` | Measures distances as ‖matrix·(x − y)‖. A vector stands for a diagonal matrix. |
| `Spherical(k)` | Takes (longitude, latitude) in degrees, and measures chords of the unit sphere. Polynomials are those of the unit vector. |
| `VariablyScaled(k, scale, strength)` | Lifts each point to (x, c(x)) (Rossini 2016). `scale` is a function, or `Faults`, `Hemisphere`, `Kink` or `Jump` from `rbfcore.scales`. |
"""  # noqa: E501


def page() -> str:
    rows = []
    for name, kind in KERNELS.items():
        k = kind()
        options = [f"`{key}={each.default:g}`" for key, each in options_of(k).items() if key != "p"]
        if k.support < math.inf:
            epsilon = f"support {k.support:g}/ε"
        else:
            epsilon = "has no effect" if k.scale_free else "may be 0" if k.analytic else "positive"
        figures = [f"{each:g}".replace("inf", "∞") for each in (k.order, k.smoothness, k.max_dim)]
        cells = [f"`{name}`", ", ".join(options), f"$`{k.formula}`$", *figures, epsilon]
        rows.append(f"| {' | '.join(cells)} |\n")
    return HEAD + "".join(rows) + TAIL


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
