import pytest

from explorer.lessons.quantities import QUANTITIES
from explorer.model import problem
from explorer.model.problem import findings
from explorer.state import links, saving
from explorer.state.scenario import Scenario
from rbfcore.arithmetic.compiled.tape import record
from rbfcore.errors import RefusalError


def typed(text, **more):
    return Scenario(kernel="formula", kernel_formula=text, **more)


@pytest.mark.parametrize("epsilon", [3.0, 0.01, 0.0])
def test_the_typed_inverse_quadratic_has_its_figures_and_its_machine_code(epsilon):
    own = typed("1/(1+r^2)", epsilon=epsilon)
    known = own.changed(kernel="inverse_quadratic")
    assert record(problem.kernel(own)) == record(problem.kernel(known))
    for name in "rms_error", "max_error", "condition", "power", "lebesgue", "digits":
        found, expected = (QUANTITIES[name](each, 21).value for each in (own, known))
        assert found == pytest.approx(expected, rel=1e-10), name


def test_a_link_and_a_saved_file_hold_the_formula():
    scenario = typed("(1 + r)*exp(-r)")
    assert links.from_query(links.to_link(scenario).query).scenario == scenario
    assert saving.from_json(saving.to_json(scenario).encode()).scenario == scenario


@pytest.mark.parametrize(
    ("text", "words"),
    [("1/r", "infinite"), ("x", "no variable x"), ("exp(-(ε*r)^2)", "stands for"), ("", "cosh")],
)
def test_a_bad_formula_is_refused(text, words):
    with pytest.raises(RefusalError, match=words):
        typed(text)


def test_the_findings_follow_the_dimension():
    hat = typed("max(1 - r, 0)")
    words = "Found numerically: smoothness C⁰, zero from εr = 1, not positive definite in 2D."
    assert findings.summary(hat) == (words, "warning")
    assert findings.summary(hat.changed(dim=1))[0].endswith(", positive definite in 1D.")
