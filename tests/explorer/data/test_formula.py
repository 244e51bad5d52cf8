import math
import random

import numpy as np
import pytest

from explorer.data.formula import Formula
from explorer.errors import FormulaError

POINT = np.array([[0.3, 0.4]])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2 + 2**y", -0.09 + 2**0.4),
        ("2^3^2", 512),
        ("2*x^2*y", 0.072),
        ("sin(π*x) − ln(e) + 1e-1", math.sin(0.3 * math.pi) - 0.9),
        ("(x < y) - (0 < y < x) + (x >= 0.3)", 2),
        ("where(x > 1, log(x - 1), max(r, 0.1))", 0.5),
        ("atan2(y, x) + x²", math.atan2(0.4, 0.3) + 0.09),
    ],
)
def test_values(text, value):
    assert Formula(text, 2)(POINT) == pytest.approx([value])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("9^9^9", "not finite"),
        ("1/(x - x)", r"not finite at \(0.3, 0.4\)"),
        ("2x", "operator is missing"),
        ("sin(x", "brackets"),
        ("0,5*x", "Write 0.5"),
        ("z + 1", "no variable z"),
        ("sin(x, y)", "1 argument"),
        ("open(x)", "no function open"),
        ("__import__('os')", "cannot contain"),
        ("x.real", "only numbers"),
        ("x if y else r", "only numbers"),
        ("-" * 100 + "x", "nested"),
        ("x+" * 300 + "x", "400 characters"),
        ("", "Type a formula"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(ValueError, match=message):
        Formula(text, 2)(POINT)


@pytest.mark.filterwarnings("error")
def test_any_text_gives_finite_values_or_a_message():
    rng, sound = random.Random(0), 0
    atoms = [
        "x",
        "y",
        "r",
        "9",
        "1e308",
        "0",
        "pi",
        "True",
        "1_0",
        "0x1",
        "2j",
        "sin(x)",
        "(x",
        "y)",
    ]
    signs = [*"+-*/^%<,.= ", "**", "//", "==", "<<", " and ", " in ", "[", "\0", "lambda"]
    for _ in range(4000):
        parts = [rng.choice(signs if k % 2 else atoms) for k in range(rng.choice([1, 3, 5, 7]))]
        try:
            values = Formula("".join(parts), 2)(POINT)
        except ValueError as error:
            assert type(error) is FormulaError
            continue
        sound += 1
        assert values.dtype == float and np.isfinite(values).all()
    assert sound > 400
