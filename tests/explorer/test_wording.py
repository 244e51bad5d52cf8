"""No message on the page names a flag or an argument."""

import ast
import re
from pathlib import Path

import pytest

import explorer
import rbfcore
from explorer.headless import HeadlessTab
from explorer.state.links import from_query
from explorer.wording import for_page

# Only the commands show these modules' messages.
COMMANDS = ("cli.py", "runtime", "commands")


def messages(package):
    """Each string of the package that is no docstring, with … for what is filled in."""
    root = Path(package.__file__).parent
    for path in root.rglob("*.py"):
        if path.relative_to(root).parts[0] in COMMANDS:
            continue
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        skipped = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.JoinedStr):
                skipped |= set(map(id, node.values))
                yield "".join(p.value if isinstance(p, ast.Constant) else "…" for p in node.values)
            elif isinstance(node, ast.Constant) and id(node) not in skipped:
                yield str(node.value)


def test_no_flag_reaches_the_page():
    flag = re.compile(r"(?<!var\()(?<=[ (“])--[a-z]")
    shared = [text for each in (explorer, rbfcore) for text in messages(each) if flag.search(text)]
    assert any("--sqrt" in text for text in shared)
    assert [text for text in shared if flag.search(for_page(text))] == []


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Set ε to 1e-05", "Set ε to 10⁻⁵"),
        ("The mark -3.4e+38 (or 2e+06).", "The mark −3.4×10³⁸ (or 2000000)."),
        ("n=1e+09 was ignored, as was 1e+09.csv.", "n=1e+09 was ignored, as was 1e+09.csv."),
        ("Ask for method='extended'.", "Ask for the method “Extended precision”."),
    ],
)
def test_numbers_and_arguments(message, shown):
    assert for_page(message) == shown


def test_a_card_gives_the_library_s_refusal_in_the_page_s_words():
    tab = HeadlessTab(from_query("kernel=radial_power&kernel.beta=2").scenario)
    tab.update()
    assert tab.store.cards["surface"].message.startswith("The exponent β must not be even")
