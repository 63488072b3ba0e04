import io
import sys
import time

import pytest

import stochnet as sn
from support.tiny import hub_example, weighted

PROBLEM = sn.Steiner(weighted([(1, 2, 1), (2, 3, 1), (1, 3, 5)]), [1, 3])
DIRECT = {"edges": [[1, 3]]}

pytestmark = pytest.mark.usefixtures("own_registry")


def test_a_users_method_is_checked_and_compared():
    @sn.method(sn.Steiner, "direct")
    def direct(problem, run):
        return DIRECT

    table = sn.compare(PROBLEM)
    assert (table["direct"].value, table.optimum, table.ratio(table["direct"])) == (5, 2, 2.5)
    assert ["direct", "feasible", "5", "-", "2.5000", "-"] in [
        line.split()[:6] for line in str(table).splitlines()
    ]


def test_an_infeasible_plan_is_an_error_and_only_a_row_in_a_comparison():
    sn.method(sn.Steiner, "lazy")(lambda problem, run: {"edges": []})
    with pytest.raises(sn.PlanError, match="method lazy: the plan does not join"):
        sn.solve(PROBLEM, "lazy")
    lazy, best = sn.compare(PROBLEM, ["lazy", "auto"])
    assert (lazy.status, lazy.notes[0][:7], best.value) == ("unknown", "failed:", 2)


def test_a_bound_that_its_own_plan_disproves_is_dropped():
    sn.method(sn.Steiner, "boast")(lambda problem, run: run.prove(6) or DIRECT)
    result = sn.solve(PROBLEM, "boast")
    assert (result.status, result.bound) == ("feasible", None)


def test_ctrl_c_returns_the_best_so_far_and_ends_a_comparison():
    @sn.method(sn.Steiner, "slow")
    def slow(problem, run):
        run.offer(DIRECT)
        raise KeyboardInterrupt

    (result,) = sn.compare(PROBLEM, ["slow", "auto"])
    assert (result.status, result.value, result.interrupted) == ("feasible", 5, True)


def test_without_a_proof_ratios_are_to_the_best_bound():
    table = sn.compare(hub_example(), ["perfect-information", "wait-and-see"])
    assert table.ratio(table["wait-and-see"]) == 15 / 12
    assert "ratio to bound" in str(table)


def test_progress_shows_on_a_terminal_only(monkeypatch):
    @sn.method(sn.Steiner, "slow")
    def slow(problem, run):
        run.offer(DIRECT)
        run.prove(1)
        time.sleep(1)

    for is_terminal in (True, False):
        stream = io.StringIO()
        stream.isatty = lambda is_terminal=is_terminal: is_terminal
        monkeypatch.setattr(sys, "stderr", stream)
        sn.solve(PROBLEM, "slow")
        assert ("slow: best 5  bound 1  gap 80.00%" in stream.getvalue()) == is_terminal


def test_the_mip_takes_a_start():
    start = sn.solve(hub_example(), "wait-and-see")
    assert sn.solve(hub_example(), "mip", warm_start=start).value == 12.5


def test_a_relaxation_holds_values_and_duals():
    relaxation = sn.solve(PROBLEM, "lp", formulation="flow").relaxation
    assert relaxation["buy"] == {0: 1, 1: 0, 2: 1}
    duals = relaxation.duals["conservation"]
    assert duals[2, 2] - duals[2, 0] == pytest.approx(2)  # potentials differ by the distance


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "primal_dual"}, "did you mean 'primal-dual'"),
        ({"time_limit": 0}, "positive number of seconds"),
        ({"time_limit": float("nan")}, "positive number of seconds"),
        ({"seed": -1}, "the seed must be"),
        ({"method": "mip", "formulation": "tree"}, "unknown formulation 'tree'"),
        ({"method": "primal-dual", "timelimit": 3}, "primal-dual takes no option 'timelimit'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(sn.InputError, match=message):
        sn.solve(PROBLEM, **arguments)


def test_a_relaxation_of_another_problem_is_refused():
    with pytest.raises(sn.InputError, match="belongs to another problem"):
        sn.solve(hub_example(), "lp-rounding", relaxation=sn.solve(PROBLEM, "lp"))


def test_built_in_names_cannot_be_taken():
    with pytest.raises(sn.InputError, match="'auto' is built in"):
        sn.method(sn.Steiner, "auto")(lambda problem, run: DIRECT)


def test_compare_drops_a_bound_that_another_plan_disproves(own_registry):
    problem = sn.generate("steiner")

    @sn.method(sn.Steiner, "boastful")
    def boastful(problem, run):
        run.prove(1e9)

    table = sn.compare(problem, ["boastful", "auto"])
    assert (table["boastful"].status, table["boastful"].bound) == ("unknown", None)
    assert "the plan of auto disproves it" in str(table)
    assert table["auto"].status == "optimal"
