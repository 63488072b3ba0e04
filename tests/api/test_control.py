"""``gap``, ``solver_options`` and ``log``."""

import json
import re

import pytest

import stochnet as sn
from stochnet.cli import run
from support.kinds import Form, all_cases
from support.solvers import need_solver
from support.tiny import hub_example

CASES = all_cases()
OPTIONS = {
    "highs": ({"presolve": "off"}, "Running HiGHS"),
    "cbc": ({"presolve": "off"}, "CBC MILP Solver"),
    "scip": ({"presolving/maxrounds": 0}, "SCIP Status"),
    "glpk": ({"seed": 3}, "GLPSOL"),
    "gurobi": ({"Presolve": 0}, "Gurobi Optimizer"),
    "cplex": ({"preprocessing_presolve": 0}, "CPXPARAM"),
    "xpress": ({"presolve": 0}, "FICO Xpress"),
}


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize("name", CASES)
def test_a_gap_is_met_and_never_called_a_proof(name, method):
    problem = CASES[name].make(0, Form())
    result = sn.solve(problem, method, gap=0.3)
    assert result.gap <= 0.3
    assert (result.status == "optimal") == (result.gap <= 1e-6)
    assert (result.status == "optimal") != ("within the requested gap of 30%" in str(result.notes))


@pytest.mark.parametrize("kind", ["stochastic-steiner", "orienteering", "maybecast"])
def test_a_gap_ends_a_search_that_has_no_limit_and_no_proof(kind):
    result = sn.solve(sn.generate(kind, "large"), gap=0.9, time_limit=1e6)
    assert result.status == "feasible" and result.gap <= 0.9


@pytest.mark.parametrize("gap", [-0.1, 1, 5, "1%", True])
def test_a_gap_must_be_a_fraction(gap):
    with pytest.raises(sn.InputError, match="the gap must be"):
        sn.solve(hub_example(), gap=gap)


def test_a_users_method_keeps_its_own_option_of_that_name(own_registry):
    @sn.method(sn.StochasticSteiner, "mine")
    def mine(problem, run, gap=0):
        run.details["own"] = gap + run.gap

    assert sn.solve(hub_example(), "mine", gap=7).details == {"own": 7}


@pytest.mark.filterwarnings("ignore:Using the Community license")
@pytest.mark.parametrize("solver", OPTIONS)
def test_options_reach_the_solver_whose_output_is_logged(solver, capfd):
    options, banner = OPTIONS[need_solver(solver)]
    sn.solve(hub_example(), "mip", solver=solver, solver_options=options)
    assert tuple(capfd.readouterr()) == ("", "")
    result = sn.solve(hub_example(), "mip", solver=solver, solver_options=options, log=True)
    printed = capfd.readouterr()
    assert result.value == pytest.approx(12.5) and banner in printed.err and not printed.out
    with pytest.raises(sn.InputError, match="nonesuch"):  # though this method calls no solver
        sn.solve(hub_example(), "buy-everything", solver=solver, solver_options={"nonesuch": 1})


def test_presolve_can_be_switched_off(capfd):
    for presolve in ("on", "off"):
        sn.solve(hub_example(), "mip", solver_options={"presolve": presolve}, log=True)
        assert ("Presolve is switched off" in capfd.readouterr().err) == (presolve == "off")
    with pytest.raises(sn.InputError, match="'presolve' that takes 'maybe'"):
        sn.compare(hub_example(), solver_options={"presolve": "maybe"})


def test_a_cutoff_in_the_solvers_units_is_refused():
    with pytest.raises(sn.InputError, match="'cutoff' is an amount of the objective"):
        sn.solve(hub_example(), "mip", solver="cbc", solver_options={"cutoff": 13})


def test_a_solver_that_its_options_stop_gives_no_verdict_and_ends_the_search():
    options = {"simplex_iteration_limit": 1, "presolve": "off"}
    result = sn.solve(sn.generate("preplan-flow", seed=1), solver_options=options, time_limit=1e6)
    assert result.status == "unknown" and "before it came to a verdict" in result.notes[0]


@pytest.mark.parametrize("verb", [["solve"], ["compare", "--methods", "auto"]])
def test_the_flags(verb, tmp_path, capsys):
    sn.write(hub_example(), path := tmp_path / "hub.json")
    command = [*verb, str(path), "--json", "--solver-option", "random_seed=3"]
    assert run([*command, "--gap", "50%", "--log"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)
    assert re.search(r"time +incumbent +bound +gap\n(.*\n)*auto: +[\d.]+ s +1\d", printed.err)
    for bad in (["--gap", "half"], ["--gap", "5"], ["--solver-option", "presolve"]):
        assert run([*command, *bad]) == 2
