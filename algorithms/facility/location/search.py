"""Branch and bound on the facilities, with Lagrangian bounds and local search."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.facility.location.choices import Choices, list_choices, restricted
from stochnet.algorithms.facility.location.lagrangian import Ascent, ascend
from stochnet.algorithms.facility.location.local_search import descend
from stochnet.core.arrays import Floats, Mask
from stochnet.core.run import Run
from stochnet.problems.facility.location import FacilityLocation

_TOLERANCE = 1e-8
_ROOT_ROUNDS = (100, 400, 1500)
_NODE_ROUNDS = 60
_ROUND_OVERHEAD = 500
_MOST_QUEUE_BYTES = 300e6


class _Node(NamedTuple):
    bound: float
    number: int
    is_free: Mask
    is_open: Mask
    prices: Floats


class Search:
    """Hands plans and bounds to `run`. Its kernels return early once ``stop[0]`` is set."""

    def __init__(self, problem: FacilityLocation, run: Run, stop: Mask) -> None:
        self._problem, self._run, self._stop = problem, run, stop
        sites = problem.sites
        self._choices, self._own = list_choices(sites.opening, sites.cost, stop)
        numbers = (sites.opening, self._choices.cost, self._choices.fallback)
        self._is_whole = all(np.array_equal(x, np.round(x)) for x in numbers)
        self._scale = np.maximum(sites.demand / (sites.demand.mean() or 1.0), 0.05)
        self.value, self.best = math.inf, np.zeros(len(sites.opening), dtype=np.bool_)
        self.nodes = self.work = 0
        self._queue: list[_Node] = []
        self._dive: list[_Node] = []

    @property
    def finished(self) -> bool:
        return bool(self._stop[0]) or self._run.finished

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound reaches this holds no plan worth finding."""
        slack = _TOLERANCE * self.value
        return self.value - (max(slack, 1 - slack) if self._is_whole else slack)

    def polish(self, is_open: Mask) -> None:
        """Improve a set of facilities by local search, and keep it if it is the best."""
        is_open = is_open.copy()
        if descend(self._choices, is_open, self._stop) < self.value * (1 - 1e-12):
            cheapest = self._problem.sites.cost[is_open].min(axis=0, initial=np.inf)
            is_open[self._own[cheapest > self._choices.fallback]] = True
            self.best, self.value = is_open, self._run.offer(self._problem.plan(is_open))

    def shake(self) -> None:
        """Search again from the best plan, with a few facilities closed and others opened."""
        rng, is_open = self._run.rng, self.best.copy()
        count = rng.integers(1, 5)
        is_open[rng.choice(np.flatnonzero(is_open), count)] = False
        is_open[rng.integers(len(is_open), size=count)] = True
        self.polish(is_open)

    def mix(self, usage: Floats) -> None:
        """Search again from the best plan, with a rounding of `usage` put in around one client."""
        rng, distance = self._run.rng, self._problem.sites.distance
        from_client = distance[:, rng.integers(distance.shape[1])]
        opened = np.sort(from_client[self.best])
        radius = opened[rng.integers(min(len(opened), 25))]
        self.polish(np.where(from_client <= radius, usage > rng.random(len(usage)), self.best))

    def solve_root(self) -> None:
        """Bound the whole problem in ever longer ascents, and round each one's usage."""
        prices = self._problem.sites.cost.min(axis=0)
        for rounds in _ROOT_ROUNDS:
            self._root = self._ascend(self._choices, prices, 0.0, rounds)
            prices = self._root.prices
            self._prove(self._root.bound)
            for _ in range(5):
                if self.finished:
                    return
                self.polish(self._root.usage > self._run.rng.random(len(self.best)))
                self.shake()
        everything = np.ones_like(self.best)
        self._queue = [_Node(self._root.bound, 0, everything, ~everything, prices)]

    def branch(self) -> None:
        """Settle or split the node of least bound; when memory is short, the newest node."""
        node = self._dive.pop() if self._dive else heapq.heappop(self._queue)
        node_bytes = node.prices.nbytes + 2 * node.is_free.nbytes + 500
        is_full = len(self._queue) * node_bytes > _MOST_QUEUE_BYTES
        for child in self._children(node) if node.bound < self.cutoff else ():
            if is_full:
                self._dive.append(child)
            else:
                heapq.heappush(self._queue, child)
        self._prove(min((n.bound for n in self._queue[:1] + self._dive), default=math.inf))

    def core(self) -> Mask:
        """Return the pairs that the best plan uses, or that a better one may use."""
        cost, root = self._problem.sites.cost, self._root
        extra = np.maximum(cost - root.prices, 0.0) + np.maximum(root.reduced, 0.0)[:, None]
        allowed = (root.bound + extra <= self.value) & (cost <= self._choices.fallback)
        server = self._problem.arrays(self._run.plan)[1]
        allowed[server, np.arange(len(server))] = True
        return allowed

    def _children(self, node: _Node) -> list[_Node]:
        self.nodes += 1
        choices, (_, _, is_free, is_open, prices) = self._choices, node
        while True:
            choices = restricted(choices, is_free, is_open)
            paid = choices.opening[is_open].sum()
            ascent = self._ascend(choices, prices, paid, _NODE_ROUNDS)
            bound, prices = paid + ascent.bound, ascent.prices
            if bound >= self.cutoff:
                return []
            is_settled = is_free & (bound + np.abs(ascent.reduced) >= self.cutoff)
            is_open, is_free = is_open | is_settled & (ascent.reduced < 0), is_free & ~is_settled
            if is_settled.sum() <= 0.3 * is_free.sum() or not is_free.any():
                break
        if not is_free.any() or self.nodes < 30 or self.nodes % 16 == 0:
            self.polish(is_open | is_free & (ascent.usage > self._run.rng.random(len(is_free))))
        if self.nodes % 32 == 0:
            self.shake()
        for _ in range(self._run.rng.poisson(min(self.best.sum() / 100, 4) ** 2)):
            self.mix(np.where(is_free, ascent.usage, is_open))  # a large plan improves part by part
        if not is_free.any():
            return []
        i = int(np.argmin(np.where(is_free, np.abs(ascent.usage - 0.6), np.inf)))
        is_free[i], with_it = False, is_open.copy()
        with_it[i] = True
        rise = ascent.reduced[i]
        return [
            _Node(max(node.bound, bound + max(-rise, 0)), 2 * self.nodes, is_free, is_open, prices),
            _Node(
                max(node.bound, bound + max(rise, 0)), 2 * self.nodes + 1, is_free, with_it, prices
            ),
        ]

    def _ascend(self, choices: Choices, prices: Floats, paid: float, rounds: int) -> Ascent:
        self.work += rounds * (len(prices) + len(self.best) + _ROUND_OVERHEAD)
        target, enough = self.value - paid, self.cutoff - paid
        return ascend(choices, prices, self._scale, target, enough, rounds, self._stop)

    def _prove(self, bound: float) -> None:
        """Record the least bound of what is left to search; the rest reached the cutoff."""
        bound = min(bound, self.cutoff)
        if self._is_whole:
            bound = math.ceil(bound - _TOLERANCE / 2 * self.value)
        self._run.prove(bound)
