import ast
import functools

import pytest

import stochnet as sn
from support.reference import ROOT

LAYERS = ["core", "problems", "instances", "models", "algorithms", "baselines", "api"]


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
