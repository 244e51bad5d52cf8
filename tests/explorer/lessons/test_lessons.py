import re
from dataclasses import replace
from itertools import groupby

import pytest

from explorer.data.formula import evaluate
from explorer.lessons.figures import measure
from explorer.lessons.format import built_in, read_lessons
from explorer.state import config
from explorer.state.scenario import FIELDS

STEPS = {
    f"{name}-{number}": step
    for name, lesson in built_in().items()
    for number, step in enumerate(lesson.steps, 1)
}
OWN = """title = "Mine"
[[step]]
title = "One"
text = 'With $\\frac{a}{b}$, <b>{e}</b>.'
link = "http://localhost:5006/?n=9"
figures.e = { quantity = "n", with = "n=12" }
"""


# The words by which a text may refer to a setting, where those are not its label or its number.
MENTIONS = {
    ("method", "auto"): "exact",
    ("method", "direct"): "direct method",
    ("scale", "none"): "plain",
    ("stencil", "none"): "plain",
    ("degree", -1): "$A$ itself",
    ("epsilon", 0): "limit",
    ("epsilon", 1e-4): "10^{-4}",
    ("noise", 0): "without noise",
    ("smoothing", None): "cross-validated",
    ("gradients", False): "without gradients",
    ("nodes", "uniform"): "evenly spaced",
    ("nodes", "greedy"): "greedy nodes",
    ("nodes", "jittered"): "jitter",
}
# Set by a click on a plot, or by the control that goes by another field's name.
CONTROLS = {
    "fault_width": "faults",  # "Find the fault" sets both.
    "node": None,
    "twice": "stencil",
    "scheme": "smoothing",
}


def changes(step, figure):
    before, after = vars(step.scenario), vars(figure.scenario)
    for name in after:
        reset = FIELDS[name].reset_by and after[name] == FIELDS[name].default
        if after[name] != before[name] and not reset:
            yield name, after[name]


def is_mentioned(step, name, value):
    text = "".join(f"${run}$" if kind == "math" else run for kind, run in step.text).lower()
    if name.endswith("options"):
        own = getattr(step.scenario, name)
        return all(is_mentioned(step, *each) for each in value if each not in own)
    if (name, value) in MENTIONS and MENTIONS[name, value].lower() in text:
        return True
    if isinstance(value, str):
        return FIELDS[name].labels(step.scenario)[value].lower() in text
    numbers = re.findall(r"\d[\d,]*\.?\d*", text)
    return value in [float(each.replace(",", "")) for each in numbers]


def values_of(step, figures):
    found = list(measure(replace(step, figures=figures)))[-1].figures
    assert not [why for why in found.values() if isinstance(why, str)]
    return {name: figure.value for name, figure in found.items()}


def test_the_lessons_are_short_and_each_group_stands_together():
    assert all(3 <= len(lesson.steps) <= 6 for lesson in built_in().values())
    groups = [group for group, _ in groupby(lesson.group for lesson in built_in().values())]
    assert all(groups) and len(groups) == len(set(groups)) == 7


@pytest.mark.parametrize("name", STEPS)
def test_each_step_does_what_it_claims(name):
    step = STEPS[name]
    # A study with "More nodes" takes half a minute.
    long = [figure for figure in step.tried if figure.scenario.further]
    values = values_of(step, [f for f in step.figures + step.tried if f not in long])
    assert step.claims and step.task and step.controls and step.task_claims
    assert {text for kind, text in step.text if kind == "figure"} == {f.name for f in step.figures}
    assert any(kind == "math" for kind, _ in step.text)
    for claim in step.claims + step.task_claims:
        if not any(figure.name in claim for figure in long):
            assert evaluate(claim, values) == 1, (claim, values)
    for figure in step.figures:
        if figure.published is not None:
            assert values[figure.name] == pytest.approx(figure.published, rel=figure.within)


@pytest.mark.slow
def test_the_tries_with_more_nodes():
    steps = [s for s in STEPS.values() if any(figure.scenario.further for figure in s.tried)]
    assert steps
    for step in steps:
        values = values_of(step, step.figures + step.tried)
        assert all(evaluate(claim, values) == 1 for claim in step.task_claims), values


def test_a_figure_changes_only_what_its_text_mentions():
    assert not [
        (key, figure.name, name)
        for key, step in STEPS.items()
        for figure in step.figures
        for name, value in changes(step, figure)
        if not is_mentioned(step, name, value)
    ]


def test_a_try_changes_only_what_its_step_has_controls_for():
    assert not [
        (key, figure.name, name)
        for key, step in STEPS.items()
        for figure in step.tried
        for name, _ in changes(step, figure)
        if CONTROLS.get(name, name) not in (*step.controls, None)
    ]


def test_every_step_has_a_short_link_and_changes_survive_a_reload():
    site = config.AppConfig(lessons=built_in())
    scenario, notices = config.from_request(site, [("lesson", "poles"), ("step", "3")])
    assert (scenario.nodes, scenario.layer, notices) == ("random", "phase", [])
    assert config.to_link(site, scenario).query == "lesson=poles&step=3"
    assert "seed=7" in config.to_link(site, scenario.changed(seed=7)).query
    assert "no step 9" in config.from_request(site, [("lesson", "poles"), ("step", "9")]).notices[0]


def test_a_lecturers_lesson(tmp_path):
    (tmp_path / "01-my lesson.toml").write_text(OWN, encoding="utf-8-sig")
    (step,) = read_lessons([tmp_path])["my-lesson"].steps
    assert step.scenario.n == 9 and next(measure(step)).figures["e"].value == 12
    assert step.text[1:4] == (("math", r"\frac{a}{b}"), ("text", ", <b>"), ("figure", "e"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("n=9", "n=1", "step 1: n=1 was ignored"),
        ("{e}", "{f}", "{f} is not among"),
        ('"n"', '"size"', "must be one of"),
        ("link", "lnik", "no key 'lnik'"),
        ('"One"', "1", "title must be a str"),
        ('"Mine"', '"Mine', "line 1"),
        ("link", 'controls = ["eps"]\nlink', "no control 'eps'"),
        ("link", 'claims = ["g > 1"]\nlink', "no variable g"),
        ("link", 'try_claims = ["g > 1"]\nlink', "no variable g"),
        ("link", 'tried.e = { quantity = "n" }\nlink', "both figures and tried"),
    ],
)
def test_a_mistake_in_a_lesson_is_named(tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(OWN.replace(old, new), encoding="utf-8")
    with pytest.raises(ValueError, match=f"bad.toml.*{message}"):
        read_lessons([tmp_path / "bad.toml"])
