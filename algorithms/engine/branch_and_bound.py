"""Best-first branch and bound (Land and Doig, 1960), for any relaxation and branching rule."""

import heapq
import itertools
import math
from collections.abc import Iterable
from typing import Generic, Literal, Protocol, TypeVar

from stochnet.algorithms.engine.rounding import Rounding
from stochnet.core.run import Run

Node = TypeVar("Node")
Selection = Literal["oldest", "newest", "plunge", "depth-first"]


class Branching(Protocol[Node]):
    """What a kind supplies. The objective is minimised."""

    @property
    def incumbent(self) -> float:
        """The value of the best plan so far; infinite if there is none."""

    def branch(self, node: Node, bound: float, /) -> Iterable[tuple[float, Node]]:
        """Solve a node's relaxation, keep any better plan, and give its children with their bounds.

        Together the children must hold every plan of the node that beats the incumbent, so a node
        that is settled has none. `bound` is the node's own so far. The most promising comes last.
        """


class BranchAndBound(Generic[Node]):
    """A search tree, which grows by one node at each `step`.

    The node of least bound comes next, and among equals the ``oldest`` or the ``newest``. With
    ``plunge`` each node's last child comes at once, and with ``depth-first`` all its children do.
    Once `most_nodes` are waiting the search goes depth first, which adds few.
    """

    def __init__(
        self,
        branching: Branching[Node],
        root: Node,
        bound: float = -math.inf,
        rounding: Rounding = Rounding(),  # noqa: B008 - it is immutable
        selection: Selection = "oldest",
        most_nodes: float = 100_000,
    ) -> None:
        self._branching, self.rounding = branching, rounding
        self._selection, self._most_nodes = selection, most_nodes
        self._order = itertools.count(0, 1 if selection == "oldest" else -1)
        self._queue: list[tuple[float, int, Node]] = [(bound, next(self._order), root)]
        self._stack: list[tuple[float, int, Node]] = []
        self._current = self._given_up = math.inf
        self.nodes = 0
        """How many nodes have been branched on."""

    @property
    def done(self) -> bool:
        return not self._queue and not self._stack

    @property
    def cutoff(self) -> float:
        """A node whose bound reaches this holds no better plan."""
        return self.rounding.cutoff(self._branching.incumbent)

    @property
    def bound(self) -> float:
        """No plan is better than this, even while a node is being branched on."""
        waiting = (bound for bound, _, _ in self._queue[:1] + self._stack)
        least = min(self._current, self._given_up, *waiting)
        return self._branching.incumbent if least >= self.cutoff else self.rounding.up(least)

    def raise_current(self, bound: float) -> None:
        """From within `branch`: the node's bound has risen."""
        self._current = max(self._current, bound)

    def give_up(self) -> None:
        """From within `branch`: the node is left unsettled, so its bound stays."""
        self._given_up = min(self._given_up, self._current)

    def step(self) -> None:
        """Branch on the next node. If that is cut short, the node is given up."""
        bound, _, node = self._stack.pop() if self._stack else heapq.heappop(self._queue)
        if bound >= self.cutoff:
            return
        self._current = bound
        self.nodes += 1
        try:
            children = list(self._branching.branch(node, bound))
            self._add([(max(own, self._current), child) for own, child in children])
        except BaseException:
            self.give_up()
            raise
        finally:
            self._current = math.inf

    def search(self, run: Run, nodes: float = math.inf) -> None:
        """Take steps until `run` is finished or so many more nodes are done, and prove the bound.

        The tree's objective must be the run's, negated if that is maximised.
        """
        last, sign = self.nodes + nodes, 1 if run.problem.sense == "min" else -1
        run.prove(sign * self.bound)
        while not (self.done or run.finished) and self.nodes < last:
            self.step()
            run.prove(sign * self.bound)

    def _add(self, children: list[tuple[float, Node]]) -> None:
        is_deep = self._selection == "depth-first" or len(self._queue) >= self._most_nodes
        for place, (bound, child) in enumerate(children, 1):
            entry = bound, next(self._order), child
            if is_deep or (self._selection == "plunge" and place == len(children)):
                self._stack.append(entry)
            else:
                heapq.heappush(self._queue, entry)
