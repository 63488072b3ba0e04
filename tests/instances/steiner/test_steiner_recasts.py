import json

import pytest

from stochnet.cli import run

STP = """SECTION Graph
Nodes 4
Edges 3
E 1 2 4
E 2 3 1
E 2 4 2
END
SECTION Terminals
Terminals 3
T 1
T 3
T 4
END
EOF
"""


@pytest.fixture
def solve(tmp_path):
    (tmp_path / "fork.stp").write_text(STP)
    return lambda *words: run(["solve", str(tmp_path / "fork.stp"), "--json", "--as", *words])


@pytest.mark.parametrize(
    ("words", "value"),
    [
        # The stem is used by either client, and each prong by one.
        (["dependent-maybecast", "--probability", "0.5"], 4 * 0.75 + (1 + 2) * 0.5),
        # Each terminal is needed in one course of four, so waiting to the end is cheapest.
        (["multistage-steiner", "--inflation", "1.2"], 1.2**2 * (5 + 6) / 4),
        (["multistage-steiner", "--inflation", "10"], 4 + 1 + 2),
    ],
)
def test_a_steiner_file_is_solved_as_another_kind(solve, capsys, words, value):
    assert solve(*words) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["kind"], result["value"]) == (words[0], pytest.approx(value))


@pytest.mark.parametrize(
    ("kind", "flag"),
    [("dependent-maybecast", "--probability"), ("multistage-steiner", "--inflation")],
)
def test_the_missing_flag_is_named(solve, capsys, kind, flag):
    assert solve(kind) != 0
    assert f"needs {flag}" in capsys.readouterr().err


def test_a_flag_of_a_related_kind_points_to_it(solve, capsys):
    assert solve("steiner", "--probability", "0.5") == 2
    assert "--as maybecast" in capsys.readouterr().err
