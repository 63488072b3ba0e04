"""A limit on the size of files stands in for a full disk."""

import errno
import gc
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

import stochnet as sn
from stochnet.cli import run
from stochnet.core.workers import Job, supervisor
from support.tiny import hub_example

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
NO_ROOM = f"cannot be written: {os.strerror(errno.EFBIG)}"


@contextmanager
def room_for(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
        gc.collect()  # a stream that was left open would fail now
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def full(*arguments, **keywords):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.fixture
def folder(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run(["examples", "."]) == 0
    return tmp_path


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "line",
    [
        *(f"solve barriers.csv --budget 100 -o out.{x}" for x in ["json", "csv", "xlsx", "html"]),
        "solve barriers.csv --budget 100,200 -o out.xlsx",
        "solve stochastic-steiner.json --report out.html",
        "compare stochastic-steiner.json --methods auto --report out.html",
        "export stochastic-steiner.json out.lp",
        "export stochastic-steiner.json out.mps",
        "generate steiner -o out.json",
    ],
)
def test_an_output_that_does_not_fit_leaves_the_earlier_one(folder, capsys, line):
    assert run(line.split()) == 0
    before = contents(folder)
    with room_for(20):
        code = run(line.split())
    error = capsys.readouterr().err.splitlines()[-1]
    assert code == 2 and error.startswith(f"stochnet: error: {line.split()[-1]}: ")
    assert error.endswith(NO_ROOM)
    assert contents(folder) == before


@pytest.mark.parametrize("room", [0, 3000, 20_000])
def test_a_workbook_may_run_out_of_room_at_any_point(tmp_path, room):
    repair = [sn.Action("remove", 1)]
    river = sn.BarrierRemoval([(f"B{i}", None, 1, 0.5, repair) for i in range(200)], 200)
    result = sn.solve(river)
    with room_for(room), pytest.raises(sn.InputError, match=r"plan\.xlsx: .*cannot be written"):
        sn.write(result, tmp_path / "plan.xlsx")
    assert not contents(tmp_path)


def test_a_lack_of_space_that_shows_late_leaves_the_earlier_file(tmp_path, monkeypatch):
    (path := tmp_path / "problem.json").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(sn.InputError, match="cannot be written: No space"):
        sn.write(hub_example(), path)
    assert contents(tmp_path) == {"problem.json": b"earlier"}


def test_examples_are_never_half_copied(tmp_path, capsys):
    with room_for(20):
        code = run(["examples", str(tmp_path)])
    assert code == 2 and NO_ROOM in capsys.readouterr().err
    assert not contents(tmp_path)


def test_a_study_keeps_its_runs_and_its_tables_and_goes_on_later(tmp_path):
    results, problems = tmp_path / "runs.jsonl", {"hub": hub_example()}
    with sn.Workers() as workers:
        study = sn.bench(problems, "wait-and-see", results=results, executor=workers)
        tables = [tmp_path / f"study.{x}" for x in ["csv", "xlsx", "json", "md", "tex", "html"]]
        for path in tables:
            study.write(path)
        before = contents(tmp_path)

        with room_for(results.stat().st_size + 20), pytest.raises(sn.InputError, match=NO_ROOM):
            sn.bench(problems, "wait-and-see,lp", results=results, executor=workers)
        for path in tables:
            with room_for(20), pytest.raises(sn.InputError, match=f"{path.name}: .*{NO_ROOM}"):
                study.write(path)
        assert contents(tmp_path) == before
        assert sn.bench(problems, "wait-and-see,lp", results=results, executor=workers).made == 1


def test_a_run_without_room_for_its_log_says_so(monkeypatch):
    monkeypatch.setattr(tempfile, "mkdtemp", full)
    outcome, _ = supervisor._supervise(Job(b""), os.getppid(), [])
    assert outcome.ending == "crashed" and "cannot be written: No space" in outcome.message


@pytest.mark.parametrize(
    ("line", "unbuffered"), [("list --json", ""), ("list --json", "1"), ("--help", "")]
)
def test_standard_output_that_does_not_fit_is_one_line_of_error(tmp_path, line, unbuffered):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))"
    code = f"from stochnet.cli import main; {limit}; main()"
    with Path(tmp_path, "output").open("w") as output:
        ended = subprocess.run(
            [sys.executable, "-Bc", code, *line.split()],
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
        )
    (error,) = ended.stderr.splitlines()
    assert ended.returncode == 2 and error.endswith(os.strerror(errno.EFBIG))
