"""The checks of fields that a range or a list of choices cannot state."""

import math
import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from explorer.data.formula import Formula, KernelFormula
from explorer.errors import FieldError
from explorer.state.choices import MAX_N, MIN_N, NOT_SIMPLICES
from explorer.state.declaration import one_of, within
from rbfcore import Anisotropic, kernel
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.registries import Option

Options = tuple[tuple[str, float], ...]
"""Options that differ from their defaults, sorted by name."""

Numbers = tuple[float, ...]
Points = tuple[Numbers, ...]


def rescaled(scenario: Any, value: bool) -> bool:
    if value and not scenario.data:
        raise FieldError("rescaled must be 0 without data.")
    if value and scenario.data.geography.on_sphere:
        raise FieldError("rescaled must be 0 on the sphere.")
    return value


def with_data(field: str, default: Any) -> Callable[[Any, Any], Any]:
    def check(scenario: Any, value: Any) -> Any:
        if value != default and not scenario.data:
            raise FieldError(f"{field} must be {default} without data.")
        return value

    return check


def gradients(scenario: Any, value: bool) -> bool:
    if value and scenario.data:
        raise FieldError("gradients must be 0 with data.")
    return value


def block(scenario: Any, widths: Numbers) -> Numbers:
    if widths and not (scenario.data and len(widths) == scenario.data.dim and min(widths) > 0):
        raise FieldError("block must be a positive width for each coordinate of the data.")
    return widths


def anisotropy(scenario: Any, entries: Numbers) -> Numbers:
    data = scenario.data
    if entries and not (data and len(entries) in (data.dim, data.dim**2)):
        raise FieldError("anisotropy must be a matrix for the data's coordinates, or its diagonal.")
    if entries and data.geography.on_sphere:
        raise FieldError("There is no anisotropy on the sphere.")
    if entries:
        Anisotropic(kernel("linear"), as_matrix(entries, data.dim))
    return entries


def as_matrix(entries: Numbers, dim: int) -> Array:
    return np.diag(entries) if len(entries) == dim else np.reshape(entries, (dim, dim))


def slice_(scenario: Any, value: Numbers) -> Numbers:
    if value and not (scenario.data and len(value) == scenario.data.dim - 2):
        raise FieldError("slice must be a number for each coordinate of the data past the second.")
    return value


def dim(scenario: Any, value: int) -> int:
    if scenario.data and scenario.data.drawn_dim != value:
        raise FieldError(f"dim must be {scenario.data.drawn_dim} with these data.")
    return value


def formula(scenario: Any, text: str) -> str:
    return Formula(text, scenario.dim).text


def kernel_formula(scenario: Any, text: str) -> str:
    KernelFormula(text).kernel  # noqa: B018
    return text


def nodes(scenario: Any, name: str) -> str:
    if name == "simplex" and scenario.domain in NOT_SIMPLICES:
        raise FieldError("nodes must be on an interval or the triangle to be a simplex's.")
    return name


def points(scenario: Any, value: Points) -> Points:
    if scenario.nodes != "edited":
        return ()
    if not MIN_N <= len(value) <= MAX_N:
        raise FieldError(f"points must be between {MIN_N} and {MAX_N} in number.")
    if not scenario.region.contains(value).all():
        raise FieldError("points must be in the domain.")
    return value


def epsilon(scenario: Any, value: float) -> float:
    if 0 < value < 1e-12:
        raise FieldError(f"epsilon must be 0 or at least 1e-12, not {value:g}.")
    return value


def probe(scenario: Any, value: tuple[float, ...] | None) -> tuple[float, ...] | None:
    if value and (len(value) != scenario.dim or not all(map(math.isfinite, value))):
        raise FieldError(f"probe must be {scenario.dim} finite numbers.")
    return value


def few_of(field: str, allowed: Collection[str], most: int) -> Callable[[Any, Any], Any]:
    def check(scenario: Any, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            one_of(field, name, allowed)
        if len(names) > most:
            raise FieldError(f"{field} takes up to {most} names.")
        return names

    return check


def short_name(field: str) -> Callable[[Any, str], str]:
    def check(scenario: Any, text: str) -> str:
        if text and not re.fullmatch(r"[\w-]{1,80}", text):
            raise FieldError(f"{field} must be a short name.")
        return text

    return check


def options(specs_for: Callable[[Any], dict[str, Option]]) -> Callable[[Any, Options], Options]:
    def check(scenario: Any, given: Options) -> Options:
        if not given:
            return ()
        specs, kept = specs_for(scenario), {}
        for name, value in dict(given).items():
            if name not in specs:
                raise FieldError(f"There is no option {name!r} here.")
            within(name, value, *specs[name].slider)
            if value != specs[name].default:
                kept[name] = specs[name].checked(name, value)
        return tuple(sorted(kept.items()))

    return check
