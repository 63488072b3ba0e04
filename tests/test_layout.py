import ast
import functools

import networkx as nx
import pytest

import stochnet as sn
from stochnet.core import registry
from stochnet.core.registry import FAMILIES
from support.reference import ROOT

LAYERS = ["core", "problems", "instances", "models", "algorithms", "baselines", "api"]
NOT_FROM_A_PAPER = {"auto", "saa", "subset-dp"}


@functools.cache
def imports_and_functions(folder):
    return [
        (path, node)
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, (ast.Import, ast.ImportFrom, ast.FunctionDef))
    ]


def imported_modules(folder):
    for path, node in imports_and_functions(folder):
        if isinstance(node, ast.Import):
            yield from ((path, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path}: a relative import hides its layer"
            yield path, node.module


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_run_only_downward(folder):
    for path, module in imported_modules(folder):
        package, layer, *_ = [*module.split("."), ""]
        if package == "stochnet":
            layer = layer if layer in LAYERS else "api"
            assert LAYERS.index(layer) <= LAYERS.index(folder), f"{path} imports {module}"
        elif package in ("pyomo", "highspy", "pulp"):
            assert folder == "models", f"{path} imports {module}"


def test_every_public_name_loads():
    for name in sn.__all__:
        assert getattr(sn, name).__name__ == name


@pytest.mark.parametrize("folder", ["core", "models", "algorithms", "baselines"])
def test_no_kernel_returns_a_named_tuple(folder):
    """Numba crashes if Ctrl-C or the time limit strikes while it builds one."""
    plain = {"tuple", "list", "int", "float", "bool", "Ints", "Floats", "Mask"}
    for path, node in imports_and_functions(folder):
        if "kernel" in map(ast.unparse, getattr(node, "decorator_list", [])):
            names = {x.id for x in ast.walk(node.returns) if isinstance(x, ast.Name)}
            assert names <= plain, f"{path}: {node.name}"


def module_name(path):
    parts = [part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__"]
    return ".".join(["stochnet", *parts[parts[0] == "api" :]])


@functools.cache
def import_graph():
    """Imports inside functions and for type checkers count too."""
    modules = {module_name(path) for folder in LAYERS for path in (ROOT / folder).rglob("*.py")}
    graph = nx.DiGraph()
    for path, node in (pair for folder in LAYERS for pair in imports_and_functions(folder)):
        if isinstance(node, ast.ImportFrom) and node.module in modules:
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                graph.add_edge(module_name(path), name if name in modules else node.module)
    return graph


@pytest.mark.parametrize("depth", [None, 4], ids=["modules", "kinds"])
def test_there_is_no_import_cycle(depth):
    graph = nx.relabel_nodes(import_graph(), lambda name: ".".join(name.split(".")[:depth]))
    assert [part for part in nx.strongly_connected_components(graph) if len(part) > 1] == []


def test_only_the_models_may_throw_an_exception_into_running_code():
    users = import_graph().predecessors("stochnet.models.watchdog")
    assert {name.split(".")[1] for name in users} == {"models"}


@pytest.mark.parametrize(
    "folder",
    [*LAYERS[1:-1], "api/output", "docs/kinds", "tests/algorithms", "tests/support/kinds"],
)
def test_every_layer_shows_the_families_of_the_readme(folder):
    readme = (ROOT / "README.md").read_text(encoding="utf-8").lower()
    assert all(f"\n| {family} | `" in readme for family in FAMILIES)
    assert set(FAMILIES) <= {path.stem for path in (ROOT / folder).iterdir()}


def test_every_algorithm_from_a_paper_is_in_a_module_called_published():
    for problem_type in registry.kinds().values():
        for name, method in registry.methods_of_kind(problem_type).items():
            path = method.function.__module__.split(".")
            if path[:2] == ["stochnet", "algorithms"] and name not in NOT_FROM_A_PAPER:
                assert "published" in path, f"{problem_type.kind}: {name}"
