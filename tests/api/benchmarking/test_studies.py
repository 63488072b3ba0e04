"""Judging, tables, charts and files of studies, on rows that are written out here."""

import csv
import io
import json
import math
import sys
import types
from pathlib import Path

import pytest

import stochnet as sn
from stochnet.benchmarking import charts, store
from stochnet.benchmarking.definitions import Definitions
from stochnet.benchmarking.known import Known, read_known
from stochnet.benchmarking.rows import Row


def row(label, value=None, bound=None, instance="i", sense="min", **rest):
    status = "bound" if value is None else "optimal" if value == bound else "feasible"
    fields = {"status": status, "seconds": 1.0, "size": 10, "seed": 0, "digest": instance} | rest
    names = {"key": label + instance, "group": "g", "instance": instance, "kind": "k"}
    return Row(**names, sense=sense, label=label, method=label, value=value, bound=bound, **fields)


def over(cost, guarantee):
    return {"status": "unknown", "bicriterion": {"cost": cost, "guarantee": guarantee}}


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([row("a", 9), row("lp", bound=10)], "9 of a beats the bound 10 of lp"),
        ([row("a", 11, sense="max"), row("lp", bound=10, sense="max")], "11 of a beats"),
        ([row("a", 9e-9), row("lp", bound=1e-8)], "beats"),
        ([row("a", 9.99999), row("lp", bound=10)], None),
        ([row("a", 9, stderr=0.3), row("lp", bound=10)], None),
        ([row("a", 9, stderr=0.1), row("lp", bound=10)], "beats"),
        ([row("a", 9), row("lp", bound=10, instance="other")], None),
        ([row("a", 9, known=Known("optimal", 10.0))], "beats the known optimal value 10"),
        ([row("a", 9, known=Known("best-known", 10.0))], None),
        ([row("a", 11, 11, known=Known("best-known", 10.0))], "10 beats the bound 11"),
        ([row("a", 39.23, 39.23, known=Known("optimal", 39.2))], None),
        ([row("a", 9, known=Known("lower-bound", 10.0))], "beats"),
        ([row("a", 11, sense="max", known=Known("lower-bound", 10.0))], None),
        ([row("a", 9, known=Known("infeasible"))], "known to be infeasible"),
        ([row("a", 9), row("b", status="infeasible")], "b calls it infeasible"),
        ([row("a", 21, guarantee=2), row("b", 10)], "breaks its guarantee of 2"),
        ([row("a", 20, guarantee=2), row("b", 10)], None),
        ([row("a", 21, guarantee=2), row("lp", bound=10)], None),  # the optimum may be 21
        ([row("a", 21, guarantee=2, randomized=True), row("b", 10)], None),
        ([row("a", 4, sense="max", guarantee=2), row("b", 10, sense="max")], "guarantee"),
        ([row("a", 5, sense="max", guarantee=2), row("b", 10, sense="max")], None),
        ([row("a", **over(5, 2)), row("b", 10, 10)], None),
        ([row("a", **over(21, 2)), row("b", 10, 10)], "guarantee"),
    ],
)
def test_faults(rows, fault):
    faults = sn.Study(rows).faults
    assert faults == [] if fault is None else len(faults) == 1 and fault in faults[0]


@pytest.mark.parametrize(
    ("rows", "ratios", "against"),
    [
        ([row("a", 12), row("b", 10, 10), row("lp", bound=8)], [1.2, 1, 0.8], "optimum"),
        ([row("a", 12), row("lp", bound=8)], [1.5, 1], "bound"),
        ([row("a", 12), row("b", 10)], [1.2, 1], "best found"),
        ([row("a", 0, sense="max"), row("b", 10, 10, sense="max")], [math.inf, 1], "optimum"),
        ([row("a", 0, 0)], [1], "optimum"),
        ([row("a", bound=8, **over(9, 2)), row("b", 10, 10)], [0.9, 1], "optimum"),
    ],
)
def test_ratios(rows, ratios, against):
    study = sn.Study(rows)
    assert [one.ratio for one in study.rows] == pytest.approx(ratios)
    assert {one.reference_is for one in study.rows} == {against}
    assert json.loads(json.dumps(study.to_json(), allow_nan=False))[-1]["ratio"] == ratios[-1]


ROWS = [
    row("exact", 10, 10, "i", seconds=4.0),
    row("exact", 20, 20, "j", seconds=2.0),
    row("rough", 10, instance="i", guarantee=2),
    row("rough", 30, instance="j", guarantee=3),
    row("lp", bound=8, instance="i"),
    row("lp", instance="j", status="timeout", notes=["killed"]),
]


def test_the_summary():
    lines = [line.split() for line in str(sn.Study(ROWS)).splitlines()]
    assert " ".join(lines[2]) == "g exact 2 2 - 1.0000 1.0000 optimum - 3.00 4.00"
    assert " ".join(lines[3]) == "rough 2 - - 1.2500 1.5000 optimum 2–3 1.00 1.00"
    assert " ".join(lines[4]) == "lp 2 - 1 0.8000 0.8000 optimum - 1.00 1.00"
    assert " ".join(lines[-1]) == "j, lp: timeout: killed"


def test_the_data_frame():
    frame = sn.Study(ROWS).to_frame()
    assert frame.groupby("label").ratio.mean().to_dict() == {"exact": 1, "lp": 0.8, "rough": 1.25}


def test_performance_factors():
    by_value, by_time = charts.performance_factors(sn.Study(ROWS).rows[:4])
    assert by_value == {"exact": [1, 1], "rough": [1, 1.5]}
    assert by_time == {"exact": [4, 1], "rough": [1, math.inf]}


def test_names_stay_text_in_every_output(tmp_path):
    name = r"=<script>$\input{x}_%|"
    study = sn.Study([*ROWS, row(name, 15, instance=name)], name)
    text = {}
    for suffix in ("csv", "md", "tex", "html"):
        study.write(tmp_path / f"t.{suffix}", by="instance")
        text[suffix] = (tmp_path / f"t.{suffix}").read_text(encoding="utf-8")
    assert list(csv.DictReader(io.StringIO(text["csv"])))[-1]["instance"] == "'" + name
    assert r"=\<script\>\$\\input{x}\_%\|" in text["md"]
    assert r"\$\textbackslash{}input\{x\}\_\%\textbar{}" in text["tex"]
    assert "<script>" not in text["html"] + study._repr_html_()
    assert text["html"].count("<img") == 4


def test_a_results_file_reads_back_whole(tmp_path):
    rows = [*ROWS, row("x", 11, known=Known("optimal", 10.0), plan={"edges": [["007", 7]]})]
    with store.opened(path := tmp_path / "r.jsonl") as (earlier, append):
        for one in rows:
            append(one)
    assert (earlier, store.read_rows(path)) == ([], rows)
    whole = path.read_bytes()
    for end in (0, 10, len(whole) - 30, len(whole) - 1):  # wherever a kill cuts it
        path.write_bytes(whole[:end])
        with store.opened(path) as (earlier, append):
            for one in rows[len(earlier) :]:
                append(one)
        assert path.read_bytes() == whole


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": "stochnet-bench", "version": 2}\n', "needs a newer stochnet"),
        ('{"format": "stochnet-bench", "version": 1}\n{"key": 1}\n{}\n', "line 2 is damaged"),
    ],
)
def test_bad_results_files_are_left_alone(tmp_path, text, cause):
    (path := tmp_path / "r.jsonl").write_text(text)
    with pytest.raises(sn.InputError, match=cause), store.opened(path):
        pass
    assert path.read_text() == text


def test_known_values_are_found_by_file_and_settings(tmp_path):
    lines = ["file,budget,optimum", "a.csv,1e3,5", "a.csv,2000,6", "b.txt:u1,,7", "x/c,,8"]
    (path := tmp_path / "known.csv").write_text("\n".join(lines))
    table = read_known(path)
    assert table.find("/d/a.csv", {"budget": 1000}).value == 5
    assert table.find("/d/a.csv", {"budget": 3000}) is None
    assert table.find("/d/b.txt", {"instance": "u1"}).value == 7
    assert (table.find("/x/c", {}).value, table.find("/y/c", {})) == (8, None)
    with pytest.raises(sn.InputError, match="rows 2 and 3 both fit"):
        table.find("a.csv", {})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time_limit = ", r"invalid TOML.*"),
        ("", "at least one"),
        ("version = 2", "version 1"),
        ("timelimit = 3", "did you mean 'time_limit'"),
        ("[[instances]]", "1: give one of files, generate and make"),
        ("[[instances]]\nfiles = 3", "files must be a list"),
        ("[[instances]]\nfiles = [3]", "expected a file's name"),
        ("[[instances]]\nfiles = '${NO_SUCH_VARIABLE}'", "NO_SUCH_VARIABLE is not set"),
        ("[[instances]]\nfiles = 'data'\noptimum = 3", "for a single instance"),
        ("[[instances]]\nfiles = 'data'\nflags = {budgit = 3}", "did you mean 'budget'"),
        ("[[instances]]\nfiles = 'data'\nvary = {budget = 3}", "vary.budget must be a list"),
        ("[[instances]]\nfiles = 'data'\nmethods = [{label = 'x'}]", "missing key 'method'"),
        ("[[instances]]\ngroup = 'g'\ngenerate = 'stiener'", "g: unknown generated kind"),
        ("[[instances]]\nmake = 'pick.py:nothing'", "has no function 'nothing'"),
    ],
)
def test_bad_suites(picks, text, cause):
    Path("s.toml").write_text(text)
    with pytest.raises(sn.InputError, match=rf"s\.toml: .*{cause}"):
        sn.bench("s.toml")


def test_a_notebooks_method_changes_with_the_helpers_that_it_uses(own_registry, monkeypatch):
    monkeypatch.setitem(sys.modules, "notebook", notebook := types.ModuleType("notebook"))

    def digest_after(cell):
        exec(cell, vars(notebook))
        sn.method(sn.Steiner, "mine")(notebook.mine)
        return Definitions().digest("steiner", "mine")

    first = digest_after("def mine(problem, run): return [helper(n) for n in range(3)]")
    second = digest_after("def helper(n): return helper(n - STEP) if n else 0")
    assert second == digest_after("unrelated = 1") != first
    assert digest_after("STEP = 1") not in (first, second)
