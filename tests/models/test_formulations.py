"""Every model against enumeration."""

import itertools
import random

import highspy
import networkx as nx
import pytest

import stochnet as sn
from stochnet.instances.catalogue import generators
from support import tiny


@pytest.mark.parametrize("seed", range(8))
def test_steiner_models(seed):
    graph = tiny.random_graph(random.Random(seed), 9, 16, costs=(seed % 2, 5))
    problem, optimum = sn.Steiner(graph, [0, 3, 5, 8]), tiny.steiner_optimum(graph, [0, 3, 5, 8])
    for formulation, solver in itertools.product(["cut", "flow"], ["highs", "cbc"]):
        result = sn.solve(problem, "mip", formulation=formulation, solver=solver)
        assert (result.status, result.value) == ("optimal", optimum)
        assert sn.solve(problem, "lp", formulation=formulation).bound <= optimum + 1e-9


def test_steiner_models_where_the_lp_is_fractional():
    """Three hubs each reach two of three terminals: the LP takes half of each, a tree needs two."""
    edges = [("root", hub, 10) for hub in "abc"]
    edges += [
        (hub, t, 10) for hub, pair in zip("abc", ["xy", "yz", "xz"], strict=True) for t in pair
    ]
    problem = sn.Steiner(tiny.weighted(edges), ["root", "x", "y", "z"])
    for formulation in ("cut", "flow"):
        assert sn.solve(problem, "lp", formulation=formulation).bound == pytest.approx(45)
        assert sn.solve(problem, "mip", formulation=formulation).value == 50


@pytest.mark.parametrize("seed", range(12))
def test_stochastic_steiner_models(seed):
    graph, scenarios = tiny.stochastic_case(seed, proportional=seed < 6)
    problem, optimum = (
        sn.StochasticSteiner(graph, 0, scenarios),
        tiny.stochastic_optimum(graph, scenarios),
    )
    for formulation, solver in [("flow", "highs"), ("flow", "cbc"), ("cut", "highs")]:
        result = sn.solve(problem, "mip", formulation=formulation, solver=solver)
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum))
    weak, strong = (sn.solve(problem, "lp", formulation=name).bound for name in ("cut", "flow"))
    assert weak - 1e-7 <= strong <= optimum + 1e-7


@pytest.mark.parametrize("seed", range(12))
def test_tree_restricted_models(seed):
    graph, scenarios = tiny.stochastic_case(seed, proportional=seed < 6)
    problem = sn.StochasticSteiner(graph, 0, scenarios)
    optimum = tiny.stochastic_optimum(
        graph, scenarios, allowed=lambda now: len(tiny.root_component(now)) == len(now) + 1
    )
    relaxations = []
    for formulation in ("tree", "tree-cut"):
        result = sn.solve(problem, "mip", formulation=formulation)
        assert (result.status, result.bound) == ("feasible", None)
        assert result.details["model_objective"] == pytest.approx(optimum)
        relaxations.append(sn.solve(problem, "lp", formulation=formulation).relaxation.objective)
    assert relaxations[0] == pytest.approx(relaxations[1])


@pytest.mark.parametrize("formulation", ["tree", "tree-cut"])
def test_the_tree_lp_is_not_reported_as_a_bound(formulation):
    relaxed = sn.solve(tiny.hub_example(), "lp", formulation=formulation)
    assert (relaxed.relaxation.objective, relaxed.bound) == (pytest.approx(12.625), None)
    best = sn.solve(tiny.hub_example(), "mip")
    assert (best.value, best.plan.first_stage) == (12.5, (("u", "v"),))


@pytest.mark.parametrize("seed", range(10))
def test_vertex_cover_model(seed):
    case = tiny.cover_case(seed)
    for solver in ("highs", "cbc"):
        result = sn.solve(sn.PreplanVertexCover(*case), "mip", solver=solver)
        assert (result.status, result.value) == (
            "optimal",
            pytest.approx(tiny.cover_optimum(*case)),
        )


def exported(problem, path):
    sn.export(problem, path)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-9)
    highs.readModel(str(path))
    return highs


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_model_without_costs_is_exported_quietly(suffix, tmp_path, caplog):
    graph = nx.Graph([(0, 1, {"weight": 0}), (1, 2, {"weight": 0})])
    highs = exported(sn.Steiner(graph, [0, 2]), tmp_path / f"model.{suffix}")
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert (highs.getObjectiveValue(), caplog.messages) == (0, [])


def contents(highs):
    """Every figure of a model, by name, since the two formats order the columns differently."""
    lp = highs.getLp()
    rows, matrix = lp.row_names_, lp.a_matrix_
    start, index, value = matrix.start_, matrix.index_, matrix.value_
    kinds = lp.integrality_ or [highspy.HighsVarType.kContinuous] * lp.num_col_
    columns = zip(lp.col_names_, kinds, lp.col_cost_, lp.col_lower_, lp.col_upper_, strict=True)
    figures = {"sense": lp.sense_, "offset": lp.offset_}
    figures |= {row: sides for row, *sides in zip(rows, lp.row_lower_, lp.row_upper_, strict=True)}
    for j, (column, *own) in enumerate(columns):
        figures[column] = own
        figures |= {(rows[index[i]], column): value[i] for i in range(start[j], start[j + 1])}
    return figures


@pytest.mark.parametrize("kind", generators())
def test_an_exported_model_has_the_same_optimum(kind, tmp_path):
    problem = sn.generate(kind, seed=1)
    lp, mps = (exported(problem, tmp_path / name) for name in ("model.lp", "model.mps"))
    optimum = sn.solve(problem).value
    for highs in [lp] if contents(lp) == contents(mps) else [lp, mps]:
        highs.run()
        assert abs(highs.getObjectiveValue()) == pytest.approx(optimum)


def test_a_model_that_needs_separation_is_not_exported(tmp_path):
    with pytest.raises(sn.InputError, match="too many constraints"):
        sn.export(tiny.hub_example(), tmp_path / "model.lp", "cut")


def test_a_model_beyond_the_size_limit_is_refused_at_once():
    problem = sn.Steiner(nx.path_graph(2000), range(2000), weight=None)
    with pytest.raises(sn.TooLargeError, match="7,997,999 variables"):
        sn.model(problem)
