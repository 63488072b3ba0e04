"""Each example runs, and shows what it says that it shows."""

import itertools
import json
import re
import runpy
import sys
from fractions import Fraction

import numpy as np
import pytest

import stochnet as sn
from stochnet.cli import run
from stochnet.core import registry
from support.reference import ROOT

EXAMPLES = ROOT / "examples"


@pytest.fixture
def example(tmp_path, monkeypatch, own_registry):
    """Run an example as a script, and return its variables."""
    monkeypatch.chdir(tmp_path)

    def variables_of(name, *arguments, run_name="__main__"):
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        return runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name=run_name)

    return variables_of


def subsets(items):
    items = list(items)
    return [list(s) for r in range(len(items) + 1) for s in itertools.combinations(items, r)]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_every_example_is_short_listed_and_tested(path):
    assert len(path.read_text(encoding="utf-8").splitlines()) < (
        130 if path.stem == "own_kind" else 80
    )
    assert f"examples/{path.name}" in (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    assert f"test_{path.stem}" in globals()


def test_round_an_lp(example, capsys):
    shown = example("round_an_lp")
    assert "LP 4.5 <= optimum 6 <= rounded 9 <= 18" in capsys.readouterr().out
    assert shown["problem"].as_plan(shown["plan"]) == shown["built_in"].plan


def test_side_constraint(example):
    shown = example("side_constraint")
    free, limited, late = (shown[name] for name in ("free", "limited", "late"))
    assert [len(result.plan.first_stage) for result in (free, limited, late)] == [3, 2, 2]
    # Deferring hub–east costs 0.7 × 3 × 2 in place of 2.
    assert [free.value, limited.value, late.value] == pytest.approx([11, 13.2, 13.6])
    assert ("plant", "hub") in set(limited.plan.first_stage) - set(late.plan.first_stage)


def test_cvar(example):
    shown = example("cvar")
    neutral, averse = shown["results"].values()
    assert neutral.value == pytest.approx(sn.solve(shown["problem"], "mip").value)
    # Waiting for the mine costs 50 in half of the worst tenth; its cable costs 10 now.
    assert (len(neutral.plan.first_stage), len(averse.plan.first_stage)) == (1, 2)
    waiting = shown["cvar_model"](shown["problem"], 0.1)
    waiting.first_stage[1].fix(0)
    risks = [averse, sn.solve(shown["problem"], model=waiting)]
    assert [result.details["model_objective"] for result in risks] == pytest.approx([14, 4 + 25])


def test_own_rounding(example, capsys, tmp_path):
    shown = example("own_rounding", "1")
    rows = {row.method: row for row in shown["study"].rows}
    published, own, exact = (rows[name] for name in ("lp-rounding", "edge-by-edge", "mip"))
    assert own.bound == pytest.approx(published.bound)  # both round the same LP
    assert own.bound < exact.value < own.value < published.value
    assert shown["problems"]["random-1"].evaluate(own.plan) == pytest.approx(own.value)
    assert "edge-by-edge" in capsys.readouterr().out
    assert (tmp_path / "own_rounding.csv").read_text().count("random-1") == 3


def test_own_kind(example, capsys):
    problem = example("own_kind")["problem"]
    plans = itertools.product(subsets(range(3)), repeat=3)
    best = min(
        problem.evaluate({"first_stage": now, "recourse": later})
        for now, *later in plans
        if now or all(later)
    )
    result = sn.solve(problem)
    assert result.value == pytest.approx(best)
    assert result.plan == {"first_stage": [0], "recourse": [[], [2]]}
    with pytest.raises(sn.PlanError, match="no open site"):
        problem.evaluate({"first_stage": [], "recourse": [[0], []]})

    sn.write(problem, "sites.json")
    capsys.readouterr()
    assert run(["solve", "sites.json", "--json", "--plugin", str(EXAMPLES / "own_kind.py")]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == pytest.approx(best)
    with pytest.raises(sn.InputError, match="inflation"):
        problem.from_json({k: x for k, x in problem.to_json().items() if k != "inflation"})


@pytest.mark.parametrize("seed", range(4))
def test_the_lagrangian_bound_of_the_own_kind_nears_its_lp(example, seed, monkeypatch):
    shown, rng = example("own_kind"), np.random.default_rng(seed)
    table = np.where(rng.random((8, 10)) < 0.35, 1, 9).tolist()
    demands = rng.integers(0, 3, (3, 10)).tolist()
    problem = shown["TwoStageFacility"]([9] * 8, table, [0.5, 0.3, 0.2], demands, inflation=2)
    assert sn.solve(problem).value == pytest.approx(sn.solve(problem, "mip").value)
    monkeypatch.setattr(shown["Search"], "finish", lambda _: None)
    relaxed = sn.solve(problem, "lp").bound
    assert 0.99 * relaxed <= sn.solve(problem, time_limit=None).bound <= relaxed + 1e-9


def test_typed(example):
    assert len(example("typed")["curve"]) == 2


def test_the_signatures_give_each_kind_its_class():
    text = re.sub(r"\s+", " ", (ROOT / "api/signatures.pyi").read_text(encoding="utf-8"))
    built_in = {k: t.__name__ for k, t in registry.kinds().items() if registry.is_built_in(t)}
    for function in ("read", "generate"):
        stated = re.findall(rf'def {function}\([^)]*Literal\["(.*?)"\][^)]*\) -> sn\.(\w+)', text)
        assert dict(stated) == built_in


def test_fractional_flow(example, capsys):
    shown = example("fractional_flow", "1")
    assert capsys.readouterr().out.splitlines() == [
        "two_commodities: {'whole': 1}",
        "one_commodity: {'whole': 1}",
        "dense_acyclic: {'whole': 1}",
        "the shrunk network: gap, LP 14.25, whole units 14.5",
    ]
    assert shown["examine"](shown["dense_acyclic"](158)) == (
        "gap",
        *map(pytest.approx, (40.75, 41)),
    )


def test_the_shrunk_network_has_its_gap_in_exact_arithmetic(example):
    """No solver: a first stage is priced with the best mean of two whole flows, for each demand.

    Such a mean is a flow, so a price is always attained. For a whole first stage it is also the
    least, because a minimum-cost flow within whole capacities can be whole.
    """
    tails, heads, cost = np.array(example("fractional_flow", run_name="example")["SHRUNK"]).T
    incidence = np.eye(6, dtype=int)[tails] - np.eye(6, dtype=int)[heads]
    whole = np.array(list(itertools.product((0, 1), repeat=len(cost))))
    flows = [whole[(whole @ incidence == [d, 0, 0, 0, 0, -d]).all(axis=1)] for d in (1, 2, 3)]
    doubled = [(some[:, None] + some).reshape(-1, len(cost)) for some in flows]

    def best(doubled_first_stages):
        now = doubled_first_stages[:, None]
        later = sum(((some - now).clip(min=0) @ cost).min(axis=1) for some in doubled)
        return Fraction(int((2 * doubled_first_stages @ cost + later).min()), 4)  # λp = ½

    assert best(2 * whole) == Fraction(29, 2)
    assert best(np.vstack(doubled)) == Fraction(57, 4)
