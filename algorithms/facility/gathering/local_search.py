"""Building and improving assignments that meet the lower bounds in full."""

import numpy as np

from stochnet.algorithms.facility.gathering.published import close_short
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.run import Run
from stochnet.core.stopping import GRACE_SECONDS
from stochnet.problems.distances import nearest
from stochnet.problems.facility.gathering import ENOUGH, Gathering

_NEEDED = (1 + ENOUGH) / 2
"""Stricter than the evaluator, so that rounding in running sums cannot matter."""


class LocalSearch:
    """Turns sets of facilities into plans, which it offers to `run`."""

    def __init__(self, problem: Gathering, run: Run) -> None:
        self._problem, self._run, self._sites = problem, run, problem.sites
        self._cost = np.array(problem.sites.cost)
        self._demand = np.array(problem.sites.demand)
        self._lower = _NEEDED * problem.lower_bounds

    def start_from(self, is_open: Mask, least_part: float) -> None:
        """Close the facilities with less than `least_part` of their bound; fill the rest."""
        distance, demand = self._sites.distance, self._demand
        is_open = is_open & self._problem.usable
        is_apart = nearest(distance, is_open) < 0
        is_open[nearest(distance[:, is_apart], self._problem.usable)] = True
        with self._run.enforced(GRACE_SECONDS):
            server = close_short(distance, demand, least_part * self._lower, is_open)
        while (short := self._fill(server)) is not None:
            is_open, clients = np.isin(np.arange(len(is_open)), server), server == short
            is_open[short] = False
            server[clients] = nearest(distance[:, clients], is_open)
            if (server < 0).any() or self._run.expired:
                return
        self._run.offer(self._problem.plan(server))
        if not self._run.expired:
            self.improve(server)

    def improve(self, server: Ints) -> None:
        """Move and exchange clients, and hand over whole groups, until none helps."""
        data, run = (self._cost, self._demand, self._lower), self._run
        while not run.expired and (_exchange(*data, server, run.stop) or self._regroup(server)):
            pass
        self._run.offer(self._problem.plan(server))

    def _fill(self, server: Ints) -> int | None:
        """Bring short facilities the spare demand that is cheapest; return one that stays short.

        At the time limit, that is the next one in turn.
        """
        cost, demand, lower, clients = self._cost, self._demand, self._lower, np.arange(len(server))
        load = np.bincount(server, demand, len(lower))
        used = np.unique(server)
        for i in used[np.argsort(lower[used] - load[used], kind="stable")].tolist():
            while load[i] < lower[i]:
                is_spare = (load[server] - demand >= lower[server]) & (demand > 0)
                spare = clients[is_spare & np.isfinite(cost[i])]
                if not len(spare) or self._run.expired:
                    return int(i)
                extra = cost[i, spare] - cost[server[spare], spare]
                j = spare[np.argmin(extra / np.minimum(demand[spare], lower[i] - load[i]))]
                load[server[j]] -= demand[j]
                load[i] += demand[j]
                server[j] = i
        return None

    def _regroup(self, server: Ints) -> bool:
        """Hand each facility's clients to one other, or to their nearest others, if that pays."""
        opening, has_moved = self._sites.opening, False
        for i in np.unique(server).tolist():
            if self._run.expired:
                break
            clients = np.flatnonzero(server == i)
            cost = self._cost[:, clients]
            is_other = np.bincount(server, minlength=len(opening)) > 0
            is_other[i] = False
            is_filled = is_other | (self._lower <= self._demand[clients].sum())
            together = np.where(is_filled, cost.sum(axis=1) + opening * ~is_other, np.inf)
            apart = cost[is_other].min(axis=0, initial=np.inf).sum()
            if min(together.min(), apart) < (cost[i].sum() + opening[i]) * (1 - 1e-9):
                is_split = apart <= together.min()
                server[clients] = nearest(cost, is_other) if is_split else together.argmin()
                has_moved = True
        return has_moved


@kernel
def _exchange(cost: Floats, demand: Floats, lower: Floats, server: Ints, stop: Mask) -> bool:
    """Send each client to a nearer open facility, alone or with a stand-in to take its place.

    The stand-in may come from any facility that can spare it, which covers swaps and chains of two.
    Returns whether any client moved.
    """
    m, n = cost.shape
    load, size, paid = np.zeros(m), np.zeros(m), np.empty(n)
    for j in range(n):
        load[server[j]] += demand[j]
        size[server[j]] += 1
        paid[j] = cost[server[j], j]
    has_moved = False
    for j in range(n):
        a, best, target, stand_in = server[j], 1e-9 * paid[j], -1, -1
        missing = lower[a] - load[a] + demand[j]
        for b in range(m):
            if size[b] == 0 or cost[b, j] >= paid[j]:
                continue
            saving = paid[j] - cost[b, j]
            if missing <= 0 and saving > best:
                best, target, stand_in = saving, b, -1
            for k in range(n):
                c, gain = server[k], saving + paid[k] - cost[a, k]
                if gain > best and c != a and demand[k] >= missing:
                    left = load[c] - demand[k] + demand[j] * (c == b)
                    if left >= lower[c]:
                        best, target, stand_in = gain, b, k
        for k, b in ((j, target), (stand_in, a)):
            if k >= 0 and b >= 0:
                load[server[k]] -= demand[k]
                size[server[k]] -= 1
                load[b] += demand[k]
                size[b] += 1
                server[k], paid[k] = b, cost[b, k]
        has_moved |= target >= 0
        if stop[0]:
            break
    return has_moved
