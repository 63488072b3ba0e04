"""Every method of every kind, on next to nothing, gives a right answer or a clear refusal."""

import math

import networkx as nx
import pytest

import stochnet as sn
from stochnet.core import registry
from support.degenerate import NAMES, degenerate

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def results_of(problem):
    for method in registry.methods(type(problem)):
        try:
            yield sn.solve(problem, method)
        except sn.UnsuitedError as error:
            assert any(other in str(error) for other in registry.methods(type(problem)))


def test_every_kind_is_tried():
    assert {name.split()[0] for name in NAMES} == set(registry.kinds())


@pytest.mark.parametrize("name", NAMES)
def test_the_methods_agree(name):
    for case, problem in degenerate(name):
        results = {result.method: result for result in results_of(problem)}
        best, sign = results["auto"], 1 if problem.sense == "min" else -1
        assert best.status in ("optimal", "infeasible") or best.stderr is not None, case
        for method, result in results.items():
            place = f"{case}: {method}"
            assert "disproved_bound" not in result.details, place
            if best.status == "infeasible":
                assert result.value is None, place
                continue
            assert result.status in ("optimal", "feasible", "bound") or result.bicriterion, place
            if result.value is not None:
                assert math.isfinite(result.value), place
                assert sign * (result.value - best.value) >= -1e-9, place
            if result.bound is not None:
                assert sign * (result.bound - best.value) <= 1e-6, place


def test_one_node_without_clients_costs_nothing():
    problem = sn.SteinerPredesign(nx.empty_graph(1), 0, {}, 2)
    assert sn.solve(problem, "ultrametric-clustering").value == 0
