"""What a river planner types, and sees."""

import contextlib
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import stochnet as sn
from stochnet.output.river.repairs import gains
from support.reference import ROOT

SOLVE = "solve barriers.csv --method greedy-ratio"


def rows(text):
    return [line.split() for line in text.splitlines()]


def test_one_budget_prints_the_repairs(planner):
    shown = rows(planner("solve barriers.csv --budget 5e5"))
    assert ["status", "optimal"] in shown
    assert ["spent", "489,000", "on", "6", "repairs"] in shown
    first = shown[shown.index(["barrier", "action", "cost", "gain"]) + 2]
    assert first == ["C3", "replace", "53,000", "5.35712"]


def test_the_manual_shows_what_is_printed(planner):
    manual = (ROOT / "docs" / "river-planning.md").read_text(encoding="utf-8")
    shown = re.findall(r"^```text\n(.*?)^```", manual, re.M | re.S)
    for budget, text in zip(["500000", "0:2e6:5e5"], shown, strict=True):
        assert text in planner(f"solve barriers.csv --budget {budget}")


def test_a_budget_of_zero_scores_the_river(planner):
    # Of two equal reaches one is behind a half-passable barrier: 1.5 of 2, and 3 of 4 pairs.
    sn.write(sn.BarrierRemoval([("sea", None, 1, 1), ("dam", "sea", 1, 0.5)]), "two.json")
    shown = rows(planner("solve two.json --budget 0"))
    assert shown[-4:] == [["habitat", "1.5"], ["PC", "0.75"], ["DCIp", "75.00"], ["DCId", "75.00"]]


def test_a_range_gives_the_curve_and_how_often_each_barrier_is_chosen(planner):
    results = planner(f"{SOLVE} --budget 0:1e6:25e4 --json")
    assert [result["details"]["budget"] for result in results] == [0, 25e4, 5e5, 75e4, 1e6]
    table = rows(planner(f"{SOLVE} --budget 0:1e6:25e4").split("\n\n")[-1])[2:-1]
    times = {row[0]: int(row[4]) for row in table}
    chosen = [label for result in results for label in result["plan"]["actions"]]
    assert times == {label: chosen.count(label) for label in chosen}
    assert list(times.values()) == sorted(times.values(), reverse=True)


def test_a_budget_too_small_for_the_forced_repairs_is_one_row(planner):
    line = f"{SOLVE} --force D8 --budget 0,3e5"
    small, large = planner(f"{line} --json -o p.csv -o p.xlsx -o p.txt --report p.html")
    assert (small["status"], small["details"]["budget"]) == ("infeasible", 0)
    assert "D8" in large["plan"]["actions"]
    assert "note (budget 0): the forced barriers" in planner(line)
    planner(f"{SOLVE} --force D8 --budget 0,1 -o none.csv", 3)
    assert not Path("none.csv").exists()


def test_compare_and_export_with_several_budgets(planner):
    line = "compare barriers.csv --budget 1e5,5e5 --methods greedy,mip"
    assert [row for row in rows(planner(line)) if row[:1] == ["budget"]] == [
        ["budget", "100,000"],
        ["budget", "500,000"],
    ]
    results = planner(f"{line} --json")
    assert [r["details"]["budget"] for r in results] == [1e5, 1e5, 5e5, 5e5]
    assert [r["ratio"] for r in results if r["method"] == "mip"] == [1, 1]
    assert "one budget" in planner("export barriers.csv m.lp --budget 1,2", 2)
    with pytest.raises(sn.InputError, match=r"each of problem\.cases"):
        sn.compare(sn.read("barriers.csv", budget=[1, 2]))


@pytest.mark.parametrize("objective", ["upstream", "connectivity"])
def test_a_gain_is_what_the_plan_loses_without_the_repair(objective):
    random = np.random.default_rng(0)
    barriers = [
        sn.Barrier(
            v,
            None if v % 11 == 0 else int(random.integers(v)),
            random.random(2),
            random.random(2) * (v % 3 > 0),
            [sn.Action("fix", 1, random.random(2), random.random(2))],
            random.random(2),
        )
        for v in range(30)
    ]
    problem = sn.BarrierRemoval(barriers, objective=objective, weights=[3, 1])
    today = problem.river.as_it_is
    choice = today + random.integers(2, size=30)
    without = [problem.value(np.where(np.arange(30) == v, today, choice)) for v in range(30)]
    assert gains(problem, choice) == pytest.approx(problem.value(choice) - np.array(without))


@pytest.mark.parametrize(
    ("text", "actions"),
    [
        ("C3\nC5\n", {"C3": "replace", "C5": "replace"}),
        ("C3, C5", {"C3": "replace", "C5": "replace"}),
        ("\ufeffSite ID;why\r\nC3;cheap\r\n;\r\n", {"C3": "replace"}),
        ("id,action\nC3,\nD8,Ladder\nC5,no\n", {"C3": "replace", "D8": "ladder"}),
        ("C3,replace\nD8,remove\n", {"C3": "replace", "D8": "remove"}),
        ("BARID\tACTION\nC3\t0\nD8\t2\n", {"D8": "bypass"}),
        ("owner,id,repair\nme,C3,x\nyou,C5,\n", {"C3": "replace"}),
        ("id,selected\nC3,1\nC5,\nC6,0\n", {"C3": "replace"}),
        ("Our picks\n\nid,note\nC3,soon\n", {"C3": "replace"}),
        pytest.param("id,shape\nC3," + "9" * 200_000, {"C3": "replace"}, id="long"),
        ("id\n", {}),
    ],
)
def test_a_planners_own_list(planner, text, actions):
    Path("mine.csv").write_text(text, encoding="utf-8", newline="")
    result = planner("evaluate barriers.csv mine.csv --json")
    assert result["plan"]["actions"] == actions
    assert result["value"] == sn.read("barriers.csv").evaluate({"actions": actions})


def test_every_fault_in_a_list_is_named(planner):
    Path("mine.csv").write_text("id,action\nc3,\nD8,\nC5,paint\nmouth,\nC2,replace\nC2,no\n")
    message = planner("evaluate barriers.csv mine.csv", 2)
    for part in (
        "row 2: there is no barrier 'c3' (did you mean 'C3'?)",
        "row 3: barrier 'D8' has several actions",
        "row 4: barrier 'C5' has no action 'paint'",
        "row 5: barrier 'mouth' cannot be repaired",
        "row 7: barrier 'C2' is listed twice",
    ):
        assert part in message
    Path("mine.csv").write_text("C3\n")
    assert "spends 53000" in planner("evaluate barriers.csv mine.csv --budget 100", 2)


def test_inputs_are_never_overwritten(planner):
    Path("mine.csv").write_text("C3\n")
    Path("costs.csv").write_text("id,cost\nC3,5\n")
    Path("links.csv").write_text("BarrierOrFlagID,Downstream_Barrier\n1,Sink\n")
    Path("BarrierHabitat.csv").write_text("BarrierID,Quantity,BarrierPerm\nSink,1,1\n1,1,0\n")
    Path("link.csv").symlink_to("barriers.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for line in (
        f"{SOLVE} --budget 0 -o new.csv -o ./barriers.csv",
        f"{SOLVE} --budget 0 -o link.csv",
        f"{SOLVE} --budget 0 --costs costs.csv -o costs.csv",
        "solve links.csv --budget 0 -o BarrierHabitat.csv",
        "evaluate barriers.csv mine.csv -o mine.csv",
    ):
        assert "will not be overwritten" in planner(line, 2)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o p.xls", "cannot be written as .xls; use .json, .csv"),
        ("-o p.geojson", "GeoJSON needs coordinates"),
        ("-o p.txt --objective connectivity", "only the upstream objective"),
        ("-o nowhere/p.csv", "folder does not exist"),
        ("--report p.pdf", "must end in .html"),
    ],
)
def test_an_impossible_output_is_refused_before_solving(planner, monkeypatch, flags, message):
    sn.write(sn.BarrierRemoval([("dam", None, 1, 0.5)], 0), "one.json")
    monkeypatch.setattr(sn, "solve", None, raising=False)
    assert message in planner(f"solve one.json {flags}", 2)


def test_files_are_written_whatever_becomes_of_the_printed_text(planner, awkward_river):
    sn.write(awkward_river, "river.json")
    line = "solve river.json --method greedy"
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "cp1252")) as legacy:
        planner(line)
    assert rb"\u6cb3" in legacy.buffer.getvalue()

    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "stochnet", *line.split(), "-o", "plan.csv"]
    subprocess.run(command, stdout=writer, check=False)
    os.close(writer)
    assert Path("plan.csv").exists()
