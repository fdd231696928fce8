"""The shape of the source. `make lint` holds the layers; this holds what lies within them."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import cutwright

ROOT = Path(cutwright.__file__).parent
FILES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.rglob("*.py")
}


@pytest.fixture(scope="module")
def trees():
    return {name: ast.parse(path.read_text("utf-8")) for name, path in FILES.items()}


def own_imports(tree):
    """Our modules that are imported anywhere in `tree`, under `TYPE_CHECKING` too."""
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"a relative import on line {node.lineno}"
            members = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {member if member in FILES else node.module for member in members}
    return found & FILES.keys()


def test_imports_are_found_wherever_they_stand():
    source = "if x:\n import cutwright.cli\ndef f():\n from cutwright.core import run, nothing"
    expected = {"cutwright.cli", "cutwright.core.run", "cutwright.core"}
    assert own_imports(ast.parse(source)) == expected


def test_there_is_no_import_circle(trees):
    graph = {name: own_imports(tree) for name, tree in trees.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(FILES)


def test_no_function_imports_our_own_modules(trees):
    inside = {
        f"{name}.{node.name} imports {module}"
        for name, tree in trees.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
        for module in own_imports(node)
    }
    assert not inside, "\n".join(sorted(inside))


def test_few_modules_lie_outside_the_folders():
    assert len(list(ROOT.glob("*.py"))) <= 8
