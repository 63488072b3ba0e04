"""Plans that buy edges, written as spreadsheets and read back."""

import csv
import dataclasses
import shutil
from pathlib import Path

import networkx as nx
import pytest
from openpyxl import load_workbook

import stochnet as sn
from support.reference import ROOT

AWKWARD = [
    *("007", "7", "700003.0", "=1+1", "'=1+1", "-5", "@x", "a,b", 'say "hi"', "two\nlines"),
    *("<script>", " padded ", "Río 河", "NA", "_x0041_", "\x00\x1b[2J\r\nx", (1, "a"), 12),
]
EXAMPLE = "links.csv --scenarios traffic.csv --root Exchange --as stochastic-network-design"


def result_of(problem, plan):
    plan = problem.as_plan(plan)
    value = problem.evaluate(plan)
    return sn.Result(problem.kind, "min", "test", "feasible", value, plan=plan, problem=problem)


def path_graph(labels):
    graph = nx.path_graph(labels)
    nx.set_edge_attributes(graph, 2, "weight")
    return graph


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_awkward_labels_come_back(tmp_path, suffix):
    graph = path_graph(AWKWARD)
    scenarios = [sn.Scenario(0.5, [end], 2, name=name) for end, name in [(12, "=A1"), ("7", "07")]]
    problem, edges = sn.StochasticSteiner(graph, "007", scenarios), list(graph.edges)
    result = result_of(problem, {"first_stage": edges[:5], "recourse": [edges[5:], []]})
    sn.write(result, path := tmp_path / f"plan.{suffix}")
    assert sn.read_plan(path, problem) == result.plan
    if suffix == "xlsx":
        assert all(cell.data_type != "f" for row in load_workbook(path)["plan"] for cell in row)
    else:
        assert not any(f"{mark}=" in path.read_text("utf-8") for mark in ",\t")


def test_every_kind_that_buys_edges(tmp_path):
    graph, ab, bc = path_graph("abc"), ("a", "b"), ("b", "c")
    late = sn.Outcome(0.5, (), 2, [sn.Outcome(1, ["c"], 3)])
    cases = [
        (sn.Steiner(graph, ["a", "c"]), {"edges": [ab, bc]}, 4),
        (sn.PrizeCollectingSteiner(graph, {"a": 1}), {"edges": []}, 0),
        (sn.SteinerPredesign(graph, "a", {"c": 0}, 2), {"first_stage": [ab]}, 2),
        (sn.CheapPath(graph, [("a", "b", 0)], 2), {"first_stage": [bc]}, 2),
        (
            sn.MultistageSteiner(graph, "a", [late, sn.Outcome(0.5, ["b"], 2)]),
            {"first_stage": [ab], "recourse": [[], [bc], []]},
            2 + 0.5 * 2 * 3 * 2,
        ),
    ]
    for number, (problem, plan, cost) in enumerate(cases):
        result = sn.Result(problem.kind, "min", "test", "feasible", plan=problem.as_plan(plan))
        sn.write(dataclasses.replace(result, problem=problem), path := tmp_path / f"{number}.csv")
        assert sn.read_plan(path, problem) == result.plan
        assert (
            sum(float(row[-1]) for row in list(csv.reader(path.read_text().splitlines()))[1:])
            == cost
        )


def test_labels_that_a_table_would_confuse_are_refused(tmp_path):
    problem = sn.Steiner(path_graph([1, "1"]), [1])
    with pytest.raises(sn.InputError, match=r"cannot tell the node '1' from 1; write \.json"):
        sn.write(result_of(problem, {"edges": []}), tmp_path / "plan.csv")


def test_from_tables_to_a_workbook_and_back(planner):
    for name in ("links.csv", "traffic.csv"):
        shutil.copy(ROOT / "instances" / "examples" / name, name)
    solved = planner(f"solve {EXAMPLE} --method wait-and-see -o plan.xlsx -o plan.csv --json")
    assert planner(f"evaluate {EXAMPLE} plan.xlsx --json")["plan"] == solved["plan"]
    _, *spending = load_workbook("plan.xlsx")["spending"].values
    assert [row[1] for row in spending] == [None, "campus", "freight", "coast"]
    assert sum(row[-1] for row in spending) == pytest.approx(solved["value"])
    assert "is an input" in planner(f"solve {EXAMPLE} -o traffic.csv", 2)

    text = Path("plan.csv").read_text()
    for damaged, message in [
        (text.rsplit("later", 1)[0], "does not join"),
        (text.replace("coast", "cost"), "did you mean 'coast'"),
        (text.replace("Harbour", "Harbor"), "did you mean 'Harbour'"),
        (text + "now,,,Exchange,Airport,,\n", "no edge between 'Exchange' and 'Airport'"),
        (text + "later,,,Exchange,Harbour,,\n", "later with a scenario"),
        (text + text.splitlines()[-1], "listed twice"),
    ]:
        Path("damaged.csv").write_text(damaged)
        assert message in planner(f"evaluate {EXAMPLE} damaged.csv", 2)
