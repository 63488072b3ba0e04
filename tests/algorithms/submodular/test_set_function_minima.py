import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.submodular.set_functions import least_ratio, minimise
from support.set_functions import FORMS, masks, random_function


def cases(form, count=9):
    for seed in range(count):
        rng, scale = np.random.default_rng(seed), [1, 1e-6, 1e6][seed % 3]
        n = int(rng.integers(1, 8))
        function, subsets = random_function(rng, range(n), form, scale), masks(n)
        values = np.array([function(np.flatnonzero(s).tolist()) for s in subsets])
        yield rng, scale, function.bind(range(n)), subsets, values


@pytest.mark.parametrize("form", FORMS)
def test_minimise_agrees_with_enumeration(form):
    for rng, scale, h, subsets, values in cases(form):
        weights = scale * rng.integers(-1, 7, len(h)) / 2
        found = minimise(h, weights)
        least = pytest.approx((values - subsets @ weights).min(), abs=1e-9 * scale)
        assert h.value(found.members) - weights @ found.members == least
        assert (found.value, found.bound) == (least, least)


@pytest.mark.parametrize("form", FORMS)
def test_least_ratio_agrees_with_enumeration(form):
    for rng, scale, h, subsets, values in cases(form):
        weights = rng.integers(0, 3, len(h)).astype(float)
        for paid in (None, h.subgradient(rng.random(len(h))) * rng.integers(0, 3, len(h)) / 2):
            left = values if paid is None else values - subsets @ paid
            heavy = subsets @ weights > 0
            least = np.min(left[heavy] / (subsets @ weights)[heavy], initial=np.inf)
            assert least_ratio(h, weights, paid).ratio == pytest.approx(least, abs=1e-9 * scale)


def test_the_minimum_norm_point_agrees_with_the_minimum_cut():
    rng = np.random.default_rng(0)
    function = sn.Coverage({i: rng.integers(0, 60, 3).tolist() for i in range(40)})
    weights = rng.uniform(0, 2.4, 40)
    by_cut = minimise(function.bind(range(40)), weights)
    by_norm = minimise(sn.SetFunction(function).bind(range(40)), weights)
    assert 0 < by_cut.members.sum() < 40
    assert (by_norm.value, by_norm.bound) == pytest.approx((by_cut.value, by_cut.value))
