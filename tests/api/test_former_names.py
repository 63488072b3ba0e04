"""`recourse-only` was released as `wait-and-see`, and answers to both."""

import shutil

import pytest

import stochnet as sn
from support.reference import ROOT
from support.tiny import hub_example

NAMES = ["recourse-only", "wait-and-see"]
RELEASED_KEY = "49a09b9ff4e145929279f449"
"""Under which version 0.1 stored the run of the study below."""


@pytest.mark.parametrize("name", NAMES)
def test_a_result_keeps_the_name_that_asked_for_it(name):
    result = sn.solve(hub_example(), name)
    assert (result.method, result.to_json()["method"], result.value) == (name, name, 15)


def test_a_comparison_runs_it_once_and_finds_it_by_either_name():
    table = sn.compare(hub_example())
    assert [result.method for result in table if result.method in NAMES] == ["recourse-only"]
    assert table["wait-and-see"] is table["recourse-only"]
    table = sn.compare(hub_example(), "wait-and-see,auto,recourse-only")
    assert [result.method for result in table] == ["wait-and-see", "auto"]
    assert table["recourse-only"] is table[0]
    assert "Planning ahead saves 2.5 (16.7%)" in str(table)


def test_the_detail_keeps_its_key_and_shows_the_present_name():
    result = sn.solve(hub_example())
    assert result.to_json()["details"]["wait_and_see"] == 15
    assert "recourse only" in str(result) and "wait" not in str(result)


def test_a_kind_without_the_method_has_neither_name():
    with pytest.raises(sn.InputError, match="wait-and-see"):
        sn.solve(sn.generate("steiner"), "wait-and-see")


def test_the_former_name_is_taken_only_where_the_method_is_built_in(own_registry):
    class Guess(sn.Problem):
        kind = "guess"

        def evaluate(self, plan):
            return float(plan)

    sn.method(Guess, "wait-and-see")(lambda problem, run: 1)
    sn.method(Guess, "recourse-only")(lambda problem, run: 2)
    table = sn.compare(Guess())
    assert [table[name].value for name in NAMES] == [2, 1]
    with pytest.raises(sn.InputError, match="is built in"):
        sn.method(sn.StochasticSteiner, "wait-and-see")(lambda problem, run: None)


def test_a_study_that_was_stored_under_the_former_name_resumes(tmp_path):
    example = ROOT / "instances" / "examples" / "stochastic-steiner.json"
    file, results = shutil.copy(example, tmp_path / "ss.json"), tmp_path / "study.jsonl"
    with sn.Workers(1) as workers:
        (first,) = sn.bench(file, "wait-and-see", results=results, executor=workers).rows
        resumed = sn.bench(file, "recourse-only", results=results, executor=workers)
    assert (first.method, first.status, first.key) == ("wait-and-see", "feasible", RELEASED_KEY)
    assert resumed.made == 0
    for study in (resumed, sn.bench(results)):
        assert [(row.method, row.value) for row in study.rows] == [("recourse-only", first.value)]


def test_a_users_method_may_keep_the_name_that_was_free(own_registry):
    problem = sn.generate("stochastic-steiner")
    waiting = sn.solve(problem, "wait-and-see").value
    sn.method(sn.StochasticSteiner, "recourse-only")(lambda problem, run: sn.solve(problem))
    table = sn.compare(problem, ["recourse-only", "wait-and-see"])
    assert table["recourse-only"].value < table["wait-and-see"].value == waiting
