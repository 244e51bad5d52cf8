"""The private parts of the libraries are used nowhere but in `compat/`."""

import ast
import re
from pathlib import Path

import explorer
import rbfcore

EXPLORER, RBFCORE = Path(explorer.__file__).parent, Path(rbfcore.__file__).parent
# These have an underscore, but are documented.
PUBLIC = {"_send_msg", "_exit", "_replace", "_asdict", "_fields", "_make", "_FillValue"}


def outside_compat(pattern):
    return [each for each in EXPLORER.rglob(pattern) if each.parent.name != "compat"]


def nodes(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def defined_name(node):
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        return node.name
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return node.id
    if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
        return node.attr if ast.unparse(node.value) == "self" else None
    return None


def test_python_reads_only_the_private_names_that_we_define():
    files = {path: nodes(path) for path in [*outside_compat("*.py"), *RBFCORE.rglob("*.py")]}
    ours = {defined_name(node) for each in files.values() for node in each} | PUBLIC
    foreign = [
        f"{path.name}: {node.attr}"
        for path in outside_compat("*.py")
        for node in files[path]
        if isinstance(node, ast.Attribute) and re.match("_[^_]", node.attr)
        if node.attr not in ours
    ]
    assert not foreign


def test_javascript_does_not_reach_into_bokeh():
    texts = {path.name: path.read_text(encoding="utf-8") for path in outside_compat("*.js")}
    assert not [name for name, text in texts.items() if re.search(r"\bBokeh\.\w|\._[a-z]", text)]
