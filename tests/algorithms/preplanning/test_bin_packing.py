import itertools
from fractions import Fraction

import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.preplanning.bin_packing import bounds
from stochnet.problems.preplanning.bin_packing import RULES
from stochnet.problems.preplanning.bin_packing.packing import bin_counts, bins_of
from support import bin_packing as slow
from support.reference import data_file

FILE = "2\n first\n 0.3 3 2\n0.1\n0.2\n0.3\n second\n 10 1 1\n7\n"


@pytest.mark.parametrize("seed", range(20))
def test_packing_rules_against_slow_ones(seed):
    rng = np.random.default_rng(seed)
    rows = -np.sort(-rng.integers(1, 20 + 4 * seed, (3, 40)) * (rng.random((3, 40)) < 0.8))
    for rule in RULES:
        for row, count in zip(rows, bin_counts(rule, rows, 100), strict=True):
            sizes, bins = row[row > 0].tolist(), bins_of(rule, row, 100)
            assert sorted(itertools.chain(*bins), reverse=True) == sizes
            assert len(bins) == count >= bounds.fewest_bins(row[None], 100)[0]
            assert max(map(sum, bins)) <= 100
            if "fit" in rule:
                assert sorted(map(sum, bins)) == slow.fit_decreasing(
                    sizes, 100, best="best" in rule
                )


@pytest.mark.parametrize("seed", range(8))
def test_against_enumeration(seed):
    sizes, chances, room, inflation = case = slow.case(seed)
    problem = sn.PreplanBinPacking(sizes, inflation, capacity=room, probability=chances)
    optimum = slow.optimum(*case)
    exact = [sn.solve(problem), sn.solve(problem, "mip", solver="highs" if seed > 1 else "cbc")]
    assert [(r.status, r.value) for r in exact] == [("optimal", pytest.approx(optimum))] * 2
    assert bounds.convolution_bound(problem.items, inflation) <= optimum + 1e-9
    published = sn.solve(problem, "sampled-threshold", epsilon=0.2)
    assert optimum - 1e-9 <= published.value <= published.guarantee * optimum


def test_the_model_packs_what_first_fit_cannot():
    """4 + 3 + 3 twice; first fit puts the fours together."""
    problem = sn.PreplanBinPacking([4, 4, 3, 3, 3, 3], 2, capacity=10)
    published = sn.solve(problem, "sampled-threshold", epsilon=0.5)
    exact = sn.solve(problem, "mip", warm_start=published)
    assert (published.value, exact.value) == (3, 2)
    assert exact.plan.packings == (((4, 3, 3), (4, 3, 3)),)


def test_the_sample_size_is_the_theorems():
    result = sn.solve(sn.PreplanBinPacking([0.5], 5, probability=0.3), "sampled-threshold")
    assert (result.details["samples"], result.plan.bins) == (30987, 1)
    assert result.guarantee == pytest.approx(1.5 * 1.05 / 0.95)


def test_a_sampled_value_meets_the_binomial_one():
    """Each item needs its own bin, so the certain bound is the optimum."""
    result = sn.solve(sn.PreplanBinPacking([0.6] * 30, 4, probability=0.5))
    assert (result.status, result.plan.bins) == ("feasible", 17)
    assert abs(result.value - result.bound) < 4 * result.stderr < 0.4


def test_a_function_gives_the_items():
    problem = sn.PreplanBinPacking(lambda rng: [0.1, 0.2] * rng.integers(0, 4), 3, capacity=0.3)
    result = sn.solve(problem, "saa", samples=60)
    assert (result.plan.bins, result.bound) == (2, None)
    assert abs(result.value - 2.75) < 4 * result.stderr
    with pytest.raises(sn.TooLargeError, match="saa"):
        sn.solve(problem, "mip")


@pytest.mark.parametrize("items", [[], [0], [Fraction(1, 3)] * 3, [{0.5: 0.5, 0.25: 0.5}, 0.5]])
def test_awkward_items(items, tmp_path):
    problem = sn.PreplanBinPacking(items, 2)
    sn.write(problem, tmp_path / "problem.json")
    assert sn.read(tmp_path / "problem.json") == problem
    table = sn.compare(problem, ["mip", "auto", "saa", "expected-volume"])
    assert {result.value for result in table} == {int(any(items))}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"items": [0.5, 1.5]}, "item 2: an item of size 1.5 exceeds the capacity 1"),
        ({"items": [-1]}, "item 1: the size must not be negative"),
        ({"items": [1], "probability": 2}, "at most 1"),
        ({"items": [1], "probability": [1, 1]}, "2 probabilities are given for 1"),
        ({"items": [1], "capacity": 0}, "capacity must be positive"),
        ({"items": lambda rng: [float("nan")]}, "sampling function: a size must be a finite"),
        ({"scenarios": [(0.5, [1])]}, "sum to 0.5"),
        ({}, "either items or scenarios"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(sn.InputError, match=message):
        sn.solve(sn.PreplanBinPacking(inflation=2, **arguments))


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"bins": 1.5}, "whole number"),
        ({"bins": 1, "rule": "next-fit"}, "unknown rule"),
        ({"bins": 1, "packings": [[[6, 5]]]}, "packing 1: the bin .* holds more than 10"),
        ({"bins": 1, "packings": [[[5.4, 5]]]}, "no item has the size 5.4"),
    ],
)
def test_bad_plans(plan, message):
    with pytest.raises(sn.PlanError, match=message):
        sn.PreplanBinPacking([6, 5], 2, capacity=10).evaluate(plan)


def test_files(tmp_path):
    (path := tmp_path / "bins.txt").write_text(FILE)
    assert sn.solve(sn.read(path, instance="first", inflation=2)).value == 2
    assert sn.read(path, instance=2, inflation=2).capacity == 10
    for text, flags, message in [
        (FILE, {}, "2 instances; choose with --instance"),
        (FILE, {"instance": 1}, "add --inflation"),
        (FILE, {"instance": "frist"}, "did you mean 'first'"),
        (FILE.replace("0.2", "0.4"), {}, "line 5: the size 0.4 exceeds"),
        (FILE[:-2], {}, "ends before item 1 of second"),
    ]:
        path.write_text(text)
        with pytest.raises(sn.InputError, match=message):
            sn.read(path, **flags)


def test_a_reference_file_gives_its_optimum():
    result = sn.solve(sn.read(data_file("binpacking/binpack1.txt"), instance=1, inflation=2))
    assert (result.status, result.value) == ("optimal", 48)


def test_auto_does_not_complain_of_replications_that_only_give_bounds():
    result = sn.solve(sn.PreplanBinPacking([0.3] * 40, 2, probability=0.5))
    assert result.plan is not None and not any("no replication" in note for note in result.notes)
