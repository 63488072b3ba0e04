"""What holds for every kind. STOCHNET_SEEDS=50 tries more instances than CI has time for."""

import functools
import json
import math
import os
import pickle

import highspy
import pytest

import stochnet as sn
from stochnet.core import registry
from support.kinds import Form, all_cases

CASES = all_cases()
AWKWARD = Form(awkward=True)
SEEDS = range(int(os.environ.get("STOCHNET_SEEDS", 1)))
SLACK = 1 + 1e-6

pytestmark = [pytest.mark.parametrize("seed", SEEDS), pytest.mark.parametrize("name", CASES)]


def made(name, seed, form=AWKWARD):
    return CASES[name].make(seed, form)


@functools.cache
def optimum(name, seed):
    result = sn.solve(made(name, seed, Form()), "mip")
    assert result.status == "optimal" and result.value > 0
    return result.value


@functools.cache
def best(name, seed):
    return sn.solve(made(name, seed))


def test_writing_and_reading_change_nothing(name, seed, tmp_path):
    problem, result = made(name, seed), best(name, seed)
    assert problem.kind == name.split()[0]
    sn.write(problem, tmp_path / "instance.json")
    sn.write(result, tmp_path / "plan.json")
    again = sn.read(tmp_path / "instance.json")
    assert again == problem and again.to_json() == problem.to_json()
    assert sn.read_plan(tmp_path / "plan.json", again) == result.plan
    assert again.evaluate(result.plan) == result.value


def test_labels_and_order_do_not_matter(name, seed):
    assert best(name, seed).status == "optimal"
    assert best(name, seed).value == pytest.approx(optimum(name, seed), rel=1e-6)


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_optimum_scales_with_the_costs(name, seed, scale):
    for method in ("mip", "auto"):
        result = sn.solve(made(name, seed, Form(scale=scale)), method)
        assert result.status == "optimal"
        unit = 1 if name == "preplan-bin-packing" else scale  # it counts bins, of any size
        assert result.value / unit == pytest.approx(optimum(name, seed), rel=1e-6)


def test_every_methods_bound_and_value_enclose_the_optimum(name, seed):
    """On a copy by pickle, as a worker gets it."""
    problem, answered = pickle.loads(pickle.dumps(made(name, seed))), []
    for method in registry.methods(type(problem)).keys() - {"mip", "auto"}:
        try:
            result = sn.solve(problem, method, seed=seed)
        except sn.UnsuitedError:
            continue
        answered.append(result.has_plan)
        assert "disproved_bound" not in result.details, method

        def ratio(figure):
            pair = (figure, optimum(name, seed))
            above, below = pair if problem.sense == "min" else reversed(pair)
            return above / below if below else math.inf

        assert result.bound is None or ratio(result.bound) <= SLACK, method
        if result.value is not None and result.stderr is None:
            assert ratio(result.value) * SLACK >= 1, method
            if result.guarantee is not None and not result.randomized:
                assert ratio(result.value) <= result.guarantee * SLACK, method
    assert any(answered)


def test_cbc_agrees_with_highs(name, seed):
    result = sn.solve(made(name, seed), "mip", solver="cbc")
    assert result.status == "optimal"
    assert result.value == pytest.approx(optimum(name, seed), rel=1e-6)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_model_has_the_same_optimum(name, seed, suffix, tmp_path):
    sn.export(made(name, seed), path := tmp_path / f"model.{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-9)
    highs.readModel(str(path))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    sign = -1 if suffix == "mps" and made(name, seed).sense == "max" else 1
    assert sign * highs.getObjectiveValue() == pytest.approx(optimum(name, seed), rel=1e-6)
    assert "script" not in path.read_text(encoding="ascii")


def test_a_damaged_plan_is_rejected(name, seed):
    problem, text = made(name, seed), json.dumps(best(name, seed).to_json()["plan"])
    plan = json.loads(text)
    damaged = list(CASES[name].damage(problem, json.loads(text)))
    assert damaged
    damaged += [None, [], {}, plan | {"extra": 1}]
    damaged += [plan | {key: junk} for key in plan for junk in ("junk", -1, [[[["junk"]]]])]
    for one in damaged:
        with pytest.raises(sn.PlanError):
            problem.evaluate(one)
            pytest.fail(f"accepted {one}")
