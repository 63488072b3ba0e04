import math

import pytest

import stochnet as sn
from stochnet.problems.maybecast.independent import Maybecast
from support import maybecast as tiny


@pytest.mark.parametrize("seed", range(6))
def test_the_models_and_the_dynamic_program_against_enumeration(seed):
    graph, clients = tiny.case(seed)
    problem, optimum = Maybecast(graph, 0, clients), tiny.optimum(graph, clients)
    solver = "cbc" if seed > 3 else "highs"
    for method in ("mip", "subset-dp"):
        result = sn.solve(problem, method, solver=solver)
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    priced = sn.solve(problem, "price-mip", solver=solver)
    least_price = tiny.optimum(graph, clients, tiny.price)
    assert priced.bound == pytest.approx((1 - 1 / math.e) * least_price)
    assert priced.bound <= optimum + 1e-9
    assert priced.value <= priced.guarantee * optimum + 1e-9


def test_a_constraint_on_a_route_is_kept():
    problem = tiny.grid(2, 0.5)
    m = sn.model(problem)
    m.share[problem.edge_index("root", (0, 0))].fix(0)
    result = sn.solve(problem, model=m)
    assert [route[-2] for route in problem.routes(result.plan)] == [(0, 1), (0, 1)]


@pytest.mark.parametrize("seed", range(2))
def test_rare_clients_are_not_lost_in_the_solvers_tolerance(seed):
    problem = tiny.problem_of(seed, chances=[1e-9])
    optimum = sn.solve(problem, "subset-dp").value
    for method in ("mip", "price-mip"):
        assert sn.solve(problem, method).value == pytest.approx(optimum, rel=1e-6, abs=0)
