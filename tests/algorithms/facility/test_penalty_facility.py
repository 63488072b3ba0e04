"""Facility location with a penalty: the model and the algorithms against enumeration."""

import numpy as np
import pytest
from scipy.optimize import linprog

import stochnet as sn
from stochnet.algorithms.facility import stages
from support.facilities import FAMILIES, triangle
from support.reference import data_file
from support.set_functions import FORMS
from support.side_conditions import penalties, penalty_case, penalty_optimum

FACTORS = {"myz": 2.52, "jms": 2.61, "jain-vazirani": 4, "lp-rounding": 5}


def papers_lp(problem):
    """The relaxation with a variable for every set of clients. Columns: y, x, z."""
    sites, (sets, penalty) = problem.sites, penalties(problem)
    m, n = sites.cost.shape
    covered = np.hstack([np.zeros((n, m)), np.tile(np.eye(n), m), sets.T])
    linked = np.hstack([-np.repeat(np.eye(m), n, 0), np.eye(m * n), np.zeros((m * n, len(sets)))])
    cost = np.concatenate([sites.opening, np.minimum(sites.cost, 1e6).ravel(), penalty])
    return linprog(cost, np.vstack([-covered, linked]), np.append(-np.ones(n), np.zeros(m * n))).fun


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("form", FORMS)
def test_methods_against_enumeration(family, form):
    seed = FORMS.index(form)
    problem = penalty_case(family, form, seed, scale=[1, 1e-6, 1e6][seed % 3])
    optimum = penalty_optimum(problem)
    for method, solver in [("auto", "highs"), ("mip", "cbc" if family == "hubs" else "highs")]:
        result = sn.solve(problem, method, solver=solver)
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    lp = sn.solve(problem, "lp")
    for subroutine, factor in FACTORS.items():
        result = sn.solve(problem, "lp-rounding", relaxation=lp, subroutine=subroutine)
        if family in ("plane", "hubs"):
            assert result.guarantee == pytest.approx(factor)
            assert result.value <= factor * lp.bound * (1 + 1e-9)
        else:
            assert result.guarantee is None


@pytest.mark.parametrize("form", FORMS)
def test_the_lp_is_the_papers(form):
    problem = penalty_case("hubs", form, 1)
    assert sn.solve(problem, "lp").bound == pytest.approx(papers_lp(problem))


def test_the_search_goes_on_where_the_core_is_too_large(monkeypatch):
    monkeypatch.setattr(stages, "MOST_MIP_PAIRS", 0)
    problem = sn.PenaltyFacilityLocation(triangle(), 2.5)
    for time_limit in (0.3, None):
        result = sn.solve(problem, time_limit=time_limit)
        assert (result.status, result.value) == ("feasible", 6.5)
        assert any("at the time limit" in note for note in result.notes) == bool(time_limit)


def test_rounding_a_fractional_lp():
    """Half of each facility costs 6. One facility, and a penalty for the far client, cost 6.5."""
    table = sn.compare(sn.PenaltyFacilityLocation(triangle(), 2.5))
    assert table["lp"].bound == pytest.approx(6)
    values = {result.method: result.value for result in table[1:]}
    assert values == {"lp-rounding": 7, "serve-all": 7, "serve-none": 7.5, "mip": 6.5, "auto": 6.5}


@pytest.mark.parametrize(("share", "unserved"), [(0.6, (0,)), (0.61, ())])
def test_the_threshold(share, unserved):
    problem = sn.PenaltyFacilityLocation(sn.FacilityLocation([1], [[1]]), 5)
    m = sn.model(problem)
    m.open[0].setub(share)
    assert sn.solve(problem, "lp-rounding", model=m).plan.unserved == unserved


@pytest.mark.parametrize(
    ("opening", "table", "clients", "value"),
    [([], [], [1], 3), ([1], [[]], [], 0), ([1], [[None, 1]], [1, 1], 5)],
)
def test_a_client_out_of_reach_is_penalised(opening, table, clients, value):
    problem = sn.PenaltyFacilityLocation(sn.FacilityLocation(opening, table, clients), 3)
    for method in ("lp-rounding", "serve-all", "mip", "auto"):
        assert sn.solve(problem, method).value == value


@pytest.mark.parametrize(
    ("unserved", "message"),
    [([1], "client 2 is neither"), ([0, 1, 2], "also assigned"), ([1, 1], "twice"), ([9], "9 is")],
)
def test_bad_plans(unserved, message):
    plan = {"open": [0], "assignment": [[0, 0]], "unserved": unserved}
    with pytest.raises(sn.PlanError, match=message):
        sn.PenaltyFacilityLocation(triangle(), 1).evaluate(plan)


@pytest.mark.parametrize(
    ("penalty", "message"),
    [
        (-1, "must not be negative"),
        ({0: 1, 1: -1, 2: 1}, "of 1 must not be negative"),
        ({0: 1, 1: 1}, "none is given for 2"),
        (sn.Coverage({7: ["x"]}), "unknown client 7"),
        (lambda clients: len(clients) ** 2, "not submodular"),
    ],
)
def test_bad_penalties(penalty, message):
    with pytest.raises(sn.InputError, match=message):
        sn.PenaltyFacilityLocation(triangle(), penalty)


def test_a_model_that_needs_cuts_is_not_exported(tmp_path):
    problem = sn.PenaltyFacilityLocation(triangle(), sn.ConcaveOfWeight())
    with pytest.raises(sn.InputError, match="too many constraints"):
        sn.export(problem, tmp_path / "model.lp")


def test_a_facility_file_serves(tmp_path):
    path, kind = data_file("facility-orlib/cap71.txt"), "penalty-facility-location"
    with pytest.raises(sn.InputError, match="needs one of --penalty"):
        sn.read(path, kind=kind)
    assert sn.solve(sn.read(path, kind=kind, penalty=1e9)).value == pytest.approx(932615.75)
    (tmp_path / "h.json").write_text('{"form": "any-active", "probabilities": 1, "scale": 7}')
    assert sn.solve(sn.read(path, kind=kind, penalty_file=tmp_path / "h.json")).value == 7
