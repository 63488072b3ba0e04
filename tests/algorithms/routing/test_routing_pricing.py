"""Pricing keeps a few links, and never a matrix of reduced costs."""

import tracemalloc

import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.routing.exact.branch_and_cut import BranchAndCut
from stochnet.algorithms.routing.exact.cheapest import Cheapest
from stochnet.core.run import Run
from support.reference import data_file


@pytest.mark.parametrize("most", [1, 7, 500])
def test_the_cheapest_entries_are_those_of_a_stable_sort(most):
    values = np.random.default_rng(most).choice([-2.0, 0.0, 1.0, 3.0, np.inf], 300)
    cheapest = Cheapest(most)
    for start in range(0, 300, 16):
        cheapest.add(start, values[start : start + 16])
    order = np.argsort(values, kind="stable")[: min(most, np.isfinite(values).sum())]
    indices, found = cheapest.in_order()
    assert (indices.tolist(), found.tolist()) == (order.tolist(), values[order].tolist())


def test_the_bounding_lp_holds_one_more_matrix():
    points = np.random.default_rng(0).random((2000, 2)).tolist()
    problem = sn.Orienteering.from_points(points, 1, 15, start=0, tour=True)
    tracemalloc.start()
    try:
        relaxation = BranchAndCut(problem, Run(problem)).relaxation
        relaxation.price(np.full(2001, -1.0), 1000)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.5 * problem.distance.nbytes


def test_the_largest_oplib_file_is_read():
    assert len(sn.read(data_file("oplib-large/pla7397-gen2-50.oplib")).labels) == 7397
