"""The group facility location models against enumeration."""

import pytest

import stochnet as sn
from support import group_facility as cases


@pytest.mark.parametrize("variant", cases.VARIANTS)
@pytest.mark.parametrize("seed", [1, 2])
def test_models_against_enumeration(seed, variant):
    case = cases.case(seed, variant, scale=[1, 1e-6, 1e6][seed])
    problem, optimum = sn.GroupFacilityLocation(**case), cases.optimum(**case)
    for formulation, solver in [("flow", "highs" if seed == 1 else "cbc"), ("cut", "highs")]:
        result = sn.solve(problem, "mip", formulation=formulation, solver=solver)
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    dual, primal = sn.solve(problem, "dual-lp"), sn.solve(problem, "lp", formulation="cut")
    cases.assert_dual_feasible(problem, dual.certificate)
    assert dual.bound <= optimum * (1 + 1e-7)
    assert problem.binding or dual.bound == pytest.approx(primal.bound)


def test_a_fractional_lp():
    problem = cases.triangle()
    for formulation in ("flow", "cut"):
        assert sn.solve(problem, "lp", formulation=formulation).bound == pytest.approx(6)
        assert sn.solve(problem, "mip", formulation=formulation).value == 7


def test_a_users_constraint_keeps_a_useless_facility_open():
    problem = cases.triangle()
    m = sn.model(problem)
    m.open.fix(1)
    assert sn.solve(problem, model=m).plan.open == (0, 2, 4)
