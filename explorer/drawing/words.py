"""The words for kernels and their settings, from which captions are made."""

import re

from explorer.notation import number
from rbfcore import Anisotropic, BSplineKernel, Kernel, VariablyScaled
from rbfcore.scales import Faults
from rbfcore.toolkit.arrays import plural
from rbfcore.toolkit.fits import anisotropy_words
from rbfcore.toolkit.registries import ScaleFunction, Wrapper, options_of

NOISE = "Rounding may have spoiled this picture: it may be noise."
_LETTERS = {"nu": "ν", "beta": "β", "alpha": "α", "mu": "μ"}


def sentence(text: str) -> str:
    """End the text with a full stop. Only a word gets a capital: a formula keeps its case."""
    if re.match(r"(?!det )[a-z]{2}", text):
        text = text[0].upper() + text[1:]
    return text and f"{text.rstrip('.')}."


def kernel_words(kernel: Kernel) -> str:
    """Name a kernel with its options and wrappers, but without its ε."""
    if isinstance(kernel, VariablyScaled):
        times = "" if kernel.strength == 1 else f", times {number(kernel.strength, 4)}"
        return f"{kernel_words(kernel.kernel)}, {_scale_words(kernel.scale)}{times}"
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
        stencil = f"{name.replace('laplacian', 'Laplacian')} stencil"
        if kernel.twice:
            stencil += " twice"
        return f"{kernel_words(kernel.kernel)}, {stencil}{radius}"
    label = getattr(kernel.radial, "label", type(kernel).__name__)
    return f"{label} kernel{_options(kernel.radial)}"


def epsilon_words(epsilon: float) -> str:
    return f"ε = {number(epsilon, 4)}" if epsilon else "ε = 0 (the flat limit)"


def polynomial_words(degree: int) -> str:
    return f"polynomial of degree {degree}" if degree >= 0 else "no polynomial"


def _scale_words(scale: object) -> str:
    if isinstance(scale, ScaleFunction):
        return f"{scale.label.lower()} scale function{_options(scale)}"
    if isinstance(scale, Faults):
        found = " found from the values" if scale.width else ""
        strength = number(scale.strength, 4)
        return f"{scale.kind} at {plural(len(scale.lines), 'fault')}{found} (strength = {strength})"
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
