"""Branch-and-cut for quota paths, orienteering and budget trees."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from stochnet.algorithms.engine.branch_and_bound import BranchAndBound
from stochnet.algorithms.engine.rounding import Rounding
from stochnet.algorithms.routing.exact.branching import Pseudocosts
from stochnet.algorithms.routing.exact.cuts import no_good, separate
from stochnet.algorithms.routing.exact.network import Linear, network_of, short_plans
from stochnet.algorithms.routing.exact.relaxation import CutLP
from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import InfeasibleError, PlanError
from stochnet.core.run import Run
from stochnet.models.solver.live import Point
from stochnet.problems.routing.places import row_blocks

_NEIGHBOURS = 5
_MOST_LINKS = 30_000
"""With more links left after the root, branching would hardly move the bound."""
_MOST_STORED = 2e8
"""Once the open nodes hold so many limits on columns, the search goes depth first."""
_ROOT_ROUNDS, _ROUNDS = 40, 2
"""Cutting stops when so many rounds together gain less than `_PROGRESS` of the gap."""
_PROGRESS = 0.02
_WHOLE = 1e-6


class _Node(NamedTuple):
    limits: Ints
    """The lower and the upper limit of each column."""
    origin: tuple[int, bool, float] | None = None
    """The column last branched on, whether upwards, and how far that moved it."""


class BranchAndCut:
    """Bounds are in the LP's units, where less is better. The tree's are `_scale` times those."""

    def __init__(self, problem: Linear, run: Run) -> None:
        self.run = run
        for plan in short_plans(problem):
            run.check()
            self._offer(plan)
        self.network = network_of(problem, np.inf if run.value is None else run.value)
        self.relaxation = CutLP(self.network, run)
        self._sign, self._scale = np.sign(self.relaxation.unit), abs(self.relaxation.unit)
        self._rounding = Rounding(float(self.relaxation.is_whole), error=1e-7)
        self._bound = -np.inf
        self._cheapest: tuple[Ints, Floats] = np.empty(0, dtype=np.int64), np.empty(0)
        """The links of least reduced cost at the best bound, and those costs."""

    @property
    def incumbent(self) -> float:
        value = self.run.value
        return np.inf if value is None else self._sign * (value - self.relaxation.offset)

    @property
    def cutoff(self) -> float:
        return self._rounding.cutoff(self.incumbent) / self._scale

    def solve(self) -> None:
        """Bound the root, and search the links that its reduced costs leave."""
        self.bound_root()
        relaxation, (links, reduced) = self.relaxation, self._cheapest
        useful = links[self._bound + reduced.clip(0) <= self.cutoff]
        if self.run.finished or len(useful) > _MOST_LINKS:
            return
        relaxation.drop_links(~np.isin(relaxation.links, useful))
        relaxation.add_links(np.setdiff1d(useful, relaxation.links))
        self._pseudocosts = Pseudocosts(relaxation.lp, len(self.network))
        root = _Node(np.array([relaxation.lp.lower, relaxation.lp.upper], dtype=np.int16))
        bound, most = self._bound * self._scale, _MOST_STORED / root.limits.size
        self._tree = BranchAndBound(self, root, bound, self._rounding, "plunge", most)
        while not (self._tree.done or self.run.finished):
            self._tree.step()
            self._prove(self._tree.bound)

    def bound_root(self) -> None:
        """Alternate cutting and pricing. Every round proves a bound."""
        relaxation, history = self.relaxation, []
        self._price(np.zeros(1 + len(self.network) * (2 - self.network.undirected)))
        neighbours = _NEIGHBOURS
        relaxation.add_links(self._near_links(neighbours))
        while not self.run.finished:
            value = relaxation.lp.solve()
            if value == np.inf:
                if neighbours >= len(self.network):
                    self._prove(np.inf)
                    return
                neighbours *= 4
                relaxation.add_links(np.setdiff1d(self._near_links(neighbours), relaxation.links))
                continue
            point = relaxation.lp.point()
            links, reduced = self._price(point.duals)
            new = links[(reduced < -1e-7) & ~np.isin(links, relaxation.links)]
            history.append(self._bound)
            if not len(new) and self._stalls(history, _ROOT_ROUNDS):
                return
            if not self._cut(point) and not len(new):
                if self._is_whole(point.x):
                    self._offer(self.network.decode(self._chosen(point.x))[0])
                return
            relaxation.add_links(new[: len(self.network)])

    def branch(self, node: _Node, bound: float) -> list[tuple[float, _Node]]:
        lp = self.relaxation.lp
        lp.set_limits(*node.limits)
        value = lp.solve(self.cutoff)
        if node.origin is not None:
            self._pseudocosts.record(*node.origin, min(value, self.cutoff) - bound / self._scale)
        value, point = self._tighten(value)
        self._tree.raise_current(value * self._scale)
        if point is None:
            self._tree.give_up()  # which costs nothing if the node is settled, as its bound is ∞
            return []
        limits = self._fixed(node.limits, point.reduced_cost, self.cutoff - value)
        lp.set_limits(*limits)
        column = self._pseudocosts.choose(point.x, value, self.cutoff)
        x, children = float(point.x[column]), []
        for is_up in (False, True) if x % 1 > 0.5 else (True, False):
            own = limits.copy()
            own[1 - is_up, column] = limit = math.ceil(x) if is_up else math.floor(x)
            children.append((value * self._scale, _Node(own, (column, is_up, abs(x - limit)))))
        return children

    def _tighten(self, value: float) -> tuple[float, Point | None]:
        """Cut at a node. Return its bound (∞ if it is settled), and any point to branch on."""
        lp, history = self.relaxation.lp, []
        while value < self.cutoff:
            point = lp.point()
            history.append(value)
            is_whole = self._is_whole(point.x)
            if (not is_whole and self._stalls(history, _ROUNDS)) or not self._cut(point):
                if not is_whole:
                    return value, point
                plan, culprits = self.network.decode(self._chosen(point.x))
                if self._offer(plan):
                    break
                if not culprits:
                    return value, None
                self.relaxation.add_cuts([no_good(self.network, culprits)])
            value = lp.solve(self.cutoff)
        return np.inf, None

    def _cut(self, point: Point) -> bool:
        relaxation, n = self.relaxation, len(self.network)
        if cuts := separate(self.network, relaxation.links, point.x[n:], point.x[:n]):
            relaxation.drop_idle_cuts(point)
            relaxation.add_cuts(cuts)
        return bool(cuts)

    def _stalls(self, history: list[float], rounds: int) -> bool:
        gap = min(self.cutoff - history[-1], abs(history[-1]))
        return len(history) > rounds and history[-1] - history[-1 - rounds] <= _PROGRESS * gap

    def _price(self, duals: Floats) -> tuple[Ints, Floats]:
        """Return enough links to add a new one for each node, and to tell if too many are left."""
        most = max(len(self.relaxation.links) + len(self.network), _MOST_LINKS + 1)
        bound, links, reduced = self.relaxation.price(duals, most)
        if bound > self._bound:
            self._bound, self._cheapest = bound, (links, reduced)
            self._prove(bound * self._scale)
        return links, reduced

    def _prove(self, bound: float) -> None:
        """Record that no plan that beats the incumbent lies below `bound`, in the tree's units."""
        if bound < self._rounding.cutoff(self.incumbent):
            self.run.prove(self.relaxation.offset + self._sign * self._rounding.up(bound))
        elif self.run.value is None:
            raise InfeasibleError("no plan exists: no route meets all the requirements at once")
        else:
            self.run.prove(self.run.value)

    def _near_links(self, count: int) -> Ints:
        """Return the shortest links into and out of each node, and those of the best plan."""
        network, n = self.network, len(self.network)
        length, chosen = network.length, np.zeros((n, n), dtype=np.bool_)
        for rows in row_blocks(n):
            out_of, into = length[rows], length[:, rows].T
            if network.undirected:
                out_of = into = np.minimum(out_of, into)
            for table, marks in ((out_of, chosen[rows]), (into, chosen.T[rows])):
                near = np.argpartition(table, min(count, n - 1))[:, : count + 1]
                np.put_along_axis(marks, near, True, axis=1)
        chosen[:, len(network.problem.labels) :] = True
        if self.run.plan is not None:
            chosen.flat[network.links_of(self.run.plan)] = True
        return np.flatnonzero(chosen & np.isfinite(network.length))

    def _chosen(self, x: Floats) -> list[int]:
        uses = np.round(x[len(self.network) :]).astype(np.int64)
        return np.repeat(self.relaxation.links, uses).tolist()

    def _offer(self, plan: Any) -> bool:
        with suppress(PlanError):
            if plan is not None:
                self.run.offer(plan)
                return True
        return False

    @staticmethod
    def _is_whole(x: Floats) -> bool:
        return bool(np.abs(x - np.round(x)).max() <= _WHOLE)

    @staticmethod
    def _fixed(limits: Ints, reduced: Floats, room: float) -> Ints:
        """Fix the columns that cannot leave their limit without using up the gap."""
        lower, upper = limits
        room += 1e-6
        return np.array(
            [np.where(reduced < -room, upper, lower), np.where(reduced > room, lower, upper)]
        )
