"""The problem, its plans, and what they cost."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Mask
from stochnet.core.errors import (
    InputError,
    PlanError,
    TooLargeError,
    UnsuitedError,
    listing,
    located,
)
from stochnet.core.jsonable import check_keys
from stochnet.core.sampling import Estimate, evaluation_rng, hardly_vary
from stochnet.core.stopping import GRACE_SECONDS, checkpoint
from stochnet.problems import checks
from stochnet.problems.network import Edge, Network
from stochnet.problems.network_problem import NetworkProblem, check_table
from stochnet.problems.steiner.multistage.outcomes import (
    MOST_OUTCOMES,
    History,
    Outcome,
    SampledFuture,
    ScenarioTree,
    check_count,
    outcomes_to_json,
    walk,
)


@dataclass(frozen=True)
class MultistagePlan:
    first_stage: tuple[Edge, ...]
    recourse: Any
    """The edges bought in each outcome, depth first; or a function from a history to those."""


class MultistageSteiner(NetworkProblem):
    """Buy edges in stages, as prices and needs are revealed, to join the terminals to the root.

    Give either `outcomes`, the `Outcome` objects of the second stage with those that follow them,
    or ``sample(history, rng)``, which draws the outcome after the given ones. A function comes
    with the number of `stages`, the first included, and the `max_inflation` of any one outcome;
    plans are then valued on `samples` courses of events.
    """

    kind = "multistage-steiner"
    plan_type = MultistagePlan

    def __init__(
        self,
        graph: Any,
        root: Hashable,
        outcomes: Iterable[Any] | None = None,
        *,
        sample: Callable[[History, np.random.Generator], Any] | None = None,
        stages: int | None = None,
        max_inflation: float | None = None,
        samples: int = 1000,
        weight: str | None = "weight",
    ) -> None:
        self.network = network = Network.of(graph, weight)
        self.root = root
        self.root_number = network.nodes.number(root, "the root")
        self.samples = checks.count(samples, "samples")
        if self.samples < 2:
            raise InputError("a standard error needs at least 2 samples")
        if self.samples > MOST_OUTCOMES:
            raise TooLargeError(f"samples must be at most {MOST_OUTCOMES:,}, not {self.samples:,}")
        if (outcomes is None) == (sample is None):
            raise InputError("give either outcomes or a sampling function, and not both")
        self.future: ScenarioTree | SampledFuture
        if sample is not None:
            every_node = np.arange(len(network.nodes))
            apart = network.cut_off(range(len(self.edges)), self.root_number, every_node)
            self.future = SampledFuture(sample, stages, max_inflation, network.nodes, apart)
        elif stages is not None or max_inflation is not None:
            raise InputError("stages and max_inflation go with a sampling function only")
        else:
            self.future = ScenarioTree(outcomes, network.nodes)
        self.stages = self.future.stages
        self.is_listed = sample is None

    @property
    def tree(self) -> ScenarioTree:
        if not isinstance(self.future, ScenarioTree):
            raise UnsuitedError(
                "this needs listed outcomes, not a sampling function; "
                "use auto or boosted-sampling, or draw a tree with problem.sampled(branches)"
            )
        return self.future

    def check_tables(self) -> None:
        """Refuse a tree that is too large for a table of outcomes × edges."""
        check_table(
            len(self.tree.outcomes), "outcomes", self.network, "use the method boosted-sampling"
        )

    def plan(self, bought: Mask) -> MultistagePlan:
        """Return the plan whose purchases are the rows of `bought`, one for each listed outcome."""
        first, *later = map(self.network.labelled, bought)
        return MultistagePlan(first, tuple(later))

    def sampled(self, branches: int, seed: Any = 0) -> Self:
        """Return the problem on a drawn tree, in which `branches` outcomes follow each one."""
        rng, count = np.random.default_rng(seed), checks.count(branches, "branches")
        check_count(sum(count**stage for stage in range(1, self.stages)))

        def after(history: History) -> list[Outcome]:
            if self.future.is_final(history):
                return []
            checkpoint()
            drawn = [self.future.draw(history, rng) for _ in range(count)]
            return [o._replace(probability=1 / count, outcomes=after((*history, o))) for o in drawn]

        return type(self)(self.network, self.root, after(()))

    def evaluate(self, plan: MultistagePlan | Mapping[str, Any]) -> float:
        return self.estimate(plan).value

    def estimate(self, plan: Any, rng: np.random.Generator | None = None) -> Estimate:
        """Return the expected cost: exact on a listed tree, and otherwise a mean over samples."""
        if self.is_listed:
            return Estimate(self._exact(self.as_plan(plan)))
        return self._sampled(self.as_plan(plan), rng or evaluation_rng())

    def history(self, given: Any) -> History:
        """Check the outcomes so far. Listed ones may be given by position or by name."""
        if isinstance(given, Outcome):
            raise InputError("a history is a list, with one outcome for each stage after the first")
        history: History = ()
        for stage, outcome in enumerate(checks.items(given, "the history"), 2):
            if self.future.is_final(history):
                raise InputError(f"the history goes on after the last stage, {stage - 1}")
            with located(f"stage {stage} of the history"):
                history = (*history, self.future.follow(history, outcome))
        return history

    def check_feasible(self) -> None:
        if self.is_listed:
            needed = np.unique(np.concatenate(list(self.tree.terminals.values())))
            self.network.check_connected(self.root_number, needed)

    def to_json(self) -> dict[str, Any]:
        outcomes = outcomes_to_json(self.tree.outcomes[0].outcomes)
        return self.network.to_json() | {"root": self.root, "outcomes": outcomes}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["edges", "root", "outcomes"], ["nodes"])
        outcomes = checks.items(data["outcomes"], "outcomes")
        return cls(Network.from_json(data), data["root"], outcomes)

    def __repr__(self) -> str:
        future = f"{len(self.tree.leaves)} scenarios" if self.is_listed else "sampled"
        return self._summary(f"{self.stages} stages, {future}")

    def _exact(self, checked: MultistagePlan) -> float:
        tree, recourse = self.tree, checked.recourse
        if callable(recourse):
            recourse = [recourse(history) for history in tree.histories[1:]]
        if not isinstance(recourse, tuple | list) or len(recourse) != len(tree.outcomes) - 1:
            raise PlanError(f"recourse must hold {len(tree.outcomes) - 1} lists, one per outcome")
        bought = [self.network.edge_numbers(checked.first_stage, "first_stage")]
        for o, edges in enumerate(recourse, 1):
            bought.append(self.network.edge_numbers(edges, f"recourse list {o}"))
        pieces = self.network.pieces(bought[0])
        for leaf, terminals in tree.terminals.items():
            checkpoint(GRACE_SECONDS)
            owned = [edge for o in tree.lineage[leaf][1:] for edge in bought[o]]
            if apart := self.network.cut_off(owned, self.root_number, terminals, pieces):
                raise self._unjoined(tree.place(leaf), apart)
        paid = (math.fsum(self.network.cost[edges]) for edges in bought)
        return math.fsum(weight * cost for weight, cost in zip(tree.weight, paid, strict=True))

    def _sampled(self, plan: MultistagePlan, rng: np.random.Generator) -> Estimate:
        if not callable(plan.recourse):
            raise PlanError("with a sampling function, recourse must be a function of the history")
        network = self.network
        first = network.edge_numbers(plan.first_stage, "first_stage")
        totals = np.full(self.samples, math.fsum(network.cost[first]))
        pieces = network.pieces(first)
        for i in range(len(totals)):
            checkpoint(GRACE_SECONDS)
            owned, price, needed = [], 1.0, []
            for history in walk(self.future, rng):
                edges = network.edge_numbers(plan.recourse(history), f"stage {len(history) + 1}")
                price *= history[-1].inflation
                totals[i] += price * math.fsum(network.cost[edges])
                owned += edges
                needed += history[-1].terminals
            terminals = network.nodes.numbers(needed, "terminal")
            if apart := network.cut_off(owned, self.root_number, terminals, pieces):
                raise self._unjoined(f"sample {i + 1}", apart)
        return Estimate.of(totals).allowing_for(self._surprise(first, hardly_vary(totals)))

    def _surprise(self, first_stage: list[int], every_node: bool) -> float:
        """Return what it costs at the highest prices to join the farthest node, or every node."""
        from stochnet.core.graphs.arrays import per_arc
        from stochnet.core.graphs.paths import shortest_paths

        graph, cost = self.network.graph, self.network.cost.copy()
        cost[first_stage] = 0.0
        distance, via = shortest_paths(graph, per_arc(cost), graph.node_mask([self.root_number]))
        joined = via >= 0
        today = cost[via[joined] >> 1].sum() if every_node else distance[joined].max(initial=0.0)
        factors = [self.future.max_inflation] * (self.stages - 1)
        return float(today) * min(max(factors[0], math.prod(factors)), checks.LARGEST_NUMBER)

    def _unjoined(self, place: str, apart: list[Hashable]) -> PlanError:
        return PlanError(
            f"in {place} the plan does not join the root {self.root!r} to terminal {listing(apart)}"
        )
