"""Which quantities a fit has. This is the one place that decides, and that words the refusals.

A fit lacks a quantity because of its method, whose `Analysis.lacks` then says why, or because of
its system, by one of the rules here.
"""

from collections.abc import Callable

from rbfcore.assembly.system import System
from rbfcore.errors import InputError, NoNativeSpaceError, UndefinedError
from rbfcore.solvers.base import Analysis

Rule = Callable[[System, str], UndefinedError | None]
"""From a system and a quantity's name to the refusal, if there is one."""

NAMES = {
    "__call__": "values",
    "apply": "derivatives",
    "cardinal": "cardinal functions",
    "coefficients": "coefficients",
    "derivative": "derivatives",
    "gradient": "gradient",
    "lebesgue": "Lebesgue function",
    "loocv": "leave-one-out errors",
    "native_norm": "native norm",
    "power": "power function",
    "std": "standard error",
}
"""The words for each member of `Interpolant` that gives a quantity."""


def refusal(system: System, analysis: Analysis, quantity: str) -> UndefinedError | None:
    """Say why a fit lacks this quantity, or return None if it has it."""
    if not isinstance(quantity, str) or quantity not in NAMES:
        known = ", ".join(name for name in NAMES if name != "__call__")
        raise InputError(f"A fit has no method {quantity!r}. Its quantities are: {known}.")
    if reason := analysis.lacks.get(quantity):
        return UndefinedError(reason, quantity=quantity)
    for rule in _RULES.get(quantity, ()):
        if error := rule(system, quantity):
            return error
    return None


def _not_kansa(system: System, quantity: str) -> UndefinedError | None:
    if system.centres is None or system.functionals is None:
        return None
    message = f"Kansa's form has no {NAMES[quantity]}. Use the symmetric form."
    return UndefinedError(message, quantity=quantity)


def _native_space(system: System, quantity: str) -> UndefinedError | None:
    kernel, dim = system.kernel, system.sites.shape[1]
    if system.has_native_space:
        return None
    if kernel.is_definite(dim):
        need = (
            "the polynomials that the kernel's order asks for: "
            f"degree {kernel.order - 1} or more, not {system.degree}."
        )
    else:
        need = f"a definite kernel. {kernel.why_not_definite(dim)}"
    return NoNativeSpaceError(f"The {NAMES[quantity]} needs {need}", quantity=quantity)


def _own_centres(system: System, quantity: str) -> UndefinedError | None:
    if system.centres is None:
        return None
    message = f"Least squares on other centres has no {NAMES[quantity]}. Use smoothing instead."
    return UndefinedError(message, quantity=quantity)


def _variance(system: System, quantity: str) -> UndefinedError | None:
    if system.is_flat:
        message = "In the flat limit there is no standard error. Make ε positive."
    elif len(system) <= len(system.polynomials):
        message = "A standard error needs more sites than polynomials. Lower the degree."
    else:
        return None
    return UndefinedError(message, quantity=quantity)


def _spare_sites(system: System, quantity: str) -> UndefinedError | None:
    try:
        system.check_leave_one_out()
    except UndefinedError as error:
        return error
    return None


_RULES: dict[str, tuple[Rule, ...]] = {
    "loocv": (_not_kansa, _spare_sites),
    "native_norm": (_native_space,),
    "power": (_not_kansa, _native_space, _own_centres),
    "std": (_native_space, _not_kansa, _own_centres, _variance),
}
