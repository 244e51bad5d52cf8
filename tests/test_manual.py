"""What the manual states of the code."""

import re
from pathlib import Path

import rbfcore
from assets import kernel_table, reference
from explorer.lessons.format import read_lessons
from explorer.lessons.quantities import QUANTITIES
from explorer.state import links

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def test_the_kernel_table_is_that_of_the_registry():
    assert page("kernels") == kernel_table.page(), "run `make pictures`"


def test_the_api_reference_is_that_of_the_docstrings():
    assert page("api") == reference.page(), "run `python -m assets.reference`"


def test_every_public_name_link_field_and_quantity_is_documented():
    modules = [getattr(rbfcore, name) for name in rbfcore.__all__]
    names = [*rbfcore.__all__, *(n for each in modules for n in getattr(each, "__all__", ()))]
    library = page("library") + page("kernels") + page("choosing") + page("equations")
    assert not [name for name in names if not re.search(rf"[`.]{name}\b", library)]
    fields = links._READERS.keys() - links._PREFIXES.keys()
    assert not [name for name in fields if f"`{name}`" not in page("links")]
    plain = [name for name in QUANTITIES if not name.startswith("epsilon_")]
    assert not [name for name in plain if f"`{name}`" not in page("lessons")]


def test_the_example_lesson_opens(tmp_path):
    example = page("lessons").split("```toml\n")[1].split("```")[0]
    (tmp_path / "example.toml").write_text(example, encoding="utf-8")
    assert read_lessons([tmp_path])["example"].steps[0].figures


def test_links_between_pages_lead_somewhere():
    for file in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", file.read_text(encoding="utf-8")):
            assert (file.parent / target).exists(), (file.name, target)
