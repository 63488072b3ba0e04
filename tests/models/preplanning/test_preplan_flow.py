import itertools
import math
import random

import networkx as nx
import pytest

import stochnet as sn
from support.tiny import chances, figure_3_1, random_graph


def bought_now(result):
    return {(u, v): amount for u, v, amount in result.plan.first_stage}


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_first_example_of_figure_3_1(solver):
    """Two units are likely enough to buy both outer paths, though one unit would take neither."""
    result = sn.solve(figure_3_1({0: 1 / 4, 1: 1 / 4, 2: 1 / 2}), solver=solver)
    assert (result.status, result.value) == ("optimal", pytest.approx(8))
    assert ("a", "b") not in bought_now(result)


@pytest.mark.parametrize("integer", [False, True])
def test_second_example_of_figure_3_1(integer):
    """The best first stage is not a path: a shortest path would cost 7, and s-a-t 20/3."""
    result = sn.solve(figure_3_1({0: 5 / 12, 1: 1 / 4, 2: 1 / 3}, integer=integer))
    assert result.value == pytest.approx(6.5)
    assert bought_now(result) == pytest.approx({("s", "a"): 1, ("b", "t"): 1})


def enumerated_optimum(graph, scenarios):
    """Try each whole first stage, with networkx's min-cost flow as the recourse."""
    arcs = list(graph.edges(data=True))
    best = math.inf
    for now in itertools.product(*(range(data["capacity"] + 1) for *_, data in arcs)):
        later = nx.MultiDiGraph()
        total = 0
        for (u, v, data), amount in zip(arcs, now, strict=True):
            total += amount * data["weight"]
            later.add_edge(u, v, capacity=amount, weight=0)
            later.add_edge(
                u, v, capacity=data["capacity"] - amount, weight=data["weight"] * data["inflation"]
            )
        for probability, demand in scenarios:
            nx.set_node_attributes(later, {"s": -demand, "t": demand}, "demand")
            total += probability * nx.min_cost_flow_cost(later)
        best = min(best, total)
    return best


@pytest.mark.parametrize("seed", range(6))
def test_against_enumeration_with_per_arc_penalties_and_parallel_arcs(seed):
    rng = random.Random(seed)
    graph = nx.MultiDiGraph()
    for u, v in ["sa", "sa", "sb", "ab", "at", "bt"]:
        capacity = 2 if (u, v) == ("b", "t") else 1
        graph.add_edge(
            u, v, weight=rng.randint(0, 6), capacity=capacity, inflation=rng.randint(1, 5)
        )
    scenarios = list(zip(chances(rng, 4), range(4), strict=True))
    optimum = enumerated_optimum(graph, scenarios)
    problem = sn.PreplanFlow(graph, [("s", "t")], scenarios, integer=True)
    assert sn.solve(problem, "mip").value == pytest.approx(optimum)
    assert sn.solve(problem.replace(integer=False), "lp").value <= optimum + 1e-9


def two_commodities(scenarios, capacity=None, **options):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("a", "m", 0), ("b", "m", 0)])
    graph.add_edge("m", "t", weight=1, capacity=capacity)
    return sn.PreplanFlow(graph, [("a", "t"), ("b", "t")], scenarios, 3, **options)


def test_a_constraint_on_an_arc_is_kept():
    problem = two_commodities([(1, [1, 0])])
    m = sn.model(problem)
    m.first_stage[problem.arc_index("m", "t")].fix(0)
    assert sn.solve(problem, model=m).value == 3


def test_commodities_share_capacity():
    """One unit is needed with chance 3/4, so buy it now; a second with chance 1/4, so wait."""
    coin = {0: 0.5, 1: 0.5}
    result = sn.solve(two_commodities(sn.PreplanFlow.independent_scenarios(coin, coin)))
    assert result.value == pytest.approx(1 + 3 / 4)


def test_whole_units_cost_more_than_the_lp():
    problem = two_commodities([(1, [0.25, 1])], integer=True)
    assert sn.solve(problem).value == 2
    assert sn.solve(problem, "lp").bound == pytest.approx(1.25)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_extreme_demands(unit):
    result = sn.solve(two_commodities([(0.25, [unit, unit]), (0.75, [unit, 0])]))
    assert (result.status, result.value / unit) == ("optimal", pytest.approx(1.75))


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize(("small", "large"), [(1e-8, 1), (1e-3, 1e5), (1 / 3, 1234.56789123)])
def test_a_small_demand_is_routed_beside_a_large_one(solver, small, large):
    problem = two_commodities([(0.5, [small, 0]), (0.5, [small, large])])
    result = sn.solve(problem, solver=solver)
    assert (result.status, result.value) == ("optimal", pytest.approx(small + large, rel=1e-10))


@pytest.mark.parametrize(
    ("demands", "integer", "advice"),
    [
        ([1e-12, 1], False, "round the smallest to 0"),
        ([1e-9, 1e-9], True, "change the unit"),
        ([1e12, 1e12], True, "change the unit"),
    ],
)
def test_demands_beyond_a_solvers_precision_are_refused(demands, integer, advice):
    with pytest.raises(sn.InputError, match=advice):
        sn.solve(two_commodities([(1, demands)], integer=integer))


def test_a_refusal_of_the_mean_demand_says_so():
    problem = two_commodities([(1e-6, [1, 0]), (1 - 1e-6, [0, 0])], integer=True)
    with pytest.raises(sn.InputError, match="for the mean demand"):
        sn.solve(problem, "expected-demand")


def test_a_free_cycle_is_not_filled_to_a_huge_capacity():
    """Given every capacity, HiGHS sends 1e15 round a cycle, and the demand loses its digits."""
    rng = random.Random(82)
    graph = random_graph(rng, 7, 14, (0, 1)).to_directed()
    for *_, data in graph.edges(data=True):
        data.update(capacity=rng.choice([1e9, 1e12, 1e15, 5]), weight=rng.choice([0, 0, 1]))
    scenarios = [(0.5, [0.3, 1]), (0.5, [0.7, 0.1]), (0, [1, 0])]
    result = sn.solve(sn.PreplanFlow(graph, [(0, 6), (1, 2)], scenarios, 3, integer=True))
    assert (result.status, result.value) == ("optimal", 0)


def test_infeasible_demands():
    alone = sn.solve(two_commodities([(0.5, [1, 0]), (0.5, [0, 3])], capacity=2))
    assert alone.status == "infeasible"
    assert (
        "scenario 2, commodity 2 needs 3 units, but the arcs towards 't' let only 2"
        in alone.notes[0]
    )
    assert {r.status for r in sn.compare(two_commodities([(1, [2, 2])], capacity=3))} == {
        "infeasible"
    }
