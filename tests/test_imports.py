"""No module imports itself through others, not even for types or inside a function."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]


def imported(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from ((node.module, f"{node.module}.{alias.name}") for alias in node.names)


def test_there_are_no_import_circles():
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in ROOT.glob("addt_core/**/*.py")
    }
    graph = {
        name: {member if member in paths else module for module, member in imported(path)}
        for name, path in paths.items()
    }
    assert "addt_core.checks" in graph["addt_core.analysis.verdict"]
    TopologicalSorter(graph).prepare()  # its CycleError names the modules
