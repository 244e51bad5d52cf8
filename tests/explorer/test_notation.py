import pytest

from explorer.notation import number


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (0.05973, "0.0597"),
        (-1234.5, "−1230"),
        (5.34e-11, "5.34×10⁻¹¹"),
        (1e60, "1.00×10⁶⁰"),
    ],
)
def test_notation(value, text):
    assert number(value) == text
