"""Solvers that are reached by name, and the stand-alone programs that read exported files."""

import re
import subprocess

import pulp
import pyomo.environ as pyo
import pytest

import stochnet as sn
from stochnet.models.solver import Solver, cbc
from support.kinds import Form, all_cases
from support.reference import ROOT
from support.solvers import market_split, need_program, need_solver
from support.tiny import hub_example

pytestmark = pytest.mark.filterwarnings("ignore:Using the Community license")

CASES = ROOT / "tests/fixtures/verdicts"


@pytest.fixture(params=["highs", "cbc", "scip", "glpk", "gurobi", "cplex", "xpress"])
def solver(request):
    return need_solver(request.param)


def test_the_optimum_of_the_mip_and_of_the_lp(solver):
    for formulation in ("flow", "cut"):
        result = sn.solve(hub_example(), "mip", solver=solver, formulation=formulation)
        assert (result.status, result.value) == ("optimal", pytest.approx(12.5))
    relaxed = sn.solve(hub_example(), "lp", solver=solver)
    assert relaxed.bound == pytest.approx(sn.solve(hub_example(), "lp").bound)
    assert bool(relaxed.relaxation.duals) == (solver != "scip")
    assert any("duals are unknown" in note for note in relaxed.notes) == (solver == "scip")


def test_prohibitive_costs(solver):
    problem = sn.read(CASES / "dear_edges.stp")
    result = sn.solve(problem, "mip", solver=solver)
    assert (result.status, result.value) == ("optimal", 10)
    assert sn.solve(problem, "lp", solver=solver).bound == pytest.approx(10)


def test_a_large_constant_hides_no_gain(solver, tmp_path):
    river = CASES / "scip_gap.csv"
    (bare := tmp_path / "bare.csv").write_text(river.read_text().replace("1e8", "0"))
    gain = sn.solve(sn.read(bare, budget=900)).value
    result = sn.solve(sn.read(river, budget=900), "mip", solver=solver)
    assert (result.status, result.value - 1e8) == ("optimal", pytest.approx(gain, abs=1e-3))


def test_the_time_limit_ends_a_search_that_would_never_end(solver):
    solution = Solver(market_split(), sn.Run(hub_example(), 1.0, solver=solver)).solve()
    assert solution.ending == "stopped"
    assert solution.objective > (solution.bound or 0.0)


def test_a_stop_at_the_gap_is_no_failure_and_no_proof(solver):
    m = market_split()
    m.lift = pyo.Var(bounds=(1000, 2000))
    m.objective.set_value(m.objective.expr + m.lift)
    run = sn.Run(hub_example(), solver=solver, gap=0.5)
    solution = Solver(m, run).solve()
    assert (solution.ending, run.notes) == ("feasible", [])
    assert 1000 * (1 - 1e-6) <= solution.bound < solution.objective <= 2 * solution.bound


@pytest.mark.parametrize("relax", [True, False])
@pytest.mark.parametrize(("least", "ending"), [(1, "unbounded"), (3, "infeasible")])
def test_infeasible_is_told_from_unbounded(solver, relax, least, ending):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var([0, 1], domain=pyo.Binary), pyo.Var([0, 1], domain=pyo.NonNegativeReals)
    m.objective = pyo.Objective(expr=m.x[0] - m.y[0] - m.y[1])
    m.ray = pyo.Constraint(expr=m.y[0] - m.y[1] <= m.x[1])
    m.some = pyo.Constraint(expr=m.x[0] + m.x[1] >= least)
    assert Solver(m, sn.Run(hub_example(), solver=solver), relax=relax).solve().ending == ending


@pytest.fixture
def without_bundled_cbc(monkeypatch, tmp_path):
    """Returns the path of the CBC that has been hidden."""
    real = cbc.find_cbc()
    (broken := tmp_path / "for-another-machine").write_bytes(b"\0\0\0\0")
    broken.chmod(0o755)
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(broken))
    monkeypatch.setenv("PATH", str(tmp_path))
    return real


def test_a_bundled_cbc_that_does_not_run_gives_way_to_the_path(without_bundled_cbc, tmp_path):
    with pytest.raises(sn.InputError, match="install coinor-cbc"):
        cbc.find_cbc.__wrapped__()
    (tmp_path / "cbc").symlink_to(without_bundled_cbc)
    assert cbc.find_cbc.__wrapped__() == str(tmp_path / "cbc")


def optimum_by(program, path):
    report = path.with_suffix(".txt")
    command, pattern = {
        "highs": ([path], r"(?:Primal bound|Objective value +:) +(\S+)"),
        "cbc": ([path, "-solve"], r"(?:Objective value:|Optimal - objective value) +(\S+)"),
        "glpsol": ([*["--lp"] * (path.suffix == ".lp"), path, "-o", report], r"= (\S+) \(M"),
        "scip": (["-f", path], r"objective value: +(\S+)"),
    }[program]
    found = cbc.find_cbc() if program == "cbc" else need_program(program)
    ended = subprocess.run([found, *command], capture_output=True, text=True, cwd=path.parent)
    return float(re.findall(pattern, report.read_text() if report.exists() else ended.stdout)[-1])


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("program", ["highs", "cbc", "glpsol", "scip"])
@pytest.mark.parametrize(
    "name",
    ["barrier-removal", "budget-tree", "preplan-bin-packing", "prize-collecting-steiner"],
)
def test_a_stand_alone_program_finds_the_optimum_of_an_export(name, program, suffix, tmp_path):
    problem = all_cases()[name].make(0, Form())
    sn.export(problem, path := tmp_path / f"model.{suffix}")
    sign = -1 if "objective is negated" in path.read_text().splitlines()[0] else 1
    assert (sign < 0) == (problem.sense == "max" and suffix == "mps")
    assert sign * optimum_by(program, path) == pytest.approx(sn.solve(problem).value)
