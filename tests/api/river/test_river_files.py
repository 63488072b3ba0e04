"""The files that a river's plans are written to."""

import csv
import dataclasses
import json
import re
from pathlib import Path

import openpyxl
import pytest

import stochnet as sn
from stochnet.output import sheets
from support.reference import data_file

SUFFIXES = [".json", ".csv", ".tsv", ".xlsx", ".geojson", ".txt"]


def written(problem, path):
    answer = sn.solve(problem, "greedy")
    sn.write(answer, path)
    return answer


def records(path):
    if path.suffix == ".geojson":
        return [f["properties"] for f in json.loads(path.read_bytes())["features"]]
    if path.suffix == ".xlsx":
        header, *rows = openpyxl.load_workbook(path)["plan"].values
        return [dict(zip(header, row, strict=True)) for row in rows]
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_plan_reads_back(awkward_river, tmp_path, suffix):
    path, budgets = tmp_path / f"plan{suffix}", [0, 1, 2.5, awkward_river.budget]
    for budget in budgets:
        problem = awkward_river.replace(budget=budget)
        assert written(problem, path).plan == sn.read_plan(path, problem)
    assert len(sn.read_plan(path, awkward_river).actions) == len(awkward_river.barriers)

    curve = written(awkward_river.replace(budget=budgets), path)
    for budget, result in zip(budgets, curve, strict=True):
        assert sn.read_plan(path, awkward_river.replace(budget=budget)) == result.plan
    with pytest.raises(sn.InputError, match="no plan for the budget 7"):
        sn.read_plan(path, awkward_river.replace(budget=7))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_ids_and_actions_that_are_numbers_read_back(tmp_path, suffix):
    fix = [sn.Action("2", 1), sn.Action("1", 1, 0.5)]
    barriers = [sn.Barrier(x, None, 1, 0, fix, location=(0, 0)) for x in (0, 1, 10**17, (2, "b"))]
    problem, path = sn.BarrierRemoval(barriers, 4), tmp_path / f"plan{suffix}"
    assert written(problem, path).plan == sn.read_plan(path, problem)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".geojson"])
def test_the_inputs_other_columns_are_kept(planner, tmp_path, suffix):
    planner(f"solve barriers.csv --budget 53000 --method greedy -o plan{suffix}")
    (row,) = records(tmp_path / f"plan{suffix}")
    assert list(row)[:4] == ["barrier", "action", "cost", "gain"]
    assert (row["barrier"], row["owner"], float(row["cost"])) == ("C3", "private", 53000)
    assert float(row["longitude"]) == -72.30202


def test_geojson_points_are_longitude_first(planner):
    planner("solve barriers.csv --budget 53000 --method greedy -o plan.geojson")
    (feature,) = json.loads(Path("plan.geojson").read_bytes())["features"]
    assert feature["geometry"] == {"type": "Point", "coordinates": [-72.30202, 41.31679]}


def test_a_curve_has_a_column_for_each_budget(planner, tmp_path):
    planner("solve barriers.csv --budget 0,6e4,5e5 --method greedy -o plan.xlsx")
    top = records(tmp_path / "plan.xlsx")[0]
    marks = [top[name] for name in ("times_chosen", "budget_0", "budget_60000", "budget_500000")]
    assert (top["barrier"], marks) == ("C3", [2, None, "replace", "replace"])
    budgets, *_ = zip(*openpyxl.load_workbook("plan.xlsx")["summary"].values, strict=True)
    assert budgets == ("budget", 0, 6e4, 5e5)
    assert len(planner("evaluate barriers.csv plan.xlsx --json")) == 3


def test_text_stays_text(awkward_river, tmp_path):
    ids = set(awkward_river.river.ids)
    for suffix in (".xlsx", ".geojson"):
        written(awkward_river, path := tmp_path / f"plan{suffix}")
        for name in ("barrier", "action", "=note"):
            assert {row[name] for row in records(path)} == ids
        assert records(path)[0]["gain_input"] == "theirs"
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["plan"] for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}

    written(awkward_river, path := tmp_path / "plan.csv")
    notes = {row["'=note"] for row in records(path)}
    assert {"007", "'=1+1", "'+A1", "'@cmd", "-5", 'say "hi"'} <= notes
    assert set(map(sheets.restored, notes)) == ids


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".txt"])
def test_control_characters_stay_out_of_tables_and_no_id_becomes_another(tmp_path, suffix):
    def solved(*ids):
        barriers = [sn.Barrier(x, None, 1, 0.5, [sn.Action("fix\x00", 1)]) for x in ids]
        return sn.solve(sn.BarrierRemoval(barriers, budget=9), "greedy")

    result, path = solved("a\x00\x1b[2J", "b\r\nc", "\u200b=1+1", "=A1"), tmp_path / f"p{suffix}"
    sn.write(result, path)
    assert sn.read_plan(path, result.problem) == result.plan
    assert suffix == ".xlsx" or not re.search("\x1b|\n=", path.read_text("utf-8"))
    with pytest.raises(sn.InputError, match="cannot tell the barrier ' a' from 'a'"):
        sn.write(solved("a", " a"), path)


def test_a_failed_write_leaves_the_old_file(awkward_river, tmp_path, monkeypatch):
    (path := tmp_path / "plan.csv").write_text("old")

    def fill_the_disk(self, content):
        self.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(sn.InputError, match="No space left"):
        written(awkward_river, path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.csv", "old")]


def test_a_table_needs_the_problem_that_was_solved(awkward_river, tmp_path):
    result = sn.solve(awkward_river, "greedy", objective="connectivity")
    with pytest.raises(sn.InputError, match="without its problem"):
        sn.write(dataclasses.replace(result, problem=None), tmp_path / "plan.csv")
    with pytest.raises(sn.InputError, match="another river, objective or weights"):
        sn.write(sn.Curve([sn.solve(awkward_river, "greedy"), result]), tmp_path / "plan.csv")


@pytest.mark.parametrize(("number", "flags"), [(1, ""), (4, "--weights 3,1")])
def test_optipass_layout_matches_its_own_files(planner, number, flags):
    folder = data_file(f"river/optipass/Example_{number}")
    river = f"'{folder}/Example{number}.txt' {flags}"
    for step in range(6):
        theirs = folder / f"example_{step}.txt"
        ours = planner(f"solve {river} --budget {100 * step} -o out.txt --json")
        assert Path("out.txt").read_text().splitlines() == theirs.read_text().splitlines()
        assert planner(f"evaluate {river} '{theirs}' --json")["plan"] == ours["plan"]
