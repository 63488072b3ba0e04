"""Boosted sampling, for two stages or more (Hayrapetyan, Swamy and Tardos, Theorems 4.1, 4.2).

With k stages it costs at most 2k times the optimum, in expectation. Each outcome is kept as often
as its probability times its inflation, so the optimum's purchases in the kept outcomes join the
first sample for the optimum's cost, and a spanning tree for twice that. By the cost shares of the
paper's Lemma 3.2, no stage's spanning tree is expected to cost more than the one before.
"""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from stochnet.algorithms.steiner.sample_augment import GrowingTree
from stochnet.core.arrays import Mask
from stochnet.core.errors import TooLargeError
from stochnet.core.run import Run
from stochnet.core.stopping import checkpoint
from stochnet.problems.network import Edge
from stochnet.problems.steiner.multistage import MultistagePlan, MultistageSteiner
from stochnet.problems.steiner.multistage.outcomes import History

MOST_DRAWS = 1_000_000


def boosted_sampling(problem: MultistageSteiner, run: Run) -> None:
    """At each stage, buy a tree on futures that are sampled as often as prices will rise.

    This is the boosted sampling of Hayrapetyan, Swamy and Tardos (Theorem 4.2).
    """
    if most_draws(problem) > MOST_DRAWS:
        raise TooLargeError(
            f"an inflation of {problem.future.max_inflation:g} over {problem.stages} stages needs "
            f"more than {MOST_DRAWS:,} samples for one decision; the method auto does not"
        )
    run.check()
    policy = Policy(problem, run.seed)
    run.offer(policy.plan())
    run.policy, run.guarantee, run.randomized = policy, 2.0 * problem.stages, True


def most_draws(problem: MultistageSteiner) -> int:
    """Return how many last-stage outcomes the first decision may draw."""
    return int(math.ceil(problem.future.max_inflation) ** (problem.stages - 1))


@dataclass(init=False)
class Policy:
    """Call it with the outcomes so far, and it returns the edges to buy now.

    Its answers depend on nothing else, so it may be asked in any order. `boost` scales how many
    futures are kept; at 0 it buys only in the last stage. `first_stage` replaces the first sample.
    """

    seed: int
    boost: float

    def __init__(
        self,
        problem: MultistageSteiner,
        seed: int,
        boost: float = 1.0,
        first_stage: Mask | None = None,
    ) -> None:
        self.seed, self.boost, self._problem = int(seed), boost, problem
        network = problem.network
        self._given = np.zeros(len(network.edges), np.bool_) if first_stage is None else first_stage
        self._tree = GrowingTree(
            network.graph, np.where(self._given, 0.0, network.cost), problem.root_number
        )
        first = self._buy(()) if first_stage is None else network.labelled(first_stage)
        self._steps: list[tuple[Any, int, tuple[Edge, ...]]] = [(None, self._tree.size, first)]
        """The last history asked about: each outcome, the tree's size after it, and its edges."""

    def __call__(self, history: Any = ()) -> tuple[Edge, ...]:
        checked, steps = self._problem.history(history), self._steps
        for stage, outcome in enumerate(checked, 1):
            if stage == len(steps) or not _is_same(outcome, steps[stage][0]):
                del steps[stage:]
                self._tree.shrink(steps[-1][1])
                edges = self._buy(checked[:stage])
                steps.append((outcome, self._tree.size, edges))
        return steps[len(checked)][2]

    def plan(self) -> MultistagePlan:
        """Return the plan: every answer if the outcomes are listed, and otherwise this policy."""
        if self._problem.is_listed:
            return MultistagePlan(self(), tuple(map(self, self._problem.tree.histories[1:])))
        return MultistagePlan(self(), self)

    def _buy(self, history: History) -> tuple[Edge, ...]:
        checkpoint()
        network = self._problem.network
        if self._problem.future.is_final(history):
            wanted = [t for outcome in history for t in outcome.terminals]
        else:
            rng = np.random.default_rng([self.seed, len(history)])
            wanted = list(self._kept_terminals(history, rng))
        terminals = network.nodes.numbers(wanted, "terminal")
        new = np.sort(self._tree.join(terminals))
        if len(left := terminals[self._tree.up[terminals] == -1]):
            network.check_connected(self._problem.root_number, left)
        return tuple(network.edges[e] for e in new[~self._given[new]].tolist())

    def _kept_terminals(self, history: History, rng: np.random.Generator) -> Iterator[Hashable]:
        future = self._problem.future
        if future.is_final(history):
            yield from (t for outcome in history for t in outcome.terminals)
            return
        draws = math.ceil(self.boost * future.max_inflation)
        for _ in range(draws):
            checkpoint()
            outcome = future.draw(history, rng)
            if rng.random() * draws < self.boost * outcome.inflation:
                yield from self._kept_terminals((*history, outcome), rng)


def _is_same(one: Any, other: Any) -> bool:
    same_future = one.name is other.name and one.outcomes is other.outcomes
    return same_future and (one.terminals, one.inflation) == (other.terminals, other.inflation)
