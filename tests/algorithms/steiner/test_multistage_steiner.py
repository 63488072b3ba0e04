import dataclasses
import json
import pickle
from statistics import mean

import networkx as nx
import pytest

import stochnet as sn
from stochnet.algorithms.steiner.multistage.auto import solve_roughly
from stochnet.algorithms.steiner.published import Policy
from stochnet.core.errors import UnsuitedError
from stochnet.core.run import Run
from support.staged import multistage_case, multistage_optimum
from support.tiny import weighted

LINE = weighted([("r", "007", 2), ("007", (1, 2), 3)])


@pytest.mark.parametrize("seed", range(6))
def test_every_method_against_enumeration(seed):
    case = multistage_case(seed, scale=[1, 1e-6, 1e6][seed % 3])
    problem, optimum = sn.MultistageSteiner(*case), multistage_optimum(*case)
    for method, solver in [("mip", "cbc" if seed < 2 else "highs"), ("auto", "highs")]:
        result = sn.solve(problem, method, solver=solver)
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    solve_roughly(problem, run := Run(problem))
    assert run.bound <= optimum * (1 + 1e-9)
    assert sn.solve(problem, "wait-and-see").value >= optimum * (1 - 1e-9)
    for method in ("boosted-sampling", "maybecast-reduction"):
        results = [sn.solve(problem, method, seed=s) for s in range(10)]
        assert min(r.value for r in results) >= optimum * (1 - 1e-9)
        if results[0].guarantee:
            assert mean(r.value for r in results) <= results[0].guarantee * optimum


def test_auto_closes_a_gap_that_the_lp_leaves():
    table = sn.compare(
        sn.generate("multistage-steiner", seed=3), ["lp", "boosted-sampling", "auto"]
    )
    assert table["lp"].bound < 0.99 * table.optimum < 0.99 * table["boosted-sampling"].value


def test_an_outcome_is_kept_as_often_as_probability_times_inflation():
    """Four draws each keep the first outcome with chance 0.2 × 2 / 4."""
    problem = sn.MultistageSteiner(LINE, "r", [(0.2, ["007"], 2), (0.8, [], 3.5)])
    plans = [Policy(problem, seed).plan() for seed in range(400)]
    assert mean(bool(plan.first_stage) for plan in plans) == pytest.approx(1 - 0.9**4, abs=0.06)


def test_the_reduction_has_no_constant_factor_after_a_steep_inner_outcome():
    """Buying the hub's edge at once costs 1. An empty sample leaves each leaf its own edge."""
    n = 200
    edges = [("r", "hub", 1), *(e for t in range(n) for e in [("hub", t, 0.2 / n), ("r", t, 0.9)])]
    outcomes = [sn.Outcome(1, (), n, [sn.Outcome(1 / n, [t], 1) for t in range(n)])]
    problem = sn.MultistageSteiner(weighted(edges), "r", outcomes)
    results = [sn.solve(problem, "maybecast-reduction", seed=s) for s in range(15)]
    assert max(r.value for r in results) > 100
    assert results[0].guarantee is None and "outcome 1" in results[0].notes[0]


def test_the_policy_gives_the_plan_in_any_order():
    problem = sn.generate("multistage-steiner", seed=2)
    result = sn.solve(problem, "boosted-sampling", seed=3)
    for history, position in [([2, 1], 8), ([0], 0), ([1, 0], 4), ([0, 1], 2)]:
        assert result.policy(history) == result.plan.recourse[position]
        assert result.recourse(history).bought == result.plan.recourse[position]
    new = [0, sn.Outcome(terminals=range(9), inflation=2)]
    for last in (result.policy(new), result.recourse(new).bought):
        owned = nx.Graph([*result.policy(), *result.policy([0]), *last])
        assert len(nx.node_connected_component(owned, 0)) == 9
    for history in ([3], [0, 0, 0], ["west"], new[1]):
        with pytest.raises(sn.InputError):
            result.policy(history)


def test_equal_outcomes_in_different_branches_are_told_apart():
    """The far edge is bought before the first branch's outcome, and in the second's."""
    last = [sn.Outcome(1, [(1, 2)], 2)]
    problem = sn.MultistageSteiner(LINE, "r", [(0.5, [], 1, last), (0.5, [], 1, last)])
    near, far = problem.edges
    start = {"first_stage": [near], "recourse": [[far], [], [], [far]]}
    result = dataclasses.replace(sn.solve(problem, "wait-and-see"), plan=problem.as_plan(start))
    assert result.recourse([0, 0]).bought == ()
    for own in (result, pickle.loads(pickle.dumps(result))):
        histories = own.problem.tree.histories
        assert [own.recourse(history).bought for history in histories[2::2]] == [(), (far,)]


def test_two_stage_instances_use_the_black_box():
    problem = sn.generate("stochastic-steiner", seed=1)
    results = [sn.solve(problem, "boosted-sampling", seed=s) for s in range(10)]
    optimum = sn.solve(problem).value
    assert optimum < mean(r.value for r in results) <= results[0].guarantee * optimum
    assert results[0].guarantee == 4 and results[0].policy([1]) == results[0].plan.recourse[1]
    with pytest.raises(UnsuitedError, match="budgets"):
        sn.solve(problem, "boosted-sampling", first_stage_budget=10)
    with pytest.raises(UnsuitedError, match="one factor"):
        sn.solve(sn.StochasticSteiner(LINE, "r", [(1, ["007"], None, [1, 9])]), "boosted-sampling")


def sampled(sample, graph=LINE, **changes):
    settings = {"stages": 3, "max_inflation": 2, "samples": 100} | changes
    return sn.MultistageSteiner(graph, "r", sample=sample, **settings)


def coin(history, rng):
    is_needed = bool(history) and rng.random() < 0.5
    return sn.Outcome(terminals=["007"] if is_needed else [], inflation=2)


def test_a_sampling_function_is_enough():
    """Buying at once costs 2; waiting costs 0.5 × 4 × 2."""
    problem = sampled(coin)
    waiting = sn.solve(problem, "wait-and-see")
    assert abs(waiting.value - 4) < 4 * waiting.stderr < 2
    assert waiting.recourse([((), (), 2), (None, ["007"], 1.5)]).cost == 6
    boosted = sn.solve(problem, "boosted-sampling")
    assert boosted.guarantee == 6 and boosted.plan == sn.solve(problem, "boosted-sampling").plan
    best = sn.solve(problem)
    assert (best.value, best.bound, best.policy()) == (2, None, (("r", "007"),))
    assert best.details["statistical_bound"] == pytest.approx(2, rel=0.1)
    json.dumps(best.to_json())
    with pytest.raises(UnsuitedError, match="sampling function"):
        sn.solve(problem, "mip")
    with pytest.raises(sn.PlanError, match="does not join"):
        problem.evaluate({"first_stage": [], "recourse": lambda history: []})


def test_a_sampling_function_is_checked():
    for sample, message in [
        (lambda history, rng: sn.Outcome(inflation=3), "above max_inflation"),
        (lambda history, rng: sn.Outcome(terminals=[7], inflation=1), "stage 2: terminal 7"),
        (lambda history, rng: None, "expected"),
    ]:
        with pytest.raises(sn.InputError, match=message):
            sn.solve(sampled(sample), "boosted-sampling")
    with pytest.raises(sn.TooLargeError, match="auto"):
        sn.solve(sampled(coin, max_inflation=1e4), "boosted-sampling")
    apart = weighted([("r", "a", 1), ("007", "b", 1)])
    assert sn.solve(sampled(coin, apart)).status == "infeasible"


@pytest.mark.parametrize(
    ("outcomes", "message"),
    [
        (None, "either outcomes or"),
        ([], "at least one"),
        ([(1, ["007"])], "outcome 1: the inflation"),
        ([(1, [], 2, [(0.5, [], 2), (0.4, [], 2)])], "after outcome 1: .* sum to 0.9"),
        ([(1, [], 2, [(0.5, [], 2), (0.5, [7], 2)])], "outcome 1.2: terminal 7"),
    ],
)
def test_bad_trees(outcomes, message):
    with pytest.raises(sn.InputError, match=message):
        sn.MultistageSteiner(LINE, "r", outcomes)


def test_plans_are_checked():
    problem = sn.MultistageSteiner(LINE, "r", [(1, ["007"], 2, [(0.5, [], 3), (0.5, [(1, 2)], 3)])])
    near, far = problem.edges
    assert problem.evaluate({"first_stage": [], "recourse": [[near], [], [far]]}) == 4 + 9
    with pytest.raises(sn.PlanError, match=r"outcome 1\.1 .* '007'"):
        problem.evaluate({"first_stage": [], "recourse": [[], [], [near, far]]})
    with pytest.raises(sn.PlanError, match="3 lists"):
        problem.evaluate({"first_stage": [near, far], "recourse": []})
