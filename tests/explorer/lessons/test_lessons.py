import pytest

from explorer.data.formula import evaluate
from explorer.lessons.figures import measure
from explorer.lessons.format import built_in, read_lessons
from explorer.state import config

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


def test_there_are_fifteen_short_lessons():
    assert len(built_in()) == 15
    assert all(3 <= len(lesson.steps) <= 6 for lesson in built_in().values())


@pytest.mark.parametrize("name", STEPS)
def test_each_step_does_what_it_claims(name):
    step = STEPS[name]
    found = list(measure(step))[-1].figures
    values = {key: figure.value for key, figure in found.items()}
    assert step.claims and step.task and step.controls
    assert {text for kind, text in step.text if kind == "figure"} == set(values)
    assert any(kind == "math" for kind, _ in step.text)
    for claim in step.claims:
        assert evaluate(claim, values) == 1, (claim, values)
    for figure in step.figures:
        if figure.published is not None:
            assert values[figure.name] == pytest.approx(figure.published, rel=figure.within)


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
    ],
)
def test_a_mistake_in_a_lesson_is_named(tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(OWN.replace(old, new), encoding="utf-8")
    with pytest.raises(ValueError, match=f"bad.toml.*{message}"):
        read_lessons([tmp_path / "bad.toml"])
