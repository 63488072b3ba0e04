import itertools

import pytest

import stochnet as sn
from support import tiny


@pytest.mark.parametrize("seed", range(25))
def test_against_enumeration(seed):
    case = tiny.cover_case(seed)
    optimum = tiny.cover_optimum(*case)
    rounded, best = sn.compare(sn.PreplanVertexCover(*case), ["lp-rounding", "auto"])
    assert rounded.guarantee == 4
    assert rounded.bound - 1e-9 <= optimum <= rounded.value + 1e-9 <= 4 * rounded.bound + 2e-9
    assert (best.status, best.value) == ("optimal", pytest.approx(optimum))


def test_a_fractional_lp_rounds_to_more_than_the_optimum():
    problem = sn.PreplanVertexCover(
        dict.fromkeys("abc", 1), [(1, itertools.combinations("abc", 2))], 2
    )
    rounded = sn.solve(problem, "lp-rounding")
    assert (rounded.bound, sn.solve(problem).value, rounded.value) == pytest.approx((1.5, 2, 3))


def test_exactly_a_quarter_is_rounded_up():
    problem = sn.PreplanVertexCover({"a": 1, "b": 1}, [(1, [("a", "b")])], 1)
    m = sn.model(problem)
    for variable in (*m.first_stage.values(), *m.recourse.values()):
        variable.setub(0.25)
    assert sn.solve(problem, "lp-rounding", model=m).plan.first_stage == ("a", "b")


def test_a_loop_needs_its_own_node():
    problem = sn.PreplanVertexCover({"a": 5, "b": 1}, [(1, [("a", "a"), ("a", "b")])], 2)
    assert [sn.solve(problem, name).value for name in ("mip", "auto", "lp-rounding")] == [5] * 3
