"""What the Steiner kinds hand in when time runs out, and what they refuse as too large."""

import math

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.steiner.stochastic.scenario_trees import ScenarioTrees
from stochnet.algorithms.steiner.tree.dual_ascent import ascend, dual_ascent
from stochnet.algorithms.submodular.prize_steiner import tight_sets
from stochnet.algorithms.submodular.prize_steiner.auto import SubmodularStages
from stochnet.core import registry
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.stopping import OutOfTime
from stochnet.instances.steiner.predesign import random_instance
from stochnet.models import formulation
from stochnet.problems import network_problem
from stochnet.solving import attempt
from support import tiny
from support.tiny import weighted

TRIANGLE = weighted([("r", "a", 4), ("a", "b", 1), ("r", "b", 4.5)])


class Countdown(sn.Run):
    """A run that expires after so many looks at its clock."""

    def __init__(self, problem, looks):
        super().__init__(problem)
        self.looks = looks

    @property
    def remaining(self):
        self.looks -= 1
        return math.inf if self.looks >= 0 else 0.0

    @property
    def overrun(self):
        return -self.remaining


def cut_off(problem, method, looks):
    return attempt(registry.find_method(type(problem), method), Countdown(problem, looks), {})


def many_clients():
    return random_instance(np.random.default_rng(0), 40, 20)


def shared_penalty():
    return sn.PrizeCollectingSteiner(TRIANGLE, root="r", penalty=sn.ConcaveOfWeight(scale=9))


def test_late_scenarios_get_shortest_paths():
    """The paths to the root itself are empty, and so is the last scenario's tree."""
    needs = [["a", "b"], ["a", "b"], ["r", "b"], []]
    problem = sn.StochasticSteiner(TRIANGLE, "r", [(0.25, some, 2) for some in needs])
    trees = ScenarioTrees(problem, Countdown(problem, 1)).first_trees(problem.recourse_costs)
    assert (trees @ problem.network.cost).tolist() == [4 + 1, 4 + 4.5, 4.5, 0]
    assert problem.evaluate(problem.plan(np.zeros(3, dtype=bool), trees)) == 9


def test_a_baseline_says_that_it_was_cut_short():
    problem = tiny.hub_example()
    assert "may not be its best" in cut_off(problem, "wait-and-see", 0).notes[0]
    assert not sn.solve(problem, "wait-and-see").notes


@pytest.mark.parametrize(
    ("make", "method"),
    [
        (tiny.hub_example, "boosted-sampling"),
        (tiny.hub_example, "lp-rounding"),
        (
            lambda: sn.StochasticNetworkDesign.from_steiner(tiny.hub_example(), unit_cost=1),
            "lp-rounding",
        ),
        (lambda: sn.generate("multistage-steiner"), "boosted-sampling"),
        (many_clients, "small-probabilities"),
        (shared_penalty, "goemans-williamson"),
        (shared_penalty, "iterated-primal-dual"),
    ],
)
def test_a_guarantee_comes_only_with_the_plan_of_the_whole_algorithm(make, method):
    problem = make()
    whole = sn.solve(problem, method)
    results = [cut_off(problem, method, looks) for looks in (0, 1, 2, 4, 8)]
    assert whole.guarantee and results[0].guarantee is None
    assert all(result.plan == whole.plan for result in results if result.guarantee)


@pytest.mark.parametrize("make", [many_clients, lambda: sn.generate("cheap-path")])
def test_with_no_time_to_value_its_plan_auto_says_so_and_joins_everything(make, monkeypatch):
    problem, offer, refused = make(), sn.Run.offer, []

    def too_slow_at_first(run, plan):
        if refused:
            return offer(run, plan)
        refused.append(plan)
        run.interrupt()
        raise OutOfTime

    monkeypatch.setattr(sn.Run, "offer", too_slow_at_first)
    result = sn.solve(problem)
    assert any("no time to value" in note for note in result.notes)
    bought = problem.network.edge_mask(result.plan.first_stage)
    assert result.value == pytest.approx(problem.network.cost[bought].sum())


def test_a_stopped_ascent_gives_a_weaker_bound():
    problem = sn.generate("steiner")
    graph = problem.network.graph
    needed = graph.node_mask(problem.terminal_numbers)
    instance = graph, per_arc(problem.network.cost), problem.root_number, needed
    whole, _ = dual_ascent(*instance)
    bound, reduced = ascend(*instance, np.ones(1, dtype=bool))
    assert 0 <= bound < whole and reduced.min() >= 0
    assert dual_ascent(*instance, sn.Run(problem))[0] == whole


def test_saa_says_why_it_has_no_plan():
    result = cut_off(many_clients(), "saa", 0)
    assert result.plan is None and any("no replication" in note for note in result.notes)


def test_tables_that_are_too_large_are_refused(monkeypatch):
    staged, clients = sn.generate("multistage-steiner"), many_clients()
    monkeypatch.setattr(network_problem, "MOST_TABLE_ENTRIES", 5)
    for kind in (sn.StochasticSteiner, sn.StochasticNetworkDesign):
        with pytest.raises(sn.TooLargeError, match=r"2 scenarios × 3 .* boosted-sampling"):
            kind(TRIANGLE, "r", [(0.5, ["a"], 2)] * 2)
    for method in ("auto", "maybecast-reduction", "wait-and-see"):
        with pytest.raises(sn.TooLargeError, match=r"outcomes × .* boosted-sampling"):
            sn.solve(staged, method)
    assert sn.solve(staged, "boosted-sampling").status == "feasible"
    with pytest.raises(sn.TooLargeError, match=r"50 samples × .* auto"):
        sn.solve(clients, "saa")


def test_vast_trees_and_samples_are_refused_before_they_are_built():
    outcomes = []
    for _ in range(30):
        outcomes = [sn.Outcome(0.5, (), 1, outcomes)] * 2
    with pytest.raises(sn.TooLargeError, match="sampling function"):
        sn.MultistageSteiner(TRIANGLE, "r", outcomes)
    with pytest.raises(sn.TooLargeError, match="replications must be at most"):
        sn.solve(many_clients(), "saa", replications=10**9)


def test_auto_does_without_moats_and_a_model_that_are_too_large(monkeypatch):
    graph = nx.path_graph(5)
    problem = sn.PrizeCollectingSteiner(graph, root=0, penalty=sn.AnyActive(0.5, 3), weight=None)
    monkeypatch.setattr(tight_sets, "_MOST_MEMBERS", 1)
    monkeypatch.setattr(formulation, "MOST_VARIABLES", 1)
    with pytest.raises(sn.TooLargeError, match="auto"):
        sn.solve(problem, "goemans-williamson")
    for stage in ("improve", "bound"):
        monkeypatch.setattr(SubmodularStages, stage, lambda _: None)
    result = sn.solve(problem, time_limit=None)
    assert (result.status, result.guarantee) == ("feasible", None)
    assert "memory" in result.notes[0] and "cannot be finished" in result.notes[1]
