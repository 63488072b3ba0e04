"""Large neighbourhood search for two-stage networks, with or without routing costs and budgets.

Each demand holds a path. Given the paths, each edge is bought in whichever stage is cheaper, so a
path's true added cost is a sum over its edges, and the best one is a shortest path.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

import numpy as np

from stochnet.algorithms.engine.exact import solve_mip
from stochnet.algorithms.engine.stages import Stages
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.graphs.paths import path_edges, paths_from
from stochnet.core.loading import load
from stochnet.core.run import Run
from stochnet.core.stopping import GRACE_SECONDS, OutOfTime, checkpoint
from stochnet.problems.steiner.network_design import StochasticNetworkDesign

MOST_MIP_VARIABLES = 150_000
"""Beyond this, time is better spent on the search."""

_GAIN = 1 - 1e-9
_MOST_MOVED = 24
_LEAST_WEIGHT = 1e-6
_MOST_LOG_PENALTY = 20.0
_REPAIR_STEPS = 100


class Rerouting:
    """Takes paths out and puts them back, and offers the best plans within budget to the run.

    A broken budget raises an adaptive penalty on its stage, whose costs then weigh more. With
    `now`, the first stage is given.
    """

    def __init__(self, problem: StochasticNetworkDesign, run: Run, now: Mask | None = None) -> None:
        self._problem, self._run, self._now = problem, run, now
        self._graph, self._cost = problem.network.graph, problem.network.cost
        self._later_costs = problem.steiner.recourse_costs
        self._demands = [
            (k, t, amount)
            for k, terminals in enumerate(problem.steiner.terminal_numbers)
            for t, amount in zip(terminals.tolist(), problem.demands[k].tolist(), strict=True)
            if t != problem.root_number
        ]
        self._scenario = np.array([k for k, _, _ in self._demands], dtype=np.int64)
        self._paths: list[Ints] = [np.empty(0, dtype=np.int64)] * len(self._demands)
        self._on_edge: list[set[int]] = [set() for _ in self._cost]
        shape = self._later_costs.shape
        self._load, self._users = np.zeros(shape), np.zeros(shape, dtype=np.int64)
        self._owned, self._unowned = np.zeros(shape), np.zeros(shape)
        """What each scenario pays on each edge, if it was bought now and if it was not."""
        self._chances = np.concatenate([[1.0], problem.probabilities])
        self._log_penalty = np.zeros(len(self._chances))
        self._over_budget = np.empty(0, dtype=np.int64)
        """The demands of the scenarios that are over budget."""
        self._best = np.inf
        self._reweigh()

    def begin(self, first_stages: Iterable[Mask]) -> None:
        """Route everything as if each of these were bought, descend, and keep the best."""
        outcomes = [(self._value(), list(self._paths))] if self._is_complete() else []
        if not outcomes:
            self._offer_shortest_paths()
        for now in first_stages:
            for i in range(len(self._demands)):
                self._set_path(i, self._paths[i][:0])
            for i in range(len(self._demands)):
                self._reroute(i, now)
            self._repair()
            self._descend()
            outcomes.append((self._value(), list(self._paths)))
        for i, path in enumerate(min(outcomes, key=lambda outcome: outcome[0])[1]):
            self._set_path(i, path)

    def search(self, patience: float, seconds: float = np.inf) -> None:
        """Go on until `patience` moves per demand, in a row, have found no better plan."""
        idle, count, run = 0, len(self._demands), self._run
        end = run.elapsed + seconds
        round_length = 1 if self._problem.budgets else max(1, count // 20)
        while count and idle < patience * count and run.elapsed < end and not run.finished:
            try:
                for _ in range(round_length):
                    self._move()
            finally:
                idle = 0 if self._offer() else idle + round_length
            if self._problem.budgets:
                self._adapt_penalties()

    def _offer_shortest_paths(self) -> None:
        """A plan in case time runs out: one search serves all demands."""
        _, via = paths_from(self._graph, self._cost, self._problem.root_number)
        with self._run.enforced(GRACE_SECONDS):
            for i, (_, terminal, _) in enumerate(self._demands):
                checkpoint()
                self._set_path(i, np.array(path_edges(self._graph, via, terminal), dtype=np.int64))
        self._offer()

    def _repair(self) -> None:
        """Offer the present paths, and until there is a plan, adapt the penalties."""
        self._offer()
        for _ in range(_REPAIR_STEPS if self._problem.budgets else 0):
            if self._best < np.inf or self._run.expired:
                break
            self._adapt_penalties()
            self._offer()

    def _descend(self) -> None:
        before = np.inf
        while (value := self._value()) < before * (1 - 1e-3):
            before = value
            for i in self._run.rng.permutation(len(self._demands)).tolist():
                self._reroute(i, self._now)
            self._repair()

    def _move(self) -> None:
        """Reroute the demands of one scenario, or some that share an edge or a node."""
        rng, before = self._run.rng, self._value()
        is_targeted = len(self._over_budget) and rng.random() < 0.5
        seed = int(rng.choice(self._over_budget if is_targeted else len(self._demands)))
        edge, choice = int(rng.choice(self._paths[seed])), rng.random()
        if choice < 0.3:
            chosen = set(np.flatnonzero(self._scenario == self._scenario[seed]).tolist())
        elif choice < 0.7:
            chosen = self._on_edge[edge]
        else:
            arcs = self._graph.leaving(self._graph.head[2 * edge + rng.integers(2)])
            chosen = set().union(*(self._on_edge[arc >> 1] for arc in arcs))
        most = len(chosen) if rng.random() < 0.05 else _MOST_MOVED
        moved = rng.permutation(sorted(chosen))[:most].tolist()
        old = [self._paths[i] for i in moved]
        for i in moved:
            self._set_path(i, self._paths[i][:0])
        noise = rng.uniform(0.7, 1.3, len(self._cost))
        noise[edge] *= rng.choice([1.0, 10.0])
        for i in moved:
            self._reroute(i, self._now, noise)
        for i in moved:
            self._reroute(i, self._now)
        if self._value() > before:
            for i, path in zip(moved, old, strict=True):
                self._set_path(i, path)

    def _reroute(self, i: int, now: Mask | None, noise: Floats | float = 1.0) -> None:
        self._run.check()
        k, terminal, amount = self._demands[i]
        self._set_path(i, self._paths[i][:0])
        owned, unowned = self._edge_costs(k, self._load[k] + amount, slice(None))
        if_now = self._weights[k + 1] * (owned - self._owned[k])
        if_later = self._weights[k + 1] * (unowned - self._unowned[k])
        if now is None:
            lead = self._all_later - self._all_now
            added = np.minimum(if_now - np.minimum(lead, 0), if_later + np.maximum(lead, 0))
        else:
            added = np.where(now, if_now, if_later)
        _, via = paths_from(self._graph, np.maximum(added, 0) * noise, self._problem.root_number)
        self._set_path(i, np.array(path_edges(self._graph, via, terminal), dtype=np.int64))

    def _edge_costs(self, k: int, load: Floats, edges: Ints | slice) -> tuple[Floats, Floats]:
        """Return what carrying `load` costs scenario k, on edges that it has and has not got."""
        old, new = self._problem.rates[k]
        routing = load * self._cost[edges]
        unowned = self._later_costs[k, edges] + new * routing
        return np.minimum(old * routing, unowned), unowned

    def _set_path(self, i: int, path: Ints) -> None:
        k, _, amount = self._demands[i]
        for edges, sign in ((self._paths[i], -1), (path, 1)):
            if not len(edges):
                continue
            self._users[k, edges] += sign
            in_use = self._users[k, edges] > 0
            self._load[k, edges] = load = (self._load[k, edges] + sign * amount) * in_use
            owned, unowned = (x * in_use for x in self._edge_costs(k, load, edges))
            self._all_now[edges] += self._weights[k + 1] * (owned - self._owned[k, edges])
            self._all_later[edges] += self._weights[k + 1] * (unowned - self._unowned[k, edges])
            self._owned[k, edges], self._unowned[k, edges] = owned, unowned
            for edge in edges.tolist():
                self._on_edge[edge] ^= {i}
        self._paths[i] = path

    def _reweigh(self) -> None:
        """Total each edge's weighted cost, if it is bought now and if it is not."""
        self._weights = np.maximum(self._chances, _LEAST_WEIGHT) * np.exp(self._log_penalty)
        self._all_now = self._weights[0] * self._cost + self._weights[1:] @ self._owned
        self._all_later = self._weights[1:] @ self._unowned

    def _value(self) -> float:
        now = self._all_now < self._all_later if self._now is None else self._now
        return float(np.where(now, self._all_now, self._all_later).sum())

    def _spending(self, now: Mask) -> Floats:
        later = np.where(now, self._owned, self._unowned).sum(axis=1)
        return np.concatenate([[self._cost @ now], later])

    def _adapt_penalties(self) -> None:
        broken = self._problem.budgets.broken(self._spending(self._all_now < self._all_later))
        step = self._run.rng.uniform(0, 0.1) * np.where(
            broken, 1.0, -0.02 if broken.any() else -0.5
        )
        self._over_budget = np.flatnonzero(broken[1:][self._scenario])
        self._log_penalty = (self._log_penalty + step).clip(0, _MOST_LOG_PENALTY)
        self._reweigh()

    def _first_stage(self) -> Mask:
        """Return the edges that pay off, the best value for money first, while the budget lasts."""
        gain = self._weights[1:] @ (self._unowned - self._owned)
        now, left = gain > self._cost, self._problem.budgets.limits[0]
        if self._cost @ now > left:
            edges = np.flatnonzero(now)
            for edge in edges[np.argsort(self._cost[edges] / gain[edges], kind="stable")].tolist():
                now[edge] = self._cost[edge] <= left
                left -= self._cost[edge] * now[edge]
        return now

    def _is_complete(self) -> bool:
        return all(len(path) for path in self._paths)

    def _offer(self) -> bool:
        """Offer the present paths' plan if it is within budget and the best so far; say if so."""
        now = self._first_stage() if self._now is None else self._now
        spending = self._spending(now)
        value = float(self._chances @ spending)
        if not self._is_complete() or value >= self._best * _GAIN:
            return False
        if self._problem.budgets.broken(spending * (1 + 1e-12)).any():
            return False
        self._best = value
        later = (self._users > 0) & (~now | (self._unowned <= self._owned))
        models = load("stochnet.models.steiner.network_design")
        self._run.offer(models.tidy_plan(self._problem, now, later))
        return True


class ReroutingStages(Stages[StochasticNetworkDesign]):
    """Rounds of rerouting. After the first comes the MIP of the run's problem, if it is small."""

    rounds_without_limit = 2
    model_size: int

    @cached_property
    def search(self) -> Rerouting:
        return Rerouting(self.problem, self.run)

    @property
    def is_small(self) -> bool:
        return self.model_size <= MOST_MIP_VARIABLES / 20

    def improve(self) -> None:
        self.search.search(patience=100 if self.round else 3 if self.is_small else 20)

    def is_ready(self) -> bool:
        return self.model_size <= MOST_MIP_VARIABLES or self.run.plan is None

    def finish(self) -> None:
        solve_mip(self.run.problem, self.run)

    def solve(self) -> None:
        with suppress(OutOfTime):
            super().solve()
        if self.run.plan is None and self.problem.budgets:
            self.run.note("no plan within the budgets was found, and no proof that there is none")
