"""Sampled values, the sample average driver, and recourse."""

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.engine.sample_average import report_statistical_bound
from stochnet.core.run import Run
from stochnet.core.sampling import Independent, evaluation_rng


def coins():
    return sn.PreplanBinPacking([0.6] * 14, 3, probability=0.5)


def test_an_expectation_is_exact_when_outcomes_are_few():
    events = Independent(np.array([0, 0.2, 1, 0.7]))
    exact = events.expectation(lambda rows: rows.sum(axis=1))
    sampled = events.expectation(lambda rows: rows.sum(axis=1), most=2)
    assert (exact.value, exact.stderr) == (pytest.approx(1.9), None)
    assert sampled.stderr == pytest.approx((0.37 / 2000) ** 0.5, rel=0.1)
    assert abs(sampled.value - 1.9) < 4 * sampled.stderr
    assert evaluation_rng().random() != np.random.default_rng(0).random()


@pytest.mark.parametrize("excess", [0, 0.01])
def test_a_sampled_value_neither_proves_nor_disproves(own_registry, excess):
    problem = coins()
    bound = problem.evaluate({"bins": 8}) + excess

    @sn.method(sn.PreplanBinPacking, "lucky")
    def lucky(problem, run):
        run.prove(bound)
        return {"bins": 8}

    table = sn.compare(problem, ["lucky", "expected-volume"])
    assert (table["lucky"].status, table["lucky"].bound) == ("feasible", bound)
    assert "stderr" in str(table) and table.optimum is None


def test_the_statistical_bound_is_students():
    run = Run(coins())
    report_statistical_bound(run, np.array([9.0, 10.0, 11.0]))
    assert run.details["statistical_bound"] == pytest.approx(10 - 2.92 / 3**0.5, abs=1e-3)
    assert run.bound is None


@pytest.mark.parametrize("option", [{"samples": 0}, {"replications": 1.5}, {"confidence": 95}])
def test_bad_options(option):
    with pytest.raises(sn.InputError, match=next(iter(option))):
        sn.solve(coins(), "saa", **option)


def test_flow_recourse():
    graph = nx.DiGraph([("s", "t", {"weight": 2, "capacity": 9})])
    result = sn.solve(sn.PreplanFlow(graph, [("s", "t")], [(1, [4])], inflation=3))
    later = result.recourse([6])
    assert (later.bought, later.cost, later.optimal) == ((("s", "t", 2),), 12, True)
    assert result.recourse([1]).bought == ()
    with pytest.raises(sn.InfeasibleError, match="only 9"):
        result.recourse([10])
    with pytest.raises(sn.InputError, match="unknown option 'speed'"):
        result.recourse([1], speed=2)


def test_recourse_needs_a_plan_with_two_stages():
    with pytest.raises(sn.InputError, match="no recourse"):
        sn.solve(sn.Steiner(nx.path_graph(2), [0, 1], weight=None)).recourse([0])
    with pytest.raises(sn.InputError, match="no plan"):
        sn.Result("steiner", "min", "lp", "bound").recourse([0])
