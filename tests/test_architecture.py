"""The layout that docs/architecture.md describes is the one that the code has."""

import ast
import re
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = {path: ast.parse(path.read_bytes()) for path in sorted((ROOT / "rwa").rglob("*.py"))}
# The rows of the page's tables, in order. The solver's own table goes in place of its row.
PACKAGES = re.findall(r"^\| `(rwa/[\w/]+)", (ROOT / "docs/architecture.md").read_text(), re.M)
INNER = [name for name in PACKAGES if name.startswith("rwa/solver/")]
ORDER = [n for p in PACKAGES if p not in INNER for n in (INNER if p == "rwa/solver" else [p])]


def row_of(module):
    path = module.replace(".", "/") + "/"
    return next((row for row, name in enumerate(ORDER) if path.startswith(name + "/")), None)


def test_no_import_runs_upward():
    checked = 0
    for path, tree in SOURCES.items():
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        if (own := row_of(module)) is None:
            assert path.parent.name == "rwa" or path.name == "__init__.py", module
            continue
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                for name in node.names:
                    assert (row_of(f"{node.module}.{name.name}") or 0) <= own, (module, node.module)
                    checked += 1
    assert checked > 1000


def test_each_class_name_has_one_meaning():
    classes = (node for tree in SOURCES.values() for node in tree.body)
    names = Counter(node.name for node in classes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
