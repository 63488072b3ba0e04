"""Input checks, the evaluator, and the certificate's check."""

import dataclasses

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.problems.facility.group.certificate import Certificate, Nest
from support import group_facility as cases

CLIENTS = [(2, "a"), (2, "a"), (1, "a"), (2, "b")]
PLAN = {
    "open": [0],
    "sources": [["a", 0], ["b", 0]],
    "links": [["a", 0, 1, 2], ["a", 1, 2, 1], ["b", 0, 1, 1], ["b", 2, 1, 1]],
}


def path(facilities=None, clients=CLIENTS, **options):
    facilities = {0: [10, 14], 3: 7} if facilities is None else facilities
    return sn.GroupFacilityLocation(nx.path_graph(4), facilities, clients, weight=None, **options)


def test_a_plan_pays_for_resources_served_and_for_weighted_copies():
    problem = path(resource_weights={"b": 5}, capacities={"a": 2})
    assert problem.evaluate(PLAN) == 14 + 3 + 5 * 2
    assert problem.evaluate(PLAN | {"open": [0, 3]}) == 34


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"open": [3]}, "source 0 of resource 'a' is not open"),
        ({"open": [0, 0]}, "opened twice"),
        ({"open": [1]}, "there is no facility 1"),
        ({"sources": [["a", 0]]}, "resource 'b' does not reach client 2"),
        ({"sources": [["c", 0]]}, "there is no resource 'c'"),
        ({"links": [["a", 0, 1, 1], *PLAN["links"][1:]]}, "carry only 2 of its 3 clients"),
        ({"links": [["a", 1, 0, 1], *PLAN["links"]]}, "listed twice"),
        ({"links": [["a", 0, 2, 1]]}, "no edge between 0 and 2"),
        ({"links": [["a", 0, 1, 0.5]]}, "whole number"),
    ],
)
def test_bad_plans(change, message):
    with pytest.raises(sn.PlanError, match=message):
        path(capacities=2).evaluate(PLAN | change)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"facilities": {9: 1}}, "facility 9 is not in the graph"),
        ({"facilities": [0]}, "must map nodes to costs"),
        ({"facilities": {0: -1}}, "facility 0 must not be negative"),
        ({"facilities": {0: [1, 3]}}, "facility 0 is not concave"),
        ({"facilities": {0: [3, 2]}}, "falls from 3 to 2"),
        ({"facilities": {0: [3]}}, "from 1 to 2"),
        ({"clients": [(9, "a")]}, "client 9 is not in the graph"),
        ({"clients": [1]}, r"client 1: expected \(node, resource\)"),
        ({"clients": {1: ["a", "b"]}}, "list a node once for each"),
        ({"resource_weights": {"a": 0}}, "weight of resource 'a' must be positive"),
        ({"resource_weights": {"z": 1}}, "resource 'z', which no client needs"),
        ({"capacities": 1.5}, "capacity must be a whole number"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(sn.InputError, match=message):
        path(**arguments)


def test_the_client_that_no_facility_reaches_is_named():
    graph = nx.Graph([("depot", "near"), ("007", "far")])
    problem = sn.GroupFacilityLocation(graph, {"depot": 1}, {"near": 1, "007": 1}, weight=None)
    result = sn.solve(problem, "primal-dual")
    assert (result.status, result.notes) == ("infeasible", ["no facility reaches client '007'"])


@pytest.mark.parametrize("facilities", [{}, {0: 3}])
def test_no_clients_cost_nothing(facilities):
    for result in sn.compare(path(facilities, [])):
        assert (result.value or 0, result.bound or 0) == (0, 0)
        assert result.status in ("optimal", "feasible", "bound")


def test_json_keeps_labels_and_extensions(tmp_path):
    problem = sn.GroupFacilityLocation(
        nx.grid_2d_graph(2, 2),
        {(0, 0): lambda n: n**0.5, (1, 0): 4},
        [((1, 1), "007"), ((0, 1), "007"), ((1, 1), (7, "x"))],
        resource_weights={(7, "x"): 2},
        capacities={"007": 1},
        weight=None,
    )
    sn.write(problem, tmp_path / "p.json")
    assert sn.read(tmp_path / "p.json") == problem
    result = sn.solve(problem)
    assert problem.evaluate(result.to_json()["plan"]) == result.value


@pytest.mark.parametrize(
    ("width", "nodes", "message"),
    [
        (1.1, [2], r"cross edge \(1, 2\) are 1.1 wide"),
        (7.5, [0, 1, 2, 3], "round facility 3 are 7.5 wide"),
        (0.5, [3], "has no client"),
        (-1.0, [2], "negative width"),
    ],
)
def test_a_false_certificate_is_refused(width, nodes, message):
    nest = Nest(0, np.array([width]), np.array([-1]), np.array(nodes), np.zeros(len(nodes), int))
    with pytest.raises(sn.InputError, match=message):
        Certificate(path({0: 10, 3: 7}), (nest,)).check()


def test_the_check_agrees_with_the_displayed_constraints_when_a_moat_is_widened():
    problem = sn.GroupFacilityLocation(**cases.case(4, "weights concave", 14, 22, 6))
    certificate = sn.solve(problem, "primal-dual").certificate
    first, *rest = certificate.nests
    for moat in range(len(first.width)):
        width = first.width + 0.01 * (np.arange(len(first.width)) == moat)
        wider = dataclasses.replace(certificate, nests=(first._replace(width=width), *rest))
        try:
            cases.assert_dual_feasible(problem, wider)
        except AssertionError:
            with pytest.raises(sn.InputError):
                wider.check()
        else:
            assert wider.check() == pytest.approx(certificate.value + 0.01)


def test_labels_give_the_indices_of_the_models():
    assert (path().facility_index(3), path().resource_index("b")) == (1, 1)
    with pytest.raises(sn.InputError, match="there is no facility 1"):
        path().facility_index(1)
