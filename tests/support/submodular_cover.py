"""Tiny covering problems, with optima by enumeration."""

import functools
import itertools

import numpy as np

import stochnet as sn
from support.set_functions import FORMS, random_function


@functools.cache
def random_cover(seed, *, graph):
    """Return a problem and its optimum. Seeds take turns at each form, and at a mix of them."""
    rng, scale = np.random.default_rng(seed), [1, 1e-6, 1e6, 1][seed % 4]
    pairs = list(itertools.combinations(range(5), 2))
    if graph:
        holders = {pairs[k]: pairs[k] for k in rng.permutation(10)[:8]}
    else:
        holders = {f"{e:03}": rng.permutation(5)[: rng.integers(2, 4)].tolist() for e in range(7)}
    sets = {i: [e for e in holders if i in holders[e]] for i in range(5)}
    forms = [*([form] for form in FORMS), FORMS][seed % (len(FORMS) + 1)]
    costs = {i: random_function(rng, sets[i], rng.choice(forms), scale) for i in sets}
    cost = functools.cache(lambda i, part: costs[i](part))
    optimum = min(
        sum(cost(i, tuple(e for e, j in zip(holders, owners, strict=True) if j == i)) for i in sets)
        for owners in itertools.product(*holders.values())
    )
    if graph:
        return sn.SubmodularVertexCover(list(holders), costs), optimum
    return sn.SubmodularSetCover(sets, costs), optimum
