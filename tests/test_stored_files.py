"""Files that a release wrote open whole. Never rewrite these: a new version gets a new folder."""

import json
import shutil
from pathlib import Path

import pytest

import stochnet as sn
from stochnet.benchmarking import store
from stochnet.core import registry
from stochnet.instances import json_files

FIXTURES = Path(__file__).parent / "fixtures"
FIRST = FIXTURES / "version-1"
INSTANCES = sorted(FIXTURES.glob("version-*/instances/*.json"))


def loaded(path):
    return json.loads(path.read_text(encoding="utf-8"))


def holds(whole, part):
    """Later releases may add keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("path", INSTANCES, ids=lambda path: path.stem)
def test_instances_and_their_plans(path, tmp_path):
    problem, plan_file = sn.read(path), path.parent.parent / "plans" / path.name
    sn.write(problem, tmp_path / "again.json")
    assert holds(loaded(tmp_path / "again.json"), loaded(path))
    value = problem.evaluate(sn.read_plan(plan_file, problem))
    assert value == pytest.approx(loaded(plan_file)["value"], rel=1e-9)


def test_every_kind_and_current_version_is_stored():
    assert {loaded(path)["kind"] for path in INSTANCES} == set(registry.kinds())
    for version, name in [
        (json_files.INSTANCE_VERSION, "instances"),
        (json_files.PLAN_VERSION, "plans"),
        (store.VERSION, "study.jsonl"),
    ]:
        assert (FIXTURES / f"version-{version}" / name).exists()


@pytest.mark.parametrize("name", ["curve.json", "curve.csv"])
def test_plans_for_several_budgets(name):
    river = sn.read(FIRST / "instances" / "barrier-removal.json")
    for budget, stored in zip([5, 14], loaded(FIRST / "curve.json")["results"], strict=True):
        case = river.replace(budget=budget)
        assert case.evaluate(sn.read_plan(FIRST / name, case)) == pytest.approx(stored["value"])


def test_a_table_of_purchases():
    problem = sn.read(FIRST / "instances" / "stochastic-steiner.json")
    stored = sn.read_plan(FIRST / "plans" / "stochastic-steiner.json", problem)
    assert sn.read_plan(FIRST / "purchases.csv", problem) == stored


def test_a_study(tmp_path):
    path = shutil.copy(FIRST / "study.jsonl", tmp_path)
    stored = [json.loads(line) for line in Path(path).read_text(encoding="utf-8").splitlines()[1:]]
    assert stored and holds([row.to_json() for row in sn.bench(path).rows], stored)


def test_a_study_resumes_from_its_suite_with_nothing_run_again(tmp_path):
    folder = shutil.copytree(FIRST, tmp_path / "copy")
    study = sn.bench(folder / "study.toml", results=folder / "study.jsonl")
    assert len(study.rows) == 4
    assert (folder / "study.jsonl").read_bytes() == (FIRST / "study.jsonl").read_bytes()
