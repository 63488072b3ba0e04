"""The cut LP of a network, on some of its links, with a bound that holds for them all."""

import math
from itertools import chain

import numpy as np
from scipy import sparse

from stochnet.algorithms.routing.exact.cheapest import Cheapest
from stochnet.algorithms.routing.exact.cuts import Cut
from stochnet.algorithms.routing.exact.network import Network
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.run import Run
from stochnet.models.solver.live import LiveLP, Point
from stochnet.problems.routing import BudgetTree, QuotaPath
from stochnet.problems.routing.places import row_blocks

_SCALE = 1000.0
_MOST_DENSE = 2**23
"""The entries of new cuts that are held at once, before they are made sparse."""
_PATIENCE = 8
"""How many solutions in a row may leave a cut slack before it is dropped."""


class CutLP:
    """Minimise the length, or minus the prize, in units of `unit` and without `offset`.

    The columns are the nodes, then `links`. The rows are the knapsack, the degrees, then `cuts`.
    A cut is doubled, to make it whole. Where that is sparser, the degree rows are subtracted from
    it, which turns it into a demand on the links that enter its set.
    """

    def __init__(self, network: Network, run: Run) -> None:
        self.network, self.lp = network, LiveLP(run)
        self.links: Ints = np.empty(0, dtype=np.int64)
        self.cuts: list[Cut] = []
        self._by_boundary, self._idle = np.empty(0, dtype=np.bool_), np.empty(0, dtype=np.int64)
        self._end_weights = (1, 1) if network.undirected else (0, 2)
        n = len(network)
        weight = self._weigh(run.value)
        free = np.zeros(n, dtype=np.bool_)
        if not network.undirected:
            no_exit = np.arange(n) >= (len(network.problem.labels) if network.trips else 0)
            free = np.concatenate([network.is_source, no_exit])
        self._lower = np.append(-np.inf, np.where(free, -np.inf, 0.0))
        self._upper = np.append(self._capacity, np.where(free, np.inf, 0.0))
        self.lp.add_rows(sparse.csr_array((len(self._lower), 0)), self._lower, self._upper)
        degrees = [-2 * sparse.eye(n)] if network.undirected else [-sparse.eye(n)] * 2
        self._node_rows = sparse.csc_array(sparse.vstack([weight[None, :], *degrees]))
        self.lp.add_columns(self._node_rows, self._node_cost, network.least, network.most)

    def _weigh(self, known: float | None) -> Floats:
        """Scale the objective and the knapsack, and return the nodes' weights in the latter."""
        network, problem = self.network, self.network.problem
        prize = network.padded(problem.prize)
        is_tree = isinstance(problem, BudgetTree)
        is_depot = network.is_source if is_tree else problem.is_depot  # type: ignore[union-attr]
        certain = math.fsum(problem.prize[is_depot])
        prize[np.flatnonzero(is_depot)] = prize[network.most == 0] = 0.0
        time = network.padded(getattr(problem, "visit_time", np.empty(0))) * (network.most > 0)
        if isinstance(problem, QuotaPath):
            longest = network.length.max(where=np.isfinite(network.length), initial=0.0)
            self.unit = (known or longest + time.max() or 1.0) / _SCALE
            self.offset, self._node_cost, self._link_cost = 0.0, time / self.unit, 1 / self.unit
            blocks = (network.length[rows] for rows in row_blocks(len(network)))
            self.is_whole = all(np.array_equal(x, x.round()) for x in chain(blocks, [time]))
            missing = max(problem.least_prize - certain, 0.0)
            self._link_weight, self._capacity = 0.0, -_SCALE * (missing > 0)
            return -np.minimum(prize, missing) * _SCALE / (missing or 1.0)
        self.unit = -(prize.max() or 1.0) / 100
        self.offset, self._node_cost, self._link_cost = certain, prize / self.unit, 0.0
        self.is_whole = not (prize % 1).any()
        self._link_weight = _SCALE / (problem.allowance or 1.0)
        self._capacity = self._link_weight * problem.allowance * max(len(network.trips), 1)
        return time * self._link_weight

    def add_links(self, links: Ints) -> None:
        network, n, count = self.network, len(self.network), len(links)
        tail, head = np.divmod(links, n)
        length = network.length[tail, head]
        rows = np.column_stack([0 * tail, 1 + head, 1 + tail + (0 if network.undirected else n)])
        values = np.column_stack([length * self._link_weight, np.ones((count, 2))])
        fixed = sparse.csc_array(
            (values.ravel(), rows.ravel(), 3 * np.arange(count + 1)), (len(self._lower), count)
        )
        in_cuts = self._link_entries(self.cuts, self._by_boundary, links)
        self.lp.add_columns(
            sparse.csc_array(sparse.vstack([fixed, sparse.csc_array(in_cuts)])),
            length * self._link_cost,
            (links == (-1 if network.closing is None else network.closing)) * 1.0,
            np.minimum(network.most[tail], network.most[head]),
        )
        self.links = np.append(self.links, links)

    def drop_links(self, unwanted: Mask) -> None:
        self.lp.delete_columns(len(self.network) + np.flatnonzero(unwanted))
        self.links = self.links[~unwanted]

    def add_cuts(self, cuts: list[Cut]) -> None:
        batch = max(_MOST_DENSE // (len(self.network) + len(self.links)), 1)
        for first in range(0, len(cuts), batch):
            self._add_batch(cuts[first : first + batch])

    def _add_batch(self, cuts: list[Cut]) -> None:
        inner, outer = (
            np.hstack([self._node_entries(cuts, form), self._link_entries(cuts, form, self.links)])
            for form in (np.zeros(len(cuts), dtype=np.bool_), np.ones(len(cuts), dtype=np.bool_))
        )
        by_boundary = np.count_nonzero(outer, axis=1) < np.count_nonzero(inner, axis=1)
        rows = sparse.csr_array(np.where(by_boundary[:, None], outer, inner))
        slack = np.array([2.0 * cut.slack for cut in cuts])
        self.lp.add_rows(rows, np.full(len(cuts), -np.inf), slack)
        self.cuts += cuts
        self._by_boundary = np.append(self._by_boundary, by_boundary)
        self._idle = np.append(self._idle, np.zeros(len(cuts), dtype=np.int64))

    def drop_idle_cuts(self, point: Point) -> None:
        """Count the cuts that are slack at the latest solution, and drop those long so."""
        first = len(self._lower)
        is_slack = point.activity[first:] < 2.0 * np.array([c.slack for c in self.cuts]) - 1e-4
        self._idle = (self._idle + 1) * is_slack
        if (self._idle >= 2 * _PATIENCE).any():
            kept = self._idle < _PATIENCE
            self.lp.delete_rows(first + np.flatnonzero(~kept))
            self.cuts = [cut for cut, keep in zip(self.cuts, kept, strict=True) if keep]
            self._by_boundary, self._idle = self._by_boundary[kept], self._idle[kept]

    def price(self, duals: Floats, most: int) -> tuple[float, Ints, Floats]:
        """Return the Lagrangian bound of `duals` over all links.

        With it come the `most` links of least reduced cost, in that order, and those costs.
        """
        network, n, first = self.network, len(self.network), len(self._lower)
        fixed = np.where(np.isinf(self._upper), 0.0, duals[:first])
        fixed[0] = min(fixed[0], 0.0)
        active = np.flatnonzero(duals[first:] < 0)
        cuts, dual = [self.cuts[i] for i in active], duals[first:][active]
        by_boundary = self._by_boundary[active]
        inside = self._members(cuts).astype(float)
        boundary = (dual * by_boundary) @ inside
        leaving = self._end_weights[0] * boundary - fixed[-n:]
        entering = self._end_weights[1] * boundary - fixed[1 : n + 1]
        per_length = self._link_cost - fixed[0] * self._link_weight
        named = np.array([link for cut in cuts for link in cut.links], dtype=np.int64)
        named_dual = np.repeat(dual, [len(cut.links) for cut in cuts])
        nodes = self._node_cost - fixed @ self._node_rows
        nodes -= dual @ self._node_entries(cuts, by_boundary)
        bound = (
            fixed[0] * self._capacity
            + 2 * dual @ [cut.slack for cut in cuts]
            + np.minimum(nodes * network.least, nodes * network.most).sum()
        )
        cheapest = Cheapest(most)
        for rows in row_blocks(n):  # a whole matrix of reduced costs is too large to keep
            exists, start = np.isfinite(network.length[rows]), rows.start * n
            reduced = np.where(exists, network.length[rows], 0.0) * per_length
            if cuts:
                reduced -= (inside[:, rows].T * (2 * dual)) @ inside
            reduced += leaving[rows, None]
            reduced += entering
            reduced[~exists] = np.inf
            flat = reduced.ravel()
            here = (start <= named) & (named < start + len(flat))
            np.subtract.at(flat, named[here] - start, 2 * named_dual[here])
            gains = np.minimum(reduced, 0.0)
            bound += np.vdot(gains, np.minimum(network.most[rows, None], network.most))
            if network.closing is not None and 0 <= (at := network.closing - start) < len(flat):
                bound += max(flat[at], 0.0)
                flat[at] = 0.0
            cheapest.add(start, flat)
        return float(bound), *cheapest.in_order()

    def _members(self, cuts: list[Cut]) -> np.ndarray:
        return np.array([c.inside for c in cuts], dtype=np.int8).reshape(-1, len(self.network))

    def _node_entries(self, cuts: list[Cut], by_boundary: Mask) -> Ints:
        entries = -2 * self._members(cuts) * ~by_boundary[:, None]
        for row, cut in zip(entries, cuts, strict=True):
            if cut.key is not None:
                row[cut.key] += 2
        return entries

    def _link_entries(self, cuts: list[Cut], by_boundary: Mask, links: Ints) -> Ints:
        members = self._members(cuts)
        tail, head = (members[:, end] for end in np.divmod(links, len(self.network)))
        entries = 2 * tail * head
        entries -= (self._end_weights[0] * tail + self._end_weights[1] * head) * by_boundary[
            :, None
        ]
        for row, cut in zip(entries, cuts, strict=True):
            for link in cut.links:
                row[links == link] += 2
        return entries
