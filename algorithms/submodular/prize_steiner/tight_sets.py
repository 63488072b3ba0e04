"""Moat growth under a submodular penalty h.

The moats within any set T may sum to at most h(T). When they do, T is tight and its nodes stop; a
cluster grows while it has a node that has not. A union of tight sets is tight, so the search for
the next one may treat the stopped nodes as paid for.
"""

import numpy as np
from scipy import sparse

from stochnet.algorithms.submodular.prize_steiner.moats import Moats, grow_moats
from stochnet.algorithms.submodular.prize_steiner.unions import most_violated, on_unions
from stochnet.core.arrays import Floats, Mask
from stochnet.core.errors import TooLargeError
from stochnet.core.graphs.arrays import Graph
from stochnet.core.stopping import checkpoint
from stochnet.problems.submodular.set_functions import Indexed

_ROUNDING = 1e-10
_MOST_MEMBERS = 20_000_000
"""Of all moats together. Moats that take in one node at a time have quadratically many."""


def grow_until_tight(
    graph: Graph, cost: Floats, h: Indexed, root: int, paid: Mask
) -> tuple[Moats, Mask]:
    """Grow moats under the penalty h(· ∪ paid) − h(paid); return them, and the stopped nodes.

    Each round lets the other nodes grow on unchecked, and then finds the first set to be tight.
    """
    stopped, excess = paid.copy(), 0.0
    stop_time = np.where(paid, 0.0, 2 * h.value(np.ones_like(paid)))
    while True:
        checkpoint()
        moats = grow_moats(graph, cost, stop_time, root, pooled=False)
        tight, time, violation = _first_tight_set(h, moats, stopped)
        excess += violation
        if not tight.any():
            return moats._replace(dual=max(moats.dual - excess, 0.0)), stopped
        stopped |= tight
        stop_time[tight] = time


def _first_tight_set(h: Indexed, moats: Moats, stopped: Mask) -> tuple[Mask, float, float]:
    """Return the set, if any, its time, and by how much rounding may violate a set by then.

    This is Newton's method: go back to when the most violated set was just tight, until none is.
    """
    groups, born, width = _groups(moats, stopped)
    unions = on_unions(h, groups, stopped)
    tight, time = np.zeros_like(stopped), np.inf
    while True:
        checkpoint()
        grown = np.clip(time - born, 0.0, width)
        chosen, value, bound = most_violated(unions, grown)
        if value >= -_ROUNDING * grown[chosen].sum():
            return tight, time, -bound
        earlier = _time_of_sum(born[chosen], width[chosen], unions.value(chosen))
        if earlier >= time:
            return tight, time, -bound
        tight, time = chosen @ groups > 0, earlier


def _groups(moats: Moats, stopped: Mask) -> tuple[sparse.csr_array, Floats, Floats]:
    """Return the clusters' distinct sets of growing nodes, with when and how long each grows."""
    inside = {v: [v] for v in np.flatnonzero(~stopped).tolist()}
    spans: dict[tuple[int, int], list[float]] = {}
    rows: list[list[int]] = []
    members = 0
    clusters = zip(moats.parent.tolist(), moats.born.tolist(), moats.ended.tolist(), strict=True)
    for cluster, (parent, born, ended) in enumerate(clusters):
        if (nodes := inside.pop(cluster, None)) is None:
            continue
        if ended > born:
            name = min(nodes), len(nodes)  # enough to tell nested sets apart
            if name not in spans:
                checkpoint()
                rows.append(nodes)
                if (members := members + len(nodes)) > _MOST_MEMBERS:
                    raise TooLargeError(
                        f"the nested moats would list more than {_MOST_MEMBERS:,} nodes; "
                        "the method auto can do without them"
                    )
            spans.setdefault(name, [born, 0.0])[1] += ended - born
        if parent >= 0:
            inside[parent] = inside[parent] + nodes if parent in inside else nodes
    columns = np.array([v for row in rows for v in row], dtype=np.int64)
    entries = np.ones(len(columns)), columns, np.cumsum([0, *map(len, rows)])
    times = np.array(list(spans.values())).reshape(-1, 2)
    return sparse.csr_array(entries, shape=(len(rows), len(stopped))), times[:, 0], times[:, 1]


def _time_of_sum(born: Floats, width: Floats, amount: float) -> float:
    """Return the last time at which these moats sum to no more than `amount`."""
    times = np.concatenate((born, born + width))
    order = np.argsort(times, kind="stable")
    times, rate = times[order], np.cumsum(np.where(order < len(born), 1, -1))[:-1]
    sums = np.append(0.0, np.cumsum(rate * np.diff(times)))
    last = int(np.searchsorted(sums, amount, side="right")) - 1
    return float(times[last] + ((amount - sums[last]) / rate[last] if last < len(rate) else 0.0))
