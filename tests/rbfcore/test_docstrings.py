"""Everything public has a docstring that names its parameters and gives an example."""

import doctest
import inspect
import re

import pytest

import rbfcore
from rbfcore.analysis.plane.epsilon_plane import EpsilonPlane
from rbfcore.analysis.plane.laurent import LaurentSeries
from rbfcore.analysis.plane.pade import PadeApproximant
from rbfcore.analysis.plane.sample import PlaneSample
from rbfcore.analysis.shape.select import Selection
from rbfcore.report import Validation

# Users get these from the library, and never call their constructors.
RESULTS = [rbfcore.Interpolant, rbfcore.Report, Selection, EpsilonPlane, PlaneSample, LaurentSeries]
RESULTS += [PadeApproximant, Validation, rbfcore.operators.Operator]
# Their other members are for the solvers.
NAMED = {
    rbfcore.Kernel: ["matrix", "with_epsilon"],
    rbfcore.RadialKernel: ["profile"],
    rbfcore.domains.Domain: ["bounds", "dim", "contains", "boundary"],
}


def exported(module):
    for name in module.__all__:
        each = getattr(module, name)
        if inspect.ismodule(each):
            yield from exported(each)
        elif callable(each):
            yield each


def members():
    for owner in [*RESULTS, rbfcore.Luh]:
        for name, member in vars(owner).items():
            is_code = inspect.isroutine(member) or isinstance(member, property)
            if is_code and (name == "__call__" or not name.startswith("_")):
                yield f"{owner.__name__}.{name}", member
    for owner, names in NAMED.items():
        yield from ((f"{owner.__name__}.{name}", vars(owner)[name]) for name in names)


PUBLIC = {f"{each.__module__}.{each.__name__}": each for each in [*exported(rbfcore), *RESULTS]}
PUBLIC.update(members())
CALLABLE = {
    name: each
    for name, each in PUBLIC.items()
    if (inspect.isfunction(each) or inspect.isclass(each)) and each.__module__ != "rbfcore.errors"
}


def section(thing, title):
    """The text under a numpydoc heading. An inherited docstring does not count."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True)).get(title, "")


def parameters(thing):
    if thing in RESULTS or (inspect.isclass(thing) and issubclass(thing, BaseException)):
        return []
    return [name for name in inspect.signature(thing).parameters if name != "self"]


@pytest.mark.parametrize("name", PUBLIC)
def test_has_a_docstring(name):
    text = PUBLIC[name].__doc__
    assert text
    # A dataclass without one is given its signature.
    assert not text.startswith(name.rpartition(".")[2] + "(")


@pytest.mark.parametrize("name", CALLABLE)
def test_names_each_parameter(name):
    entries = re.findall(r"^\S[^:\n]*", section(CALLABLE[name], "Parameters"), flags=re.M)
    assert sorted(re.findall(r"\w+", " ".join(entries))) == sorted(parameters(CALLABLE[name]))


@pytest.mark.parametrize("name", CALLABLE)
def test_has_an_example_with_a_result(name):
    examples = doctest.DocTestParser().get_examples(section(CALLABLE[name], "Examples"))
    assert any(example.want for example in examples)
