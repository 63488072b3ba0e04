import json
import math

import numpy as np
import pytest

import stochnet as sn
from stochnet.problems.submodular.set_functions import as_set_function
from support.set_functions import FORMS, masks, random_function

LABELS = ["007", 7, (1, 2), "x"]


def test_values_by_hand():
    assert sn.Additive({"a": 2, "b": 3})("abc") == 5
    assert sn.ConcaveOfWeight({"a": 7, "b": 9}, scale=2)("ab") == 8
    assert sn.ConcaveOfWeight(curve=[(0, 4), (2, 6)])("a") == 5
    assert sn.ConcaveOfWeight(curve=math.log1p)("ab") == pytest.approx(math.log(3))
    assert sn.AnyActive({"a": 0.5, "b": 0.2})("ab") == pytest.approx(0.6)
    assert sn.PairwiseReward({("a", "b"): 1, ("b", "c"): 2, ("a", "a"): 4})("a") == 5


@pytest.mark.parametrize("form", FORMS)
def test_bound_and_restricted_functions_agree_with_labels(form):
    function = random_function(np.random.default_rng(0), LABELS, form)
    h, order = function.bind(LABELS), np.array([3, 0, 2])
    for mask in masks(4):
        assert h.value(mask) == pytest.approx(function(LABELS[i] for i in np.flatnonzero(mask)))
    chain = [function(LABELS[i] for i in order[:k]) for k in range(4)]
    assert h.restricted(order).marginals(np.arange(3)) == pytest.approx(np.diff(chain))
    assert h.singletons() == pytest.approx([function([label]) for label in LABELS])


@pytest.mark.parametrize("form", FORMS[:-1])
def test_forms_survive_json(form):
    function = random_function(np.random.default_rng(0), LABELS, form)
    again = as_set_function(json.loads(json.dumps(function.to_json())))
    assert again.to_json() == function.to_json() and again(LABELS[1:]) == function(LABELS[1:])


@pytest.mark.parametrize("cost", [len, sn.ConcaveOfWeight(curve=math.sqrt)])
def test_a_callable_is_not_written(cost, tmp_path):
    problem = sn.SubmodularSetCover({"a": [1]}, cost)
    with pytest.raises(sn.InputError, match="cannot be written as JSON"):
        sn.write(problem, tmp_path / "problem.json")
    assert problem != sn.SubmodularSetCover({"a": [1]})


def test_calls_are_cached_and_counted():
    function = sn.SetFunction(len)
    function.bind("abc"), function.bind("cab")
    assert function.calls == 8


@pytest.mark.parametrize("n", [3, 40])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda s: len(s) ** 2, r"not submodular: \d+ adds \d+ to \{.*\}, but \d+ to the larger"),
        (lambda s: len(s) % 2, r"not monotone: it is 1 on \{.*\}, but 0 on the larger set"),
        (lambda s: len(s) + 1, "0 on the empty set"),
        (lambda s: 1 / len(s), r"fails on \{\}: ZeroDivisionError"),
        (lambda s: math.nan if s else 0, "finite"),
    ],
)
def test_a_bad_callable_is_refused(function, message, n):
    with pytest.raises(sn.InputError, match=message):
        sn.SetFunction(function).bind(range(n))


def test_a_fault_that_the_spot_check_missed_is_refused_when_met():
    h = sn.SetFunction(lambda s: 0 if s == set(range(20)) else len(s)).bind(range(40))
    with pytest.raises(sn.InputError, match="not monotone"):
        h.marginals(np.arange(40))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sn.Additive({"a": -1}), "weight of 'a' must not be negative"),
        (lambda: sn.Additive({"z": 1}).bind("ab", "client"), "unknown client 'z'"),
        (lambda: sn.AnyActive({"a": 50}), "probability of 'a' must be at most 1"),
        (lambda: sn.Coverage({"a": [1, 2]}, {1: 1}), "no weight is given for item 2"),
        (lambda: sn.ConcaveOfWeight(curve=2), "exponent"),
        (lambda: sn.ConcaveOfWeight(curve=[(1, 1), (2, 3)]), "steeper at 1"),
        (lambda: sn.ConcaveOfWeight(curve=lambda w: w * w).bind("ab"), "not concave"),
        (lambda: as_set_function({"form": "python"}), "unknown form"),
    ],
)
def test_bad_forms_are_refused(build, message):
    with pytest.raises(sn.InputError, match=message):
        build()
