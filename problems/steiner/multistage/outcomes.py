"""What may happen next: a listed scenario tree, or a function that draws from one."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints, frozen
from stochnet.core.errors import InfeasibleError, InputError, TooLargeError, listing, located
from stochnet.core.stopping import call_users
from stochnet.problems import checks
from stochnet.problems.network import Nodes

MOST_STAGES = 50
MOST_OUTCOMES = 1_000_000


class Outcome(NamedTuple):
    """What one stage reveals.

    `probability` is conditional on the outcome before, and `inflation` is a factor on that one's
    prices. `terminals` must be joined to the root by the last stage. `outcomes` are those that may
    follow. `name` is the user's own; a sampling function can keep its state there.
    """

    probability: float | None = None
    terminals: Iterable[Hashable] = ()
    inflation: float | None = None
    outcomes: Iterable[Any] = ()
    name: Any = None


History = tuple[Any, ...]
"""The checked outcomes so far, one for each stage after the first."""


def checked_outcome(given: Any, nodes: Nodes) -> Outcome:
    """Check what an outcome says of itself, but not its probability or what follows."""
    fields = checks.record(given, [], Outcome._fields)
    terminals, later = (() if fields[k] is None else fields[k] for k in ("terminals", "outcomes"))
    return Outcome(
        fields["probability"],
        tuple(nodes.labels[t] for t in nodes.numbers(terminals, "terminal").tolist()),
        checks.non_negative(fields["inflation"], "the inflation"),
        checks.items(later, "outcomes"),
        fields["name"],
    )


class ScenarioTree:
    """Listed outcomes, numbered depth first. Number 0 is the first stage."""

    def __init__(self, outcomes: Any, nodes: Nodes) -> None:
        self._nodes = nodes
        check_count(_count(outcomes, {}))
        today = Outcome(1.0, (), 1.0, _checked_branches(outcomes, nodes, ()))
        self.outcomes: list[Any] = []
        self.histories: list[History] = []
        self.lineage: list[list[int]] = []
        """For each outcome, the numbers from 0 down to its own."""
        self.children: list[list[int]] = []
        self._add(today, (), [])
        self.leaves = [o for o, below in enumerate(self.children) if not below]
        self.parent: Ints = frozen(np.array([-1] + [line[-2] for line in self.lineage[1:]]))
        self.stages = max(map(len, self.lineage))
        self.max_inflation: float = max(o.inflation for o in self.outcomes)
        self.step: Floats = frozen(np.array([o.probability * o.inflation for o in self.outcomes]))
        """How much more an edge is expected to cost in an outcome than in the one before."""
        with np.errstate(over="ignore", invalid="ignore"):
            self.weight: Floats = frozen(np.array([self.step[x].prod() for x in self.lineage]))
        """The expected price of an edge of cost 1, if bought in this outcome."""
        if not np.all(self.weight <= checks.LARGEST_NUMBER):
            raise InputError(f"the inflation compounds to more than {checks.LARGEST_NUMBER:g}")
        self.terminals = {
            leaf: nodes.numbers([t for o in self.histories[leaf] for t in o.terminals], "terminal")
            for leaf in self.leaves
        }
        self._cumulative: dict[int | None, Floats] = {
            number: np.cumsum([o.probability for o in one.outcomes])
            for number, one in enumerate(self.outcomes)
            if one.outcomes
        }

    def number(self, outcome: Any) -> int | None:
        """Return the number of this very outcome, if it is listed. Equal ones have others."""
        return self._numbers.get(id(outcome))

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return {id(outcome): number for number, outcome in enumerate(self.outcomes)}

    def __getstate__(self) -> dict[str, Any]:
        """A copy's outcomes have other ids."""
        return {name: value for name, value in vars(self).items() if name != "_numbers"}

    def is_final(self, history: History) -> bool:
        return bool(history) and not history[-1].outcomes

    def draw(self, history: History, rng: np.random.Generator) -> Any:
        last = history[-1] if history else self.outcomes[0]
        cumulative = self._cumulative[self.number(last)]
        return last.outcomes[cumulative.searchsorted(rng.random() * cumulative[-1], "right")]

    def follow(self, history: History, given: Any) -> Any:
        """Return the next listed outcome with this position or name, or a new last one."""
        last = history[-1] if history else self.outcomes[0]
        choices = last.outcomes
        if (number := self.number(given)) and self.outcomes[self.parent[number]] is last:
            return given
        if isinstance(given, int | np.integer) and 0 <= given < len(choices):
            return choices[given]
        for outcome in choices if isinstance(given, str) else ():
            if outcome.name == given:
                return outcome
        if isinstance(given, Outcome | Mapping):
            return _single_outcome(given, self._nodes)
        raise InputError(f"{given!r} is not a name, nor a position from 0 to {len(choices) - 1}")

    def place(self, number: int) -> str:
        """Name an outcome for a message, as in ``outcome 2.1``."""
        line = self.lineage[number][1:]
        return _place([self.children[self.parent[o]].index(o) + 1 for o in line])

    def _add(self, outcome: Any, history: History, above: list[int]) -> None:
        number = len(self.outcomes)
        self.outcomes.append(outcome)
        self.histories.append(history)
        self.lineage.append([*above, number])
        self.children.append([])
        for child in outcome.outcomes:
            self.children[number].append(len(self.outcomes))
            self._add(child, (*history, child), self.lineage[number])


class SampledFuture:
    """The user's ``sample(history, rng)``, whose every answer is checked."""

    def __init__(
        self, sample: Any, stages: Any, max_inflation: Any, nodes: Nodes, apart: list[Hashable]
    ) -> None:
        if not callable(sample):
            raise InputError(f"sample must be a function of (history, rng), not {sample!r}")
        self.stages = checks.count(stages, "stages")
        if not 2 <= self.stages <= MOST_STAGES:
            raise InputError(f"stages counts the first, and must be from 2 to {MOST_STAGES}")
        self.max_inflation = checks.non_negative(max_inflation, "max_inflation")
        self._sample, self._nodes, self._apart = sample, nodes, set(apart)

    def is_final(self, history: History) -> bool:
        return len(history) == self.stages - 1

    def draw(self, history: History, rng: np.random.Generator) -> Any:
        drawn = call_users(self._sample, history, rng)
        with located(f"the sampling function's outcome for stage {len(history) + 2}"):
            outcome = self.follow(history, drawn)
            if outcome.inflation > self.max_inflation:
                raise InputError(
                    f"its inflation {outcome.inflation:g} is above "
                    f"max_inflation, {self.max_inflation:g}"
                )
        return outcome

    def follow(self, history: History, given: Any) -> Any:
        outcome = _single_outcome(given, self._nodes)
        if apart := [t for t in outcome.terminals if t in self._apart]:
            raise InfeasibleError(f"no path joins the root to terminal {listing(apart)}")
        return outcome


def walk(future: ScenarioTree | SampledFuture, rng: np.random.Generator) -> Iterator[History]:
    """Draw one course of events, and yield the history at each later stage."""
    history: History = ()
    while not future.is_final(history):
        history = (*history, future.draw(history, rng))
        yield history


def outcomes_to_json(outcomes: Iterable[Any]) -> tuple[dict[str, Any], ...]:
    written = (o._replace(outcomes=outcomes_to_json(o.outcomes) or None) for o in outcomes)
    return tuple({k: v for k, v in o._asdict().items() if v is not None} for o in written)


def check_count(outcomes: int) -> None:
    if outcomes > MOST_OUTCOMES:
        raise TooLargeError(
            f"the scenario tree would have more than {MOST_OUTCOMES:,} outcomes; "
            "use a sampling function, with the method auto or boosted-sampling"
        )


def _count(branches: Any, known: dict[int, int], depth: int = 0) -> int:
    """Count a tree's outcomes unchecked. A few lists, each used many times, can make a vast one."""
    if not isinstance(branches, list | tuple) or depth > MOST_STAGES:
        return 0
    if id(branches) not in known:
        known[id(branches)] = len(branches)  # in case it holds itself
        below = map(_following, branches)
        known[id(branches)] = len(branches) + sum(_count(x, known, depth + 1) for x in below)
    return known[id(branches)]


def _following(given: Any) -> Any:
    if isinstance(given, list | tuple):
        given = dict(zip(Outcome._fields, given, strict=False))
    return given.get("outcomes") if isinstance(given, Mapping) else None


def _single_outcome(given: Any, nodes: Nodes) -> Outcome:
    outcome = checked_outcome(given, nodes)
    if outcome.outcomes:
        raise InputError("give one outcome at a time, without those that follow")
    return outcome


def _checked_branches(given: Any, nodes: Nodes, above: tuple[int, ...]) -> tuple[Outcome, ...]:
    if len(above) + 1 >= MOST_STAGES:
        raise InputError(f"the scenario tree has more than {MOST_STAGES} stages")
    branches = []
    for position, branch in enumerate(checks.items(given, "outcomes"), 1):
        with located(_place([*above, position])):
            outcome = checked_outcome(branch, nodes)
            chance = checks.non_negative(outcome.probability, "the probability")
        later = outcome.outcomes and _checked_branches(outcome.outcomes, nodes, (*above, position))
        branches.append(outcome._replace(probability=chance, outcomes=later))
    with located(f"after {_place(above)}" if above else "outcomes"):
        checks.distribution([branch.probability for branch in branches])
    return tuple(branches)


def _place(positions: Sequence[int]) -> str:
    return "outcome " + ".".join(map(str, positions))
