"""What the preplanning and cover kinds do with instances beyond their models."""

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.preplanning import flow as preplan_flow
from stochnet.algorithms.preplanning.vertex_cover.bounds import matching_bound
from stochnet.algorithms.submodular.cover import annealing
from stochnet.models import formulation
from stochnet.models.preplanning.flow import model_size
from support import tiny
from support.kinds import Form
from support.kinds.preplanning import flow


def without_the_model(problem, monkeypatch):
    optimum = sn.solve(problem, "mip").value
    monkeypatch.setattr(preplan_flow, "MOST_VARIABLES", model_size(problem) - 1)
    for name in ("_QUICK_MODEL", "_SLOW_MODEL"):
        monkeypatch.setattr(preplan_flow, name, 0)
    result = sn.solve(problem, time_limit=None)
    assert "too large" in result.notes[0]
    assert 0 < result.bound <= optimum * (1 + 1e-9) and optimum * (1 - 1e-9) <= result.value
    return result.value / optimum


@pytest.mark.parametrize("integer", [False, True])
def test_flow_without_the_model(integer, monkeypatch):
    assert without_the_model(flow(1, Form(), integer=integer), monkeypatch) < 1.2


@pytest.mark.parametrize("limit", [{"capacity": 4}, {"lower": 2}])
def test_flows_that_cannot_be_scaled_from_the_peaks(limit, monkeypatch):
    """The peaks do not fit through one arc together, or a scaled flow would be too small."""
    graph = nx.DiGraph([(0, 1, {"weight": 1, **limit}), (1, 2, {"weight": 2})])
    scenarios = [(0.7, [2, 0]), (0.2, [4, 0]), (0.1, [0, 3])]
    problem = sn.PreplanFlow(graph, [(0, 1), (0, 2)], scenarios, 4)
    assert without_the_model(problem, monkeypatch) == pytest.approx(1)  # the routes are forced


def test_a_flow_of_which_one_scenario_is_too_large(monkeypatch):
    monkeypatch.setattr(preplan_flow, "MOST_VARIABLES", 2)
    problem = sn.PreplanFlow(nx.DiGraph([(0, 1, {"weight": 1})]), [(0, 1)], [(1, [1])], 2)
    with pytest.raises(sn.TooLargeError, match="one scenario's model would have 3 variables"):
        sn.solve(problem)


def test_a_cover_without_the_model(monkeypatch):
    monkeypatch.setattr(formulation, "MOST_VARIABLES", 0)
    for seed in range(4):
        problem = sn.PreplanVertexCover(*(case := tiny.cover_case(seed, 5)))
        result = sn.solve(problem, time_limit=None)
        assert matching_bound(problem) - 1e-9 <= tiny.cover_optimum(*case) <= result.value + 1e-9
        assert result.guarantee is None and "too large" in result.notes[0]


def test_annealing_leaves_out_sets_on_which_one_move_takes_long():
    def two_sets(size):
        return sn.SubmodularSetCover({0: range(size), 1: range(size)}, probability=0.001)

    assert annealing.applies(two_sets(100)) and not annealing.applies(two_sets(8000))


@pytest.mark.parametrize(
    "build",
    [
        lambda: sn.PreplanFlow(nx.empty_graph(5001, nx.DiGraph), [(0, 1)] * 10**4, [], 2),
        lambda: sn.PreplanVertexCover(nx.empty_graph(5001), [(1e-4, [])] * 10**4, 2),
        lambda: sn.PreplanBinPacking(None, 2, scenarios=[(1, [1] * 5001)] + [(0, [])] * 6000),
    ],
)
def test_a_table_that_cannot_fit_is_refused(build):
    with pytest.raises(sn.TooLargeError, match="limit"):
        build()


@pytest.mark.parametrize(
    ("independent", "method", "options"),
    [
        ("items", "saa", {"samples": 10**12}),
        ("items", "sampled-threshold", {"epsilon": 1e-12}),
        ("items", "mip", {}),
        ("edges", "saa", {"samples": 10**12}),
        ("edges", "subset-dp", {}),
    ],
)
def test_a_refusal_names_a_method_that_would_do(independent, method, options):
    problem = sn.PreplanVertexCover.independent(nx.cycle_graph(20), 0.5, 2)
    if independent == "items":
        problem = sn.PreplanBinPacking(np.arange(1, 21), 2, capacity=30, probability=0.5)
    with pytest.raises(sn.TooLargeError, match="auto"):
        sn.solve(problem, method, **options)
