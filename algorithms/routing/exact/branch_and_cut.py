"""Branch-and-cut for quota paths, orienteering and budget trees."""

import heapq
import itertools
import math
from contextlib import suppress
from typing import Any

import numpy as np

from stochnet.algorithms.routing.exact.branching import Pseudocosts
from stochnet.algorithms.routing.exact.cuts import forbidding, violated
from stochnet.algorithms.routing.exact.network import Linear, network_of, short_plans
from stochnet.algorithms.routing.exact.relaxation import CutLP
from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import InfeasibleError, PlanError
from stochnet.core.run import Run
from stochnet.core.watchdog import watchdog
from stochnet.models.solver.live import Point
from stochnet.problems.routing.places import row_blocks

_NEIGHBOURS = 5
_MOST_LINKS = 30_000
"""With more links left after the root, branching would hardly move the bound."""
_MOST_STORED = 2e8
"""The most limits on columns that open branches may hold."""
_ROOT_ROUNDS, _ROUNDS = 40, 2
"""Cutting stops when so many rounds together gain less than `_PROGRESS` of the gap."""
_PROGRESS = 0.02
_WHOLE = 1e-6


class BranchAndCut:
    """Bounds are in the LP's terms, in which less is better."""

    def __init__(self, problem: Linear, run: Run) -> None:
        self.run = run
        with watchdog(run):
            for plan in short_plans(problem):
                self._offer(plan)
            self.network = network_of(problem, np.inf if run.value is None else run.value)
            self.relaxation = CutLP(self.network, run)
        self._bound = -np.inf
        self._cheapest: tuple[Ints, Floats] = np.empty(0, dtype=np.int64), np.empty(0)
        """The links of least reduced cost at the best bound, and those costs."""

    @property
    def cutoff(self) -> float:
        """A branch whose bound is above this holds no plan that is better by a real margin."""
        relaxation, value = self.relaxation, self.run.value
        if value is None:
            return np.inf
        margin = max(1e-7 * value, (1 - 1e-6 * value - 1e-4) * relaxation.is_whole)
        return (value - relaxation.offset) / relaxation.unit - margin / abs(relaxation.unit)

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

    def branch(self) -> None:
        """Search the links that the root's reduced costs leave: best bound first, with dives."""
        relaxation = self.relaxation
        links, reduced = self._cheapest
        useful = links[self._bound + reduced.clip(0) <= self.cutoff]
        if self.run.finished or len(useful) > _MOST_LINKS:
            return
        relaxation.drop_links(~np.isin(relaxation.links, useful))
        relaxation.add_links(np.setdiff1d(useful, relaxation.links))
        lp, order = relaxation.lp, itertools.count()
        costs = Pseudocosts(lp, len(self.network))
        limits: Ints = np.array([lp.lower, lp.upper], dtype=np.int16)
        waiting: list[Any] = [(self._bound, next(order), limits, None)]
        undecided, diving = np.inf, None
        while (diving or waiting) and len(waiting) * limits.size < _MOST_STORED:
            bound, _, limits, step = diving or heapq.heappop(waiting)
            self._prove(min(bound, undecided, waiting[0][0] if waiting else np.inf))
            diving = None
            if self.run.finished:
                return
            if bound > self.cutoff:
                continue
            lp.set_limits(*limits)
            value = lp.solve(self.cutoff)
            if step is not None:
                column, is_up, distance = step
                costs.record(column, is_up, distance, min(value, self.cutoff) - bound)
            value, point = self._tighten(value)
            if point is None:
                undecided = min(undecided, value)
                continue
            limits = self._fixed(limits, point.reduced_cost, self.cutoff - value)
            lp.set_limits(*limits)
            column = costs.choose(point.x, value, self.cutoff)
            x, children = point.x[column], []
            for is_up, limit in ((False, math.floor(x)), (True, math.ceil(x))):
                own = limits.copy()
                own[1 - is_up, column] = limit
                children.append((value, -next(order), own, (column, is_up, abs(x - limit))))
            diving = children.pop(int(x % 1 > 0.5))
            heapq.heappush(waiting, children[0])
        if not (diving or waiting):
            self._prove(undecided)

    def _tighten(self, value: float) -> tuple[float, Point | None]:
        """Cut a branch. Return its bound (∞ if it is settled), and any point to branch on."""
        lp, history = self.relaxation.lp, []
        while value <= self.cutoff and value < np.inf:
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
                self.relaxation.add_cuts([forbidding(self.network, culprits)])
            value = lp.solve(self.cutoff)
        return np.inf, None

    def _cut(self, point: Point) -> bool:
        relaxation, n = self.relaxation, len(self.network)
        if cuts := violated(self.network, relaxation.links, point.x[n:], point.x[:n]):
            relaxation.drop_idle_cuts(point)
            relaxation.add_cuts(cuts)
        return bool(cuts)

    def _stalls(self, history: list[float], rounds: int) -> bool:
        gap = min(self.cutoff - history[-1], abs(history[-1]))
        return len(history) > rounds and history[-1] - history[-1 - rounds] <= _PROGRESS * gap

    def _price(self, duals: Floats) -> tuple[Ints, Floats]:
        """Return enough links to add a new one for each node, and to tell if too many are left."""
        most = max(len(self.relaxation.links) + len(self.network), _MOST_LINKS + 1)
        with watchdog(self.run):
            bound, links, reduced = self.relaxation.price(duals, most)
        if bound > self._bound:
            self._bound, self._cheapest = bound, (links, reduced)
            self._prove(bound)
        return links, reduced

    def _prove(self, bound: float) -> None:
        """Record that no plan that is better than the best so far lies below `bound`."""
        relaxation, run = self.relaxation, self.run
        if bound > self.cutoff or bound == np.inf:
            if run.value is None:
                raise InfeasibleError("no plan exists: no route meets all the requirements at once")
            run.prove(run.value)
            return
        amount = bound * relaxation.unit
        if relaxation.is_whole:
            room = 1e-5 + 1e-7 * abs(amount)
            amount = math.ceil(amount - room) if relaxation.unit > 0 else math.floor(amount + room)
        run.prove(amount + relaxation.offset)

    def _near_links(self, count: int) -> Ints:
        """Return the shortest links into and out of each node, and those of the best plan."""
        network, n = self.network, len(self.network)
        length, chosen = network.length, np.zeros((n, n), dtype=np.bool_)
        with watchdog(self.run):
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
