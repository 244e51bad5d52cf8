"""Messages in the page's own terms.

The library and the file readers also serve Python and the command line. So their messages name
arguments and flags, which mean nothing to a visitor, and write numbers as 1e+09.
"""

import re

from explorer.notation import exact

# A message that the command shares with the page names its flags in parentheses.
_FLAGS = re.compile(r" \(--[a-z][^()]*\)")
_EXPONENTIAL = re.compile(r"(?<![^\s(])-?\d(\.\d+)?e[+-]\d{2,3}(?![\w-]|\.\w)")
_ARGUMENT = re.compile(r"^([a-z_]+)( \(ε\))?(?= must | takes )")
_ARGUMENT_NAMES = {
    "alpha": "The exponent α",
    "beta": "The exponent β",
    "epsilon": "ε",
    "neighbors": "The stencil size",
    "nu": "The smoothness ν",
    "rho": "The stencil radius ρ",
}
_PHRASES = {
    "method='extended'": "the method “Extended precision”",
    "method='direct'": "the direct method",
    "budget of 'auto'": "budget of the automatic method",
    "smoothing='auto'": "Cross-validated smoothing",
    "Raise max_condition, or merge": "Merge",
    "'cubic'": "the cubic",
    "'quintic'": "the quintic",
    "'matern' with nu=": "Matérn with ν = ",
    "'gaussian'": "the Gaussian",
    "'multiquadric'": "the multiquadric",
}


def for_page(message: str) -> str:
    """Return the message without flags, names from the code, or numbers such as 1e+09."""
    message = _FLAGS.sub("", message)
    message = _ARGUMENT.sub(lambda name: _ARGUMENT_NAMES.get(name[1], f"The {name[1]}"), message)
    for in_code, on_page in _PHRASES.items():
        message = message.replace(in_code, on_page)
    return _EXPONENTIAL.sub(lambda found: exact(float(found[0])), message)


def under_box(message: str) -> str:
    """Return the message for the box that it is about, whose label names the subject."""
    return for_page(_ARGUMENT.sub("It", message))
