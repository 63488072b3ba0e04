import json
import shutil
import subprocess
import sys

import pytest

import stochnet as sn
from stochnet.cli import run
from support.reference import ROOT, data_file
from support.tiny import hub_example, weighted

KEYS = {"kind", "sense", "method", "status", "value", "bound", "gap", "guarantee"}
KEYS |= {"randomized", "stderr", "seconds", "notes", "details", "plan"}


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys, own_registry):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    sn.write(hub_example(), "hub.json")

    def call(line, code=0):
        assert run(line.split()) == code
        output = capsys.readouterr()
        if "--json" in line:
            return json.loads(output.out)
        return output.err if code == 2 else output.out

    return call


def test_solve_write_and_evaluate(cli, tmp_path):
    result = cli("solve hub.json --json -o plan.json")
    assert set(result) == KEYS
    assert (result["status"], result["value"], result["stderr"]) == ("optimal", 12.5, None)
    assert result["plan"]["first_stage"] == [["u", "v"]]
    (tmp_path / "printed.json").write_text(json.dumps(result))
    (tmp_path / "bare.json").write_text(json.dumps(result["plan"]))
    for name in ("plan.json", "printed.json", "bare.json"):
        assert cli(f"evaluate hub.json {name} --json")["value"] == 12.5
    assert cli("evaluate hub.json plan.json --inflation 2 --json")["value"] == 14

    result["plan"]["first_stage"] = []
    (tmp_path / "bare.json").write_text(json.dumps(result["plan"]))
    assert "bare.json: in scenario 1 the plan does not join" in cli(
        "evaluate hub.json bare.json", 2
    )


def test_the_text_shows_the_plan_or_its_start(cli):
    assert cli("solve hub.json").split("Buy now:")[1].split()[-3:] == ["u", "v", "10"]
    assert cli("solve hub.json --method wait-and-see").endswith("\nBuy no edge now.\n")
    sn.write(sn.FacilityLocation({"a\x1b": 1}, [[1, 1]]), "few.json")
    sn.write(sn.FacilityLocation({"a": 1}, [[1] * 99]), "many.json")
    few, many = (cli(f"solve {name}.json --method open-nearest") for name in ("few", "many"))
    assert 'open: ["a\\u001b"]' in few and "whole plan" not in few
    assert "whole plan" in many and max(map(len, many.splitlines())) <= 100


def test_examples_are_copied_but_never_over_other_files(cli, tmp_path):
    copied = cli("examples new/folder")
    assert "barriers.csv" in copied and cli("examples new/folder") == copied
    (tmp_path / "towns.csv").write_text("mine")
    assert "towns.csv: another file has this name" in cli("examples .", 2)
    assert [path.read_text() for path in tmp_path.glob("*.csv")] == ["mine"]


def test_help_lists_flags_by_topic(cli):
    sections = dict(part.split(":\n", 1) for part in cli("solve --help").split("\n\n")[2:])
    assert "--method" in sections["Options"] and "--budget " not in sections["Options"]
    assert "--budget " in sections["Rivers"] and "--sheet" in sections["Text and tables"]


def test_compare(cli):
    assert "Planning ahead saves 2.5 (16.7%) over recourse-only." in cli("compare hub.json")
    rows = cli("compare hub.json --methods lp,wait-and-see,mip --solver cbc --json")
    assert [(row["method"], row["status"], row["value"]) for row in rows] == [
        ("lp", "bound", None),
        ("wait-and-see", "feasible", 15),
        ("mip", "optimal", 12.5),
    ]
    assert rows[1]["ratio"] == 1.2


def test_the_main_job_on_a_reference_file(cli):
    shutil.copy(data_file("sstp/K100-5s.stp"), ".")
    rows = {
        line.split()[0]: line.split()[1:]
        for line in cli("compare K100-5s.stp").splitlines()
        if line
    }
    assert rows["auto"][:2] == rows["mip"][:2] == ["optimal", "177492.52"]
    assert float(rows["lp"][2]) <= 177492.52 < float(rows["lp-rounding"][1])


def test_generate_export_and_list(cli, tmp_path):
    cli("generate preplan-flow --seed 2 --integer -o flow.json")
    assert sn.read("flow.json") == sn.generate("preplan-flow", seed=2, integer=True)
    cli("export flow.json flow.lp")
    assert "first_stage(0)" in (tmp_path / "flow.lp").read_text()
    kinds = cli("list --json")
    assert {"steiner", "stochastic-steiner", "preplan-flow"} <= {entry["kind"] for entry in kinds}
    assert all({"mip", "lp", "auto"} <= set(entry["methods"]) for entry in kinds)
    assert "primal-dual" in cli("list")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.stp", "missing.stp: cannot be read"),
        ("solve .", "cannot be read"),
        ("solve hub.json --method best", "unknown stochastic-steiner method 'best'"),
        ("solve hub.json --format stp", "ends before any 'Nodes' line"),
        ("solve hub.json --integer", "--integer does not apply"),
        ("solve hub.json --solver nonesuch", "is not installed"),
        ("solve hub.json --time-limit soon", "Invalid value"),
        ("solve hub.json -o ./hub.json", "is an input, and will not be overwritten"),
        ("solve hub.json -o nowhere/plan.json", "its folder does not exist"),
        ("evaluate hub.json hub.json", "the format is 'stochnet-instance'"),
        ("export hub.json model.txt", "must end in .lp or .mps"),
        ("generate stiener -o x.json", "did you mean 'steiner'"),
        ("compare hub.json --plugin missing.py", "missing.py: the plugin cannot be read"),
    ],
)
def test_bad_input_exits_with_2(cli, line, message):
    assert message in cli(line, 2)
    assert sn.read("hub.json") == hub_example()


def test_other_exit_codes(cli, tmp_path):
    sn.write(sn.Steiner(weighted([(1, 2, 1), (3, 4, 1)]), [1, 4]), "apart.json")
    assert "no path joins 1 to terminal 4" in cli("solve apart.json", 3)
    cli("compare apart.json", 3)
    cli("export apart.json model.lp", 3)
    assert (
        cli("solve hub.json --method mip --time-limit 1e-9 --json -o plan.json", 4)["plan"] is None
    )
    assert not (tmp_path / "plan.json").exists()


PLUGIN = """
import stochnet as sn

@sn.method(sn.StochasticSteiner, "mine")
def mine(problem, run):
    run.offer({"first_stage": problem.edges, "recourse": [[]] * 4})
    %s
"""


def test_a_plugin_adds_a_method(cli, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN % "")
    rows = {row["method"]: row for row in cli("compare hub.json --plugin mine.py --json")}
    assert rows["mine"]["ratio"] == 18 / 12.5


@pytest.mark.parametrize(
    ("statement", "message"), [("1 / 0", "ZeroDivisionError"), ("1 +", "SyntaxError")]
)
def test_a_fault_in_a_plugin_is_shown_with_its_line(cli, tmp_path, statement, message):
    (tmp_path / "mine.py").write_text(PLUGIN % statement)
    assert f"mine.py: line 7: {message}" in cli("solve hub.json --method mine --plugin mine.py", 2)


def test_a_plugin_adds_a_kind(cli, tmp_path):
    shutil.copy(ROOT / "tests" / "support" / "knapsack.py", ".")
    body = {"values": [6, 5, 4], "weights": [3, 2, 2], "room": 4}
    (tmp_path / "bag.json").write_text(json.dumps({"version": 1, "kind": "knapsack", **body}))
    rows = {row["method"]: row for row in cli("compare bag.json --plugin knapsack.py --json")}
    assert (rows["mip"]["value"], rows["greedy"]["ratio"], rows["lp"]["sense"]) == (9, 1.5, "max")


@pytest.mark.skipif(sys.platform == "win32", reason="sends itself a POSIX signal")
def test_ctrl_c_prints_and_writes_the_best_so_far(cli, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN % "import signal; signal.raise_signal(signal.SIGINT)")
    line = "solve hub.json --method mine --plugin mine.py --json -o plan.json"
    done = subprocess.run(
        [sys.executable, "-m", "stochnet", *line.split()], capture_output=True, text=True
    )
    assert (done.returncode, json.loads(done.stdout)["value"]) == (130, 18)
    assert "Traceback" not in done.stderr
    assert (tmp_path / "plan.json").exists()
