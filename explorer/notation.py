"""Numbers as a textbook would print them."""

import math

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUBSCRIPTS = str.maketrans("-0123456789", "₋₀₁₂₃₄₅₆₇₈₉")


def number(value: float, digits: int = 3) -> str:
    """Write a value to that many significant digits, as in 0.0597 or 5.3×10⁻¹¹."""
    if math.isnan(value):
        return "undefined"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0 or 1e-3 <= abs(value) < 1e4:
        return f"{float(f'{value:.{digits}g}'):.{max(digits, 4)}g}".replace("-", "−")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa.replace('-', '−')}×10{superscript(int(exponent))}"


def complex_number(value: complex, digits: int = 4) -> str:
    """Write a complex value without a part that is zero, as in 0.378 − 0.607i."""
    real, imaginary = number(value.real + 0.0, digits), f"{number(abs(value.imag), digits)}i"
    if not value.imag:
        return real
    if not value.real:
        return imaginary if value.imag > 0 else f"−{imaginary}"
    return f"{real} {'+' if value.imag > 0 else '−'} {imaginary}"


def exact(value: float) -> str:
    """Write `value` with up to ten significant digits, such as −3950, 2×10⁻⁵ or 10¹²."""
    if value == 0 or 1e-4 <= abs(value) < 1e9:
        return f"{value + 0.0:.10g}".replace("-", "−")
    if not math.isfinite(value):
        return number(value)
    mantissa, exponent = f"{value:.9e}".split("e")
    factor = mantissa.rstrip("0").rstrip(".").replace("-", "−")
    power = f"10{superscript(int(exponent))}"
    if factor in ("1", "−1"):
        return factor.removesuffix("1") + power
    return f"{factor}×{power}"


def superscript(power: int) -> str:
    return str(power).translate(_SUPERSCRIPTS)


def subscript(index: int) -> str:
    return str(index).translate(_SUBSCRIPTS)
