import pyomo.environ as pyo
import pytest

import stochnet as sn
from support import prizes


@pytest.mark.parametrize("form", prizes.FORMS)
@pytest.mark.parametrize("formulation", ["cut", "flow"])
def test_models_against_enumeration(form, formulation):
    for seed in range(6 if form == "additive" else 2):
        problem, graph, penalty = prizes.case(seed, form, 6)
        best = prizes.optimum(graph, penalty, problem.root)
        solver = "cbc" if seed > 3 else "highs"
        result = sn.solve(problem, "mip", formulation=formulation, solver=solver)
        assert (result.status, result.value) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("formulation", ["cut", "flow"])
def test_a_fractional_lp(formulation):
    assert sn.solve(prizes.hubs(), "lp", formulation=formulation).bound == pytest.approx(45)
    assert sn.solve(prizes.hubs(), "mip", formulation=formulation).value == 50


def test_a_users_budget():
    m = sn.model(problem := prizes.hubs())
    m.budget = pyo.Constraint(expr=m.edge_cost <= 30)
    assert sn.solve(problem, model=m).value == 60  # one hub, two prizes


def test_a_penalty_that_needs_cuts_is_not_exported(tmp_path):
    with pytest.raises(sn.InputError, match="too many constraints"):
        sn.export(prizes.case(1, "concave")[0], tmp_path / "model.lp")
