"""The layout that docs/architecture.md describes is the one that the code has."""

import ast
import re
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parents[1]
SOURCES = {path: ast.parse(path.read_bytes()) for path in sorted((ROOT / "rwa").rglob("*.py"))}
# The rows of the page's tables, in order. The solver's own table goes in place of its row.
PACKAGES = re.findall(r"^\| `(rwa/[\w/]+)", (ROOT / "docs/architecture.md").read_text(), re.M)
INNER = [name for name in PACKAGES if name.startswith("rwa/solver/")]
ORDER = [n for p in PACKAGES if p not in INNER for n in (INNER if p == "rwa/solver" else [p])]


def row_of(module):
    path = module.replace(".", "/") + "/"
    return next((row for row, name in enumerate(ORDER) if path.startswith(name + "/")), None)


def imports_of(tree, typing=True):
    """Everything that a source imports, at its top or inside a function.

    Without `typing`, what it imports only for its annotations is left out.
    """
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING" and not typing:
            continue
        yield from imports_of(node, typing)
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would go unchecked"
            yield from (f"{node.module}.{name.name}" for name in node.names)
        elif isinstance(node, ast.Import):
            yield from (name.name for name in node.names)


def module_of(name):
    """The longest start of a dotted name that is one of our modules, if any is."""
    while name and name not in MODULES:
        name = name.rpartition(".")[0]
    return name


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): tree for path, tree in SOURCES.items()}
IMPORTS = {name: {*map(module_of, imports_of(tree))} - {""} for name, tree in MODULES.items()}


def test_no_import_runs_upward():
    for module, imported in IMPORTS.items():
        own = row_of(module)
        if own is None:
            assert module.count(".") <= 1, f"{module} is in no row of the tables"
            continue
        assert [name for name in imported if (row_of(name) or 0) > own] == [], module
    assert sum(map(len, IMPORTS.values())) > 1000


@pytest.mark.parametrize("package", ["rwa.solver", "rwa.checking"])
def test_the_solver_and_the_verifier_share_only_the_model_and_the_physics(package):
    inside = [module for module in IMPORTS if module.startswith(package)]
    reached = {".".join(name.split(".")[:2]) for module in inside for name in IMPORTS[module]}
    in_a_row = {name for name in reached if row_of(name) is not None}
    assert in_a_row - {package} == {"rwa.model", "rwa.physics"}


def test_no_two_modules_import_each_other_however_indirectly():
    """The top package is left out, since it imports its names only when they are used."""
    at_run_time = {
        name: set(map(module_of, imports_of(tree, typing=False))) for name, tree in MODULES.items()
    }
    graph = nx.DiGraph(at_run_time)
    graph.remove_node("rwa")
    assert [group for group in nx.strongly_connected_components(graph) if len(group) > 1] == []


def test_each_class_name_has_one_meaning():
    classes = (node for tree in SOURCES.values() for node in tree.body)
    names = Counter(node.name for node in classes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
