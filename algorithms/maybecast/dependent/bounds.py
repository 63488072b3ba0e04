"""A lower bound from maybecast with independent clients.

Call a client awake if the branches above its own are on. An edge's chance of use is submodular in
the set of those awake, so it is least if they wake up in step: all whose chance of that exceeds one
uniform threshold. For each threshold the clients that are awake are independent.
"""

import numpy as np

from stochnet.algorithms.maybecast.independent.dual_ascent import ascent_bound
from stochnet.core.arrays import Floats
from stochnet.core.run import Run
from stochnet.problems.maybecast.dependent import DependentMaybecast
from stochnet.problems.maybecast.independent import Maybecast

_FEWEST, _MOST, _NODES_IN_ALL = 3, 16, 60_000
"""Each threshold costs one ascent over the graph, so a large graph gets fewer."""
_OVERLAP, _GROWTH = 4.0, 2.0


def threshold_bound(problem: DependentMaybecast, run: Run, effort: int = 1) -> float:
    """Return a bound, the weaker if `run` expires first. More `effort` gives a better one."""
    tree = problem.distribution
    reach = tree.chance.copy()
    for branch in range(1, len(reach)):
        reach[branch] *= reach[tree.parent[branch]]
    awake, own = reach[tree.parent[tree.leaves]], tree.chance[tree.leaves]
    count = min(max(_NODES_IN_ALL // len(problem.network.nodes), _FEWEST), _MOST)
    bound, below = 0.0, 0.0
    for threshold in _thresholds(awake, own, effort * count):
        if run.expired:
            break
        chances = np.where(awake >= threshold, own, 0.0)
        clients = [(v, p) for v, p in zip(problem.client_nodes, chances.tolist(), strict=True) if p]
        independent = Maybecast(problem.network, problem.root, clients)
        bound += (threshold - below) * ascent_bound(independent, run, effort * _OVERLAP, _GROWTH)
        below = threshold
    return bound


def _thresholds(awake: Floats, own: Floats, count: int) -> list[float]:
    """Choose steps greedily, so that they cover most of the area under the expected load."""
    levels, level = np.unique(awake, return_inverse=True)
    load = np.cumsum(np.bincount(level, own)[::-1])[::-1]
    chosen = np.zeros(0, np.int64)
    for _ in range(min(count, len(levels))):
        gap = np.searchsorted(chosen, np.arange(len(levels)))
        width = levels - np.append(0.0, levels[chosen])[gap]
        height = load - np.append(load[chosen], 0.0)[gap]
        chosen = np.union1d(chosen, [np.argmax(width * height)])
    return [threshold for threshold in levels[chosen].tolist() if threshold > 0]
