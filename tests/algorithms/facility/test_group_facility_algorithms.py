"""The primal-dual algorithm, its extensions, and auto."""

import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.facility.group.local_search import _estimate, _merges
from stochnet.algorithms.facility.group.published import moats, primal_dual
from stochnet.algorithms.facility.location.published.primal_dual import jain_vazirani
from stochnet.algorithms.steiner.tree.primal_dual import nearest_terminal_tree
from stochnet.core.errors import StochnetError
from support import group_facility as cases
from support import tiny, wide_costs


@pytest.mark.parametrize("variant", cases.VARIANTS)
@pytest.mark.parametrize("seed", range(3))
def test_methods_against_enumeration(seed, variant):
    case = cases.case(seed + 10, variant, scale=[1, 1e-6, 1e6][seed])
    problem, optimum = sn.GroupFacilityLocation(**case), cases.optimum(**case)
    result = sn.solve(problem, "primal-dual")
    assert result.certificate.value <= result.bound * (1 + 1e-9)
    assert result.bound <= optimum * (1 + 1e-9)
    assert result.value <= result.guarantee * optimum
    assert sn.solve(problem, "shortest-paths").value >= optimum * (1 - 1e-9)
    best = sn.solve(problem)
    assert (best.status, best.value) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("variant", cases.VARIANTS)
def test_certificates_on_larger_graphs(variant):
    for seed in range(5):
        problem = sn.GroupFacilityLocation(**cases.case(seed, variant, 25, 40, 20))
        result = sn.solve(problem, "primal-dual")
        cases.assert_dual_feasible(problem, result.certificate)
        if not problem.binding:
            assert result.guarantee == 4
            assert result.value <= 4 * result.certificate.value


@pytest.mark.parametrize("seed", [105, 111, *range(12)])
def test_the_moats_fit_exactly_where_costs_span_many_magnitudes(seed):
    problem, optimum = wide_costs.MAKERS["group-facility-location"](seed)
    rings = list(sn.solve(problem, "primal-dual").certificate.moats())
    for (u, v), cost in zip(problem.edges, problem.network.cost, strict=True):
        for resource in problem.resources:
            own = (m for m in rings if m.resource == resource and (u in m.nodes) != (v in m.nodes))
            assert sum(Fraction(m.width) for m in own) <= cost * (1 + 1e-10)
    for site, cost in enumerate(problem.sites.fixed):
        assert sum(Fraction(m.width) for m in rings if site in m.sites) <= cost * (1 + 1e-10)
    result = sn.solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum))


def test_the_factors_of_the_extensions():
    def factor(cost, **options):
        clients = {1: "a", 2: "a", 3: "b", 4: "b"}
        graph = nx.path_graph(5)
        problem = sn.GroupFacilityLocation(graph, {0: cost}, clients, weight=None, **options)
        return sn.solve(problem, "primal-dual").guarantee

    assert factor(4, capacities=2) == factor([4, 6], resource_weights=3) == 4
    assert factor(4, capacities=1, resource_weights={"a": 3}) == pytest.approx(5.52)
    assert factor([4, 6], resource_weights={"a": 3}) == 2 + 2 * 3
    assert factor([4, 6], capacities=1) == pytest.approx(4 + 1.52 * 6 / 4)


def test_a_plan_above_four_times_the_dual_is_an_error(monkeypatch):
    graph = tiny.weighted([(0, 1, 100)])
    problem = sn.GroupFacilityLocation(graph, {0: 1, 1: 1}, {0: "a", 1: "b"})
    monkeypatch.setattr(primal_dual, "_independent_sites", lambda *_: [0])
    with pytest.raises(StochnetError, match="cost 101, more than 4 × the dual 2"):
        sn.solve(problem, "primal-dual")


def real_costs(seed):
    rng = random.Random(seed)
    graph = tiny.random_graph(rng, 16, 28)
    nx.set_edge_attributes(graph, {edge: rng.uniform(1, 9) for edge in graph.edges}, "weight")
    return rng, graph


@pytest.mark.parametrize("seed", range(3))
def test_it_is_facility_location_when_all_resources_differ(seed):
    rng, graph = real_costs(seed)
    opening = {i: rng.uniform(5, 40) for i in range(6)}
    demands = {j: rng.uniform(0.5, 3) for j in range(4, 16)}
    problem = sn.GroupFacilityLocation(
        graph, opening, {j: j for j in demands}, resource_weights=demands
    )
    table = nx.floyd_warshall_numpy(graph, range(16))[:6, 4:].copy()
    _, duals = jain_vazirani(np.array([*opening.values()]), table, np.array([*demands.values()]))
    result = sn.solve(problem, "primal-dual")
    assert [nest.width.sum() for nest in result.certificate.nests] == pytest.approx(duals)
    assert result.value <= 3 * duals.sum()
    plain = sn.FacilityLocation(opening, table, demands)
    assert sn.solve(problem).value == pytest.approx(sn.solve(plain, "mip").value)


@pytest.mark.parametrize("seed", range(3))
def test_it_is_steiner_tree_for_one_facility_and_resource(seed):
    rng, graph = real_costs(seed)
    terminals = rng.sample(range(16), 6)
    steiner, clients = sn.Steiner(graph, terminals), dict.fromkeys(terminals, "r")
    # A facility too dear to be paid for before all moats have met leaves their growth as it is.
    problem = sn.GroupFacilityLocation(graph, {terminals[0]: 1000}, clients)
    for method in ("primal-dual", "auto"):
        ours, theirs = sn.solve(problem, method), sn.solve(steiner, method)
        assert ours.value - 1000 == pytest.approx(theirs.value)


def test_both_facilities_open_on_the_long_path():
    """The path's clients pay towards both ends, yet closing one would cost 5 × 30 in detours."""
    graph = nx.path_graph(31)
    clients = dict.fromkeys(range(1, 30), "shared")
    for end in (0, 30):
        for k in range(5):
            graph.add_edge(end, (end, k))
            clients[end, k] = f"{end}/{k}"
    problem = sn.GroupFacilityLocation(graph, {0: 12, 30: 12}, clients, weight=None)
    result = sn.solve(problem, "primal-dual")
    assert any(len(moat.sites) == 2 for moat in result.certificate.moats())
    assert (result.plan.open, result.value) == ((0, 30), 2 * 12 + 10 + 29)


def test_only_one_of_two_near_facilities_opens():
    result = sn.solve(cases.triangle(), "primal-dual")
    assert (len(result.plan.open), result.value, result.bound) == (1, 7, 6)


def test_the_estimate_is_a_minimum_spanning_tree():
    rng, graph = real_costs(0)
    network, points = sn.Steiner(graph, []).network, np.arange(9)
    pairs, lengths = nearest_terminal_tree(
        network.graph, network.cost, network.graph.node_mask(points)
    )
    nearest = np.array([rng.uniform(0, 12) for _ in points])
    table = np.zeros((10, 10))
    table[:9, :9] = nx.floyd_warshall_numpy(graph)[:9, :9]
    table[9, :9] = table[:9, 9] = nearest
    spanning = nx.minimum_spanning_tree(nx.from_numpy_array(table)).size("weight")
    assert _estimate(nearest, _merges(9, pairs), lengths, np.zeros(9)) == pytest.approx(spanning)


def test_a_steiner_file_serves(tmp_path):
    file = tmp_path / "path.stp"
    file.write_text(
        "33D32945 STP File\nSECTION Graph\nNodes 3\nEdges 2\nE 1 2 4\nE 2 3 5\nEND\n"
        "SECTION Terminals\nTerminals 3\nT 1\nT 2\nT 3\nEND\nEOF\n"
    )
    options = [{}, {"resources": 2}, {"opening_cost": 4.5}]
    problems = [sn.read(file, kind="group-facility-location", **flags) for flags in options]
    assert [sn.solve(problem).value for problem in problems] == [9, 13, 13]


def test_auto_goes_on_where_the_moats_do_not_fit(monkeypatch):
    for name in ("_FIRST_VISITS", "_MOST_VISITS"):
        monkeypatch.setattr(moats, name, 4)
    with pytest.raises(sn.TooLargeError, match="auto"):
        sn.solve(cases.triangle(), "primal-dual")
    result = sn.solve(cases.triangle())
    assert (result.status, result.value) == ("optimal", 7)
    assert "too large for primal-dual" in result.notes[0]
