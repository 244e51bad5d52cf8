"""A scenario's kernel, and the polynomial that is added to it."""

from dataclasses import replace

import rbfcore
from explorer.data.formula import KernelFormula
from explorer.model.problem import calls
from explorer.model.problem.expression import run
from explorer.model.problem.functions import names, scale_function
from explorer.model.results import NotApplicableError
from explorer.state.scenario import Scenario
from rbfcore import Kernel, RadialKernel
from rbfcore.errors import RefusalError


def kernel(scenario: Scenario) -> Kernel:
    scale = scale_function(scenario)
    if scale and scenario.whole_region.dim > 2:
        message = "A scale function takes one or two coordinates."
        raise NotApplicableError(message, "Drop the scale function", scale="none")
    if scale and scenario.stencil == "hexagonal" and scenario.dim == 2:
        raise NotApplicableError(
            "Variable scaling lifts the nodes into 3D, where there is no hexagonal stencil.",
            "Use the Laplacian stencil",
            stencil="laplacian",
        )
    phi = KernelFormula(scenario.kernel_formula)
    try:
        return run(calls.kernel(scenario), names(scenario, phi=phi, c=scale))
    except RefusalError as error:
        raise NotApplicableError(str(error), "Use the usual options", options=()) from None


def radial(scenario: Scenario) -> RadialKernel:
    """Return the radial function alone, for the controls. This never refuses."""
    if scenario.kernel == "formula":
        return replace(scenario.kernel_kind, **dict(scenario.options))
    try:
        return rbfcore.kernel(scenario.kernel, **dict(scenario.options))
    except RefusalError:
        return rbfcore.kernel(scenario.kernel)  # The views say what is wrong with the options.


def needed_degree(scenario: Scenario) -> int:
    """Return the polynomial's degree if none is chosen, for the controls. This never refuses."""
    order = radial(scenario).order
    if scenario.stencil != "none":
        order = rbfcore.BSplineKernel(radial(scenario), twice=scenario.twice).order
    return scenario.data.default_degree(order) if scenario.data else order - 1


def at_any_epsilon(scenario: Scenario) -> Scenario:
    """Give the key an ε, for a result that does not depend on it but needs a whole kernel."""
    return scenario.changed(epsilon=Scenario.epsilon)


def degree(scenario: Scenario) -> int | None:
    """Return the degree of the added polynomial, or None for the least that the kernel needs."""
    if scenario.data and scenario.degree is None:
        return scenario.data.default_degree(kernel(at_any_epsilon(scenario)).order)
    return scenario.degree
