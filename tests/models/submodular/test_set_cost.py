import numpy as np
import pyomo.environ as pyo
import pytest

import stochnet as sn
from stochnet.core.run import Run
from stochnet.models.solver import Solver
from stochnet.models.submodular.set_functions import (
    add_set_cost,
    is_complete,
    set_cost_cuts,
    set_cost_values,
)
from support.set_functions import FORMS, random_function


def least_cost(h, point, *, cuts=True):
    m = pyo.ConcreteModel()
    m.kept = pyo.Var(range(len(h)), bounds=lambda _, i: (1 - point[i],) * 2)
    m.kept.set_values(dict(enumerate(1 - point)))
    m.price, m.cuts = pyo.Block(), pyo.ConstraintList()
    m.objective = pyo.Objective(expr=add_set_cost(m.price, h, [1 - y for y in m.kept.values()]))
    m = m.clone()
    solver = Solver(m, Run(sn.generate("steiner")))
    return m, solver.solve_with_cuts(lambda: set_cost_cuts(m.price) if cuts else ()).objective


@pytest.mark.parametrize("scale", [1e-6, 1e6])
@pytest.mark.parametrize("form", FORMS)
def test_the_least_cost_is_the_lovasz_extension(form, scale):
    rng = np.random.default_rng(1)
    function = random_function(rng, range(6), form, scale)
    quarters = rng.integers(0, 5, 6)
    by_levels = sum(function(np.flatnonzero(quarters > k).tolist()) for k in range(4)) / 4
    assert least_cost(function.bind(range(6)), quarters / 4)[1] == pytest.approx(by_levels)


@pytest.mark.parametrize("form", FORMS)
def test_whole_points_cost_their_value_and_can_be_encoded(form):
    function = random_function(np.random.default_rng(2), range(6), form)
    h, chosen = function.bind(range(6)), np.array([0, 1, 1, 0, 1, 0], dtype=bool)
    m, cost = least_cost(h, chosen * 1.0, cuts=not is_complete(h))
    assert cost == pytest.approx(function({1, 2, 4}))
    for variable in m.price.component_data_objects(pyo.Var):
        variable.value = None
    for variable, value in set_cost_values(m.price, chosen):
        variable.value = value
    assert pyo.value(m.price.cost) == pytest.approx(cost)
    assert all(row.slack() >= -1e-9 for row in m.component_data_objects(pyo.Constraint))
