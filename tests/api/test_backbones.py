"""Every Steiner-like kind runs on real topologies with zero-length links."""

import random
import tomllib

import pytest

import stochnet as sn
from stochnet.plugins import load_plugin
from support.reference import ROOT

SLACK = 1 + 1e-5


@pytest.fixture
def backbones(own_registry):
    pytest.importorskip("topohub")
    return load_plugin(str(ROOT / "benchmarks" / "backbones.py"))


@pytest.fixture
def groups():
    suite = tomllib.loads((ROOT / "benchmarks" / "backbones.toml").read_text(encoding="utf-8"))
    return {table["flags"]["kind"]: table for table in suite["instances"]}


@pytest.mark.parametrize("name", ["topozoo/Heanet", "topozoo/Rhnet"])
def test_no_bound_or_guarantee_contradicts_the_optimum(backbones, groups, name):
    graph = backbones.backbone(name)
    assert backbones.zero_links(graph)
    problems = backbones.problems(graph, random.Random(0))
    assert [problem.kind for problem in problems] == list(groups)
    for problem in problems:
        best = sn.solve(problem, time_limit=None)
        assert best.status == "optimal", problem.kind
        for method in groups[problem.kind]["methods"][:-1]:
            result, place = sn.solve(problem, method), (problem.kind, method)
            assert best.value <= result.value * SLACK, place
            assert result.bound is None or result.bound <= best.value * SLACK, place
            assert not any("disproves" in note for note in result.notes), place
            if result.guarantee and not result.randomized:
                assert result.value <= result.guarantee * best.value * SLACK, place


def test_the_suite_uses_every_topology(backbones, groups):
    used = {
        backbones.name_for(kind, seed)
        for kind, table in groups.items()
        for seed in range(table["instance_seeds"])
    }
    assert used == set(backbones.names())
