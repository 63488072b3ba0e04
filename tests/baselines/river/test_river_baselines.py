"""DP+, the greedy rules and SAA against slow obvious versions."""

import math

import numpy as np
import pytest

import stochnet as sn
from stochnet import Action, Barrier
from stochnet.baselines.river import dp_plus
from stochnet.core.clock import CLOCK
from support import rivers

objectives = pytest.mark.parametrize("objective", ["upstream", "connectivity"])


def culverts(budget, *habitats_and_costs):
    barriers = [
        Barrier(v, None, habitat, 0, [Action("remove", cost)])
        for v, (habitat, cost) in enumerate(habitats_and_costs)
    ]
    return sn.BarrierRemoval(barriers, budget)


def test_dp_plus_is_exact():
    for seed in range(80):
        problem = rivers.random_problem(seed, "upstream", 8, integer_costs=True)
        result = sn.solve(problem, "dp-plus")
        assert (result.status, result.guarantee) == ("optimal", 1)
        assert result.value == pytest.approx(rivers.optimum(problem)), seed


def test_dp_plus_counts_money_in_the_costs_common_unit():
    problem = culverts(6.5e9, (5, 3e9), (5, 3e9), (7, 4e9))
    assert sn.solve(problem, "dp-plus").value == 10


@pytest.mark.parametrize(
    ("problem", "error"),
    [
        (culverts(5, (1, 2.5)), sn.UnsuitedError),
        (culverts(5, (1, 2)).replace(objective="connectivity"), sn.UnsuitedError),
        (sn.BarrierRemoval(rivers.random_river(0, species=2), 5), sn.UnsuitedError),
        (culverts(1e12, (1, 1e11), (1, 1e11 + 1)), sn.TooLargeError),
        (culverts(9e5, (1, 400_000), (1, 400_001)), sn.TooLargeError),
    ],
    ids=["real costs", "connectivity", "two species", "long tables", "long joins"],
)
def test_dp_plus_refuses(problem, error):
    with pytest.raises(error, match="auto"):
        sn.solve(problem, "dp-plus")


def test_dp_plus_stops_inside_a_join(monkeypatch):
    split, now, reached = dp_plus._split, CLOCK.now, []

    def outlasting_the_limit(best, *arguments):
        monkeypatch.setattr(CLOCK, "now", lambda: now() + 1000)
        split(best, *arguments)
        reached.append(best[-1] >= 0)

    monkeypatch.setattr(dp_plus, "_split", outlasting_the_limit)
    result = sn.solve(culverts(4e5, (1, 170_000), (1, 170_001)), "dp-plus", time_limit=1000)
    assert (result.status, reached) == ("unknown", [False])


def naive_greedy(problem, merit):
    """Try every plan that differs at one barrier, at each step."""

    def price(plan):
        costs = [a.cost for b in problem.barriers for a in b.actions if plan.get(b.id) == a.name]
        return sum(costs) if problem.budget_unit == "money" else len(costs)

    plans, plan = rivers.plans(problem), problem.plan(problem.cheapest_choice()).actions
    while True:
        value = rivers.naive_value(problem, plan)
        near = [p for p in plans if len({label for label, _ in p.items() ^ plan.items()}) == 1]
        steps = [(rivers.naive_value(problem, p) - value, price(p) - price(plan), p) for p in near]
        if not (steps := [step for step in steps if step[0] > 1e-9]):
            return value
        plan = max(steps, key=lambda step: merit(*step[:2]))[2]


@objectives
@pytest.mark.parametrize(
    ("method", "merit"),
    [
        ("greedy", lambda gain, price: gain),
        ("greedy-ratio", lambda gain, price: (gain / price if price > 0 else math.inf, gain)),
    ],
)
def test_greedy_follows_its_rule(method, merit, objective):
    for seed in range(25):
        problem = rivers.random_problem(seed, objective, species=2, integer_costs=False)
        result = sn.solve(problem, method)
        assert result.value == pytest.approx(naive_greedy(problem, merit)), seed
        assert (result.status, result.bound, result.guarantee) == ("feasible", None, None)


def test_each_greedy_rule_can_beat_the_other():
    def values(problem):
        return [sn.solve(problem, method).value for method in ("greedy", "greedy-ratio")]

    assert values(culverts(6, (7, 6), (5, 3), (5, 3))) == [7, 10]
    assert values(culverts(6, (7, 6), (2, 1))) == [7, 2]


def test_greedy_misses_two_dams_in_a_row():
    remove = [Action("remove", 1)]
    barriers = [Barrier("lower", None, 0, 0, remove), Barrier("upper", "lower", 10, 0, remove)]
    table = sn.compare(sn.BarrierRemoval(barriers, 2), ["greedy", "greedy-ratio", "dp-plus"])
    assert [result.value for result in table] == [0, 0, 10]


def in_one_sample(problem, draws):
    """The problem in which each barrier is, under each option, open or shut."""

    def settled(state, draw):
        return state._replace(
            passability=[float(p > draw) for p in state.passability],
            passability_down=[float(p > draw) for p in state.passability_down],
        )

    barriers = [
        settled(b, draw)._replace(actions=[settled(action, draw) for action in b.actions])
        for b, draw in zip(problem.barriers, draws, strict=True)
    ]
    return sn.BarrierRemoval(barriers, objective=problem.objective, weights=problem.weights)


@objectives
@pytest.mark.parametrize("seed", range(10))
def test_saa_is_optimal_for_its_samples(seed, objective):
    problem = rivers.random_problem(seed, objective, species=1 + seed % 2)
    draws = np.random.default_rng(seed).random((4, len(problem.barriers)))
    samples = [in_one_sample(problem, row) for row in draws]
    best = max(
        np.mean([rivers.naive_value(sample, plan) for sample in samples])
        for plan in rivers.plans(problem)
    )
    for solver in ("highs", "cbc"):
        result = sn.solve(problem, "saa", samples=4, seed=seed, solver=solver)
        assert result.details["sample_value"] == pytest.approx(best)
        assert result.value == pytest.approx(rivers.naive_value(problem, result.plan.actions))
        assert (result.status, result.bound, result.guarantee) == ("feasible", None, None)


def test_saa_is_seeded_and_improves_with_samples():
    problem = rivers.generated(20, 40, "upstream")
    optimum = sn.solve(problem, "dp").value
    first, again = (sn.solve(problem, "saa", samples=samples) for samples in (None, 20))
    assert (first.plan, first.details) == (again.plan, again.details)
    few = [sn.solve(problem, "saa", samples=1, seed=seed).value for seed in range(4)]
    assert len(set(few)) > 1
    assert np.mean(few) < 0.99 * optimum < sn.solve(problem, "saa", samples=500).value


def test_saa_refuses():
    with pytest.raises(sn.TooLargeError, match="auto"):
        sn.solve(rivers.generated(2000, 1000, "connectivity"), "saa")
    with pytest.raises(sn.InputError, match="samples"):
        sn.solve(culverts(1, (1, 1)), "saa", samples=0)
