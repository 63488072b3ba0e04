"""Short paths between two nodes, for every prize at once (Minkoff 2003, §2.3)."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stochnet.algorithms.routing.published.k_tree import Trees, grafts, k_trees
from stochnet.core.arrays import Floats, Ints
from stochnet.core.run import Run

MIN_COST_FACTOR = 3.5
"""docs/kinds/routing/README.md has the argument."""


class Front(NamedTuple):
    """Paths of which none is both as short and as rich as another, by rising prize and length."""

    prize: Floats
    length: Floats
    paths: NDArray[np.object_]
    """Tuples of nodes, in an array because unscaled prizes can make a front very long."""


def boxed(paths: Iterable[tuple[int, ...]]) -> NDArray[np.object_]:
    return np.fromiter(paths, dtype=object)


def undominated(prize: Floats, length: Floats) -> Ints:
    order = np.lexsort((length, -prize))
    shortest = np.minimum.accumulate(np.append(np.inf, length[order]))
    return order[length[order] < shortest[:-1]][::-1]


def merged(fronts: Sequence[Front]) -> Front:
    prize, length, paths = map(np.concatenate, zip(*fronts, strict=True))
    kept = undominated(prize, length)
    return Front(prize[kept], length[kept], paths[kept])


class Paths:
    """Trees grow on symmetric, finite lengths; paths are measured by `travel` as it is."""

    def __init__(self, travel: Floats, prize: Floats, run: Run) -> None:
        self.travel, self.prize, self.run = travel, prize, run

    def trees(self, x: int, y: int, stops: Ints) -> tuple[Trees, Ints, Floats]:
        """Return the k-trees from x to y, the nodes that they number, and their distances."""
        self.run.check()
        nodes = np.concatenate(([x, y], stops))
        travel = self.travel[nodes[:, None], nodes]
        distance = (travel + travel.T) / 2
        if distance.max() == np.inf:
            far = 2 * len(nodes) * (travel[np.isfinite(travel)].max() or 1.0)
            np.minimum(distance, far, out=distance)
        return k_trees(distance, self.prize[nodes]), nodes, distance

    def candidates(self, x: int, y: int, stops: Ints, needed: Sequence[int] = ()) -> Ints:
        """Return rows that hold, for every prize, a path within the factor of the shortest."""
        return np.concatenate(list(self._by_reach(x, y, stops, needed)))

    def front(self, rows: Ints) -> Front:
        """Measure rows of nodes. A node repeats only next to itself, or as the last of a tour."""
        moves = rows[:, 1:] != rows[:, :-1]
        prize = self.prize[rows[:, 0]] + (self.prize[rows[:, 1:]] * moves).sum(axis=1)
        length = self.travel[rows[:, :-1], rows[:, 1:]].sum(axis=1)
        kept = undominated(prize, length)
        paths = boxed(tuple(dict.fromkeys(row)) for row in rows[kept].tolist())
        return Front(prize[kept], length[kept], paths)

    def _by_reach(self, x: int, y: int, stops: Ints, needed: Sequence[int]) -> Iterator[Ints]:
        """Guess the stop of the longest detour, so that a graft is never too far away."""
        detour = sum(self.travel[end, stops] + self.travel[stops, end] for end in (x, y))
        stops = stops[np.argsort(detour, kind="stable")]
        fewest = max((at for at, v in enumerate(stops.tolist(), 1) if v in needed), default=0)
        for count in range(fewest, len(stops) + 1):
            trees, nodes, distance = self.trees(x, y, stops[:count])
            paths = np.concatenate([trees.walks, grafts(distance, trees.walks)])
            rows = np.full((len(paths), len(stops) + 2), y)
            rows[:, : count + 2] = nodes[paths]
            yield rows
