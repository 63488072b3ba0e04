"""The first calls of a process, in one thread and in several."""

import ast
import json
import subprocess
import sys

import pytest

import stochnet as sn
from stochnet.core.loading import SHARED_PACKAGES
from support import cold_start
from support.kinds import Form, all_cases
from support.reference import ROOT

TASKS = [
    *("auto:budget-tree", "auto:maybecast", "auto:steiner-predesign", "auto:multistage-steiner"),
    *("mip:steiner", "mip:cheap-path", "model:gathering", "compare:stochastic-steiner"),
    *("generate:maybecast", "export:orienteering", "export:facility-location"),
    *("html:barrier-removal", "html:steiner", "xlsx:stochastic-steiner"),
]


def printed_by(*arguments):
    ended = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, timeout=600
    )
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def test_threads_that_all_make_the_first_call_answer_as_one_thread_does(tmp_path):
    for kind in {task.split(":")[1] for task in TASKS}:
        sn.write(all_cases()[kind].make(0, Form()), tmp_path / f"{kind}.json")
    expected = [cold_start.carry_out(task, tmp_path) for task in TASKS]
    assert json.loads(printed_by(cold_start.__file__, tmp_path, *TASKS)) == expected


@pytest.mark.parametrize("in_thread", [False, True])
def test_only_a_program_with_threads_loads_the_shared_packages_beforehand(in_thread):
    """The class is imported before any thread starts, and a watchdog does not count as one."""
    program = f"""if True:
        import sys, threading
        from stochnet import BarrierRemoval, Run
        from stochnet.models.watchdog import watchdog

        def build():
            with watchdog(Run(BarrierRemoval([("A", None, 1, 0.5)], 0))):
                BarrierRemoval([("B", None, 1, 0.5)], 0)

        thread = threading.Thread(target=build)
        (thread.start(), thread.join()) if {in_thread} else build()
        print(*sys.modules)
    """
    loaded = set(SHARED_PACKAGES) & set(printed_by("-c", program).split())
    assert loaded == (set(SHARED_PACKAGES) if in_thread else set())


@pytest.mark.parametrize("layer", ["core", "problems", "instances", "algorithms", "baselines"])
def test_each_part_of_scipy_that_a_function_imports_is_a_shared_package(layer):
    for path in (ROOT / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.col_offset and "scipy" in node.module:
                assert node.module in SHARED_PACKAGES, f"{path}: line {node.lineno}"
