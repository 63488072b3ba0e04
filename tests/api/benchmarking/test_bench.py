"""Studies from start to end, on real worker processes."""

import functools
import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pyomo.environ as pyo
import pytest

import stochnet as sn
from stochnet.cli import run
from stochnet.core.workers import Job, pack
from stochnet.plugins import load_plugin
from support.reference import ROOT
from support.studies import PLUGIN, logged, write_pick

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def figures(study, *names):
    return [tuple(getattr(row, name) for name in names) for row in study.rows]


def test_a_folder_gives_a_row_for_each_method_and_seed(picks, workers):
    study = sn.bench("data", "best,first:claim=2", seeds=[4, 7], executor=workers)
    assert figures(study, "instance", "label", "seed", "value", "ratio")[:4] == [
        ("a.json", "best", 4, 2, 1),
        ("a.json", "best", 7, 2, 1),
        ("a.json", "first:claim=2", 4, 3, 1.5),
        ("a.json", "first:claim=2", 7, 3, 1.5),
    ]
    assert (len(study.rows), study.made, study.rows[-1].ratio) == (8, 8, 2)
    assert study.rows[0].versions["stochnet"] == sn.__version__
    assert study.rows[0].machine["cores"] >= 1 and study.rows[0].gigabytes > 0.01


@posix
def test_whatever_goes_wrong_is_a_row(picks, workers):
    Path("data/b.json").write_text("{ broken")
    methods = ["crash", "raise", {"method": "hang", "hard_limit": 0.3}, "first:nonsense=1"]
    methods += [{"method": "hog", "memory_limit": 0.7}, "best"]
    study = sn.bench(["data/*.json", "absent.json"], methods, executor=workers)
    statuses = "crashed error timeout error out-of-memory optimal unreadable unreadable"
    assert [row.status for row in study.rows] == statuses.split()
    causes = ["SIGABRT", "pick.py: line", "0.3 s", "no option 'nonsense'", "0.7 GB", "", "absent"]
    for row, cause in zip(study.rows, [*causes, "line 1, column 3"], strict=True):
        assert cause in "".join(row.notes) and cause in str(study)


def test_only_what_changed_is_run_again(picks, workers):
    def made(methods="best,first", **settings):
        return sn.bench("data", methods, results="r.jsonl", executor=workers, **settings).made

    assert made() == 4
    stored = Path("r.jsonl").read_bytes()
    Path("data/a.json").write_text(Path("data/a.json").read_text().replace(" ", "\r\n"))
    assert made() == 0 and Path("r.jsonl").read_bytes() == stored
    write_pick("data/a.json", [9, 1])
    assert made() == 2
    assert figures(sn.bench("r.jsonl"), "value").count((9,)) == 1 and not sn.bench("r.jsonl").faults
    assert made("best,first:claim=99") == 2
    assert made("best", time_limit=5) == 2
    assert made("best", seeds=2) == 2
    assert [made("raise"), made("raise"), made("best,raise", retry=True)] == [2, 0, 2]
    Path("pick.py").write_text(PLUGIN + "\nHELPER = 2\n")
    load_plugin("pick.py")
    assert made("best") == 2


@pytest.mark.parametrize(
    ("methods", "fault"),
    [
        ("best,first:claim=1.6", "b.json: the value 8 of first:claim=1.6 breaks its guarantee"),
        ("boast", "a.json: the value 3 of boast beats the bound 6 of boast"),
    ],
)
def test_a_contradiction_fails_the_study(picks, workers, methods, fault):
    with pytest.raises(sn.StudyError, match=fault) as raised:
        sn.bench("data", methods, executor=workers)
    assert "THE STUDY FAILED" in str(raised.value.study)


def test_a_suite(picks, workers, monkeypatch):
    Path("known.csv").write_text("file;value;kind\na.json;2;optimal\nb.json;5;best-known\n")
    Path("suite.toml").write_text(
        """
        plugins = ["pick.py"]
        methods = ["first", {method = "lucky", label = "dice", seeds = 2}]
        [[instances]]
        group = "files"
        files = "${NO_SUCH_VARIABLE:-data}"
        known = "known.csv"
        [[instances]]
        group = "again"
        files = ["data/a.json"]
        methods = ["first"]
        [[instances]]
        group = "made"
        make = "pick.py:ladder"
        vary = {top = [2, 3]}
        instance_seeds = [5]
        methods = ["first", "auto"]
        [[instances]]
        generate = "preplan-bin-packing"
        methods = ["auto"]
        """
    )
    suite = Path("suite.toml").resolve()
    monkeypatch.chdir("data")
    study = sn.bench(suite, executor=workers)
    assert study.made == len(study.rows) - 1  # two groups share a run
    firsts = [row for row in study.rows if row.label == "first"]
    assert [(r.group, r.instance, r.ratio, r.reference_is) for r in firsts] == [
        ("files", "a.json", 1.5, "optimum"),
        ("files", "b.json", 1.6, "best known"),
        ("again", "a.json", 1.5, "optimum"),
        ("made", "ladder top=2 seed=5", 1, "best found"),
        ("made", "ladder top=3 seed=5", 1, "best found"),
    ]
    assert [r.status for r in study.rows if r.method == "auto"] == ["skipped"] * 2 + ["optimal"]
    assert {row.group for row in sn.bench(suite, "first", only="made", executor=workers).rows} == {
        "made"
    }


def test_instances_of_one_name_keep_their_own_rows(picks, workers):
    table = '[[instances]]\nmake = "pick.py:ladder"\nmethods = "first"\nflags.top = {}\n'
    Path("s.toml").write_text(table.format(2) + table.format(3) + table.format(3))
    sn.bench("s.toml", results="r.jsonl", executor=workers)
    assert set(figures(sn.bench("r.jsonl"), "instance", "value")) == {
        ("ladder", 2),
        ("ladder (2)", 3),
    }
    Path("s.toml").write_text(table.format(2) * 2 + "time_limit = 1")
    with pytest.raises(sn.InputError, match="ladder, first is listed twice"):
        sn.bench("s.toml", executor=workers)


def test_known_values_beside_the_files_are_used_unless_flags_change_the_problem(picks, workers):
    Path("data/expected.csv").write_text("file,value\na.json,4\n")
    with pytest.raises(sn.StudyError, match="3 of first beats the known optimal value 4"):
        sn.bench("data", "first", executor=workers)
    assert len(sn.bench("data", "first", kind="pick", executor=workers).rows) == 2


def test_each_budget_is_an_instance(workers, tmp_path):
    river = ROOT / "instances" / "examples" / "barriers.csv"
    value = sn.solve(sn.read(river, budget=5e5), "greedy").value
    (known := tmp_path / "known.csv").write_text(
        f"file,budget,value\nbarriers.csv,500000,{2 * value}"
    )
    study = sn.bench(river, "greedy", budget="0,5e5", known=known, executor=workers)
    assert figures(study, "instance", "ratio") == [
        ("barriers.csv budget=0", 1),
        ("barriers.csv budget=500000", pytest.approx(2)),
    ]


def test_a_scripts_own_kind_model_and_method_reach_the_worker(workers, own_registry):
    @functools.cache
    def cheapest(costs):
        return costs.index(min(costs))

    class Choice(sn.Problem):
        kind, costs = "choice", (4, 3, 9)

        def evaluate(self, plan):
            return self.costs[plan]

    @sn.formulation(Choice, "one", decode=lambda _, m: max(m.x, key=lambda i: m.x[i].value))
    def build(problem):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(range(3), within=pyo.Binary)
        m.one = pyo.Constraint(expr=sum(m.x.values()) == 1)
        m.cost = pyo.Objective(expr=sum(c * m.x[i] for i, c in enumerate(problem.costs)))
        return m

    lock = threading.Lock()
    sn.method(Choice, "mine")(lambda problem, run: cheapest(problem.costs))
    sn.method(Choice, "stuck")(lambda problem, run: lock.locked())
    study = sn.bench({"x": Choice()}, "mine,mip,stuck", executor=workers)
    assert figures(study, "status", "value") == [("feasible", 3), ("optimal", 3), ("error", None)]
    assert "cannot be sent to a worker" in study.rows[2].notes[0]


def test_loading_code_counts_against_no_limit(workers):
    def compile_slowly():
        from stochnet.core.clock import CLOCK

        with CLOCK.stopped():
            time.sleep(1.2)
        return "done"

    assert workers.result(workers.start(Job(pack(compile_slowly), seconds=0.8))) == "done"


def test_replications_give_the_same_plan_on_workers(workers):
    problem = sn.generate("preplan-bin-packing")
    here, there = (sn.solve(problem, "saa", samples=20, executor=e) for e in (None, workers))
    assert (here.plan, here.details) == (there.plan, there.details)
    assert "statistical_bound" in here.details


def test_any_executor_serves(picks):
    with ThreadPoolExecutor(1) as pool:
        assert figures(sn.bench("data", "best", executor=pool), "value") == [(2,), (4,)]
    with pytest.raises(sn.InputError, match="executor= takes"):
        sn.bench("data", "best", executor=4)


def test_the_command_writes_its_outputs_even_if_the_study_fails(picks, capsys):
    line = "bench data --plugin pick.py --methods best,boast -o t.tex -o t.csv --json"
    assert run(line.split()) == 1
    printed = capsys.readouterr()
    assert [row["status"] for row in json.loads(printed.out)] == ["optimal", "feasible"] * 2
    assert "4 runs made" in printed.err and "beats the bound" in printed.err
    assert "THE STUDY FAILED" in Path("t.tex").read_text() and len(logged("t.csv")) == 5
    assert run(["bench", "bench.jsonl", "--by", "instance"]) == 1
    assert "b.json" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("data --results data/a.json", "this is an input"),
        ("data/a.json --results data/b.json", "no results file of a study"),
        ("data -o data/a.json", "this is an input"),
        ("data -o t.json --results t.json", "cannot be an output as well"),
        ("data -o t.doc", "a study is written as"),
        ("data/*.stp", "no instance file is there"),
        ("data --seeds 1-3", "takes a count"),
        ("data --seeds 0", "count from 1"),
        ("data --jobs 0", "jobs must be"),
        ("data --jobs 2 --scheduler x", "only one of"),
        ("data --time-limit -1", "positive number of seconds"),
        ("data --methods a,a", "listed twice"),
        ("data --methods a:b", "METHOD:NAME=VALUE"),
        ("data --only x", "groups of a suite"),
        ("data s.toml", "a suite comes alone"),
    ],
)
def test_bad_commands(picks, capsys, line, cause):
    before = [path.read_bytes() for path in sorted(Path("data").iterdir())]
    assert run(["bench", *line.split()]) == 2
    assert cause in capsys.readouterr().err
    assert [path.read_bytes() for path in sorted(Path("data").iterdir())] == before


def test_a_misspelt_method_stops_the_study_before_any_run(picks, workers):
    with pytest.raises(sn.InputError, match="did you mean 'first'"):
        sn.bench("data", "best,frist", executor=workers)


@posix
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_study_resumes_with_nothing_lost_and_nothing_run_twice(picks, workers, stop):
    """The signal comes while `hang` runs, after the two runs of `first` on a.json."""
    log = Path("log.txt").resolve()
    first = f"first:log={log}"
    line = f"bench data --plugin pick.py --seeds 2 --methods {first},hang"
    process = subprocess.Popen([sys.executable, "-m", "stochnet", *line.split()])
    while len(logged("bench.jsonl")) < 3 and process.poll() is None:
        time.sleep(0.02)
    with pytest.raises(sn.InputError, match="another study is writing"):
        sn.bench("data", first, results="bench.jsonl", executor=workers)
    family = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(getattr(signal, stop))
    assert process.wait() == (130 if stop == "SIGINT" else -9)
    for _ in range(500):
        if not (family := [one for one in family if is_alive(one)]):
            break
        time.sleep(0.02)
    assert not family

    with Path("bench.jsonl").open("a") as file:
        file.write('{"key": "cut sh')
    study = sn.bench("data", first, seeds=2, results="bench.jsonl", executor=workers)
    assert (study.made, len(study.rows), len(logged("bench.jsonl"))) == (2, 4, 5)
    assert sorted(logged(log)) == ["[3, 2, 5] 0", "[3, 2, 5] 1", "[8, 4] 0", "[8, 4] 1"]


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def test_a_cluster_gives_the_same_plans_though_a_worker_is_killed(picks, workers, tmp_path):
    distributed = pytest.importorskip("distributed")
    (elsewhere := tmp_path / "elsewhere").mkdir()
    local = {"host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(0, processes=True, scheduler_port=0, **local) as cluster:
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads=1"]
        command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        two = [subprocess.Popen([*command, "--no-nanny"], cwd=elsewhere) for _ in range(2)]

        def kill_one_half_way():
            while len(logged("r.jsonl")) <= 6 and two[0].poll() is None:
                time.sleep(0.01)
            two[0].kill()

        try:
            cluster.wait_for_workers(2, timeout=60)
            threading.Thread(target=kill_one_half_way).start()
            study = sn.bench(
                "data", "lucky:pause=0.1", seeds=6, scheduler=address, results="r.jsonl"
            )
            assert two[0].poll() == -9 and two[1].poll() is None
            packing = sn.generate("preplan-bin-packing")
            with sn.Workers(scheduler=address) as remote:
                there = sn.solve(packing, "saa", samples=20, executor=remote)
        finally:
            for worker in two:
                worker.kill()
                worker.wait()
    here = sn.bench("data", "lucky", seeds=6, executor=workers)
    assert figures(study, "instance", "seed", "plan") == figures(here, "instance", "seed", "plan")
    assert len({row.plan for row in study.rows}) > 1 and len(logged("r.jsonl")) == 13
    assert there.details == sn.solve(packing, "saa", samples=20).details
