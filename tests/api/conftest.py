import json
import shlex
import shutil
from pathlib import Path

import pytest

import stochnet as sn
from stochnet.cli import run
from support.reference import ROOT

AWKWARD = [
    *("007", "7", "1e3", "=1+1", "'=1+1", "+A1", "-5", "@cmd", "no", "id", "{A-GUID}", "a,b"),
    *('say "hi"', "it's", "a;b", "tab\there", "two\nlines", "Río 河", "_x0041_", "#N/A"),
    *("</script><script>window.ran=1</script>", "<img src=x onerror=window.ran=1>", "{{script}}"),
    "$x^$",
]


@pytest.fixture
def planner(tmp_path, monkeypatch, capsys):
    """Run command lines in a folder that holds the bundled barriers.csv."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "instances" / "examples" / "barriers.csv", Path())

    def call(line, code=0):
        returned, output = run(shlex.split(line)), capsys.readouterr()
        assert returned == code, output.err
        if code == 2:
            return output.err
        return json.loads(output.out) if "--json" in line else output.out

    return call


@pytest.fixture
def awkward_river():
    """Every id, action and note is text that some program would compute or cut."""
    return sn.BarrierRemoval(
        [
            sn.Barrier(
                text,
                AWKWARD[(v - 1) // 2] if v else None,
                habitat=v + 1,
                passability=0.5,
                actions=[sn.Action("weak", 1, 0.6), sn.Action(text, 1)],
                info={"=note": text, "gain": "theirs"},
                location=(v / 10, v % 5),
            )
            for v, text in enumerate(AWKWARD)
        ],
        budget=len(AWKWARD),
    )
