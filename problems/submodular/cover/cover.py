"""What set cover and vertex cover share: elements, each assigned to one set that holds it."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from stochnet.core.arrays import Floats, Ints, frozen
from stochnet.core.errors import InfeasibleError, InputError, PlanError, listing, located
from stochnet.core.problem import FrozenProblem
from stochnet.problems import checks
from stochnet.problems.submodular.set_functions import (
    AnyActive,
    Indexed,
    IndexedConcave,
    SetFunction,
    as_set_function,
)
from stochnet.problems.submodular.set_functions.forms import Amounts, by_member

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Cost = float | SetFunction


@dataclass(frozen=True)
class CoverPlan:
    assignment: tuple[tuple[Hashable, tuple[Hashable, ...]], ...]
    """Each set that is used, with the elements that it covers."""

    @property
    def chosen(self) -> tuple[Hashable, ...]:
        """The sets, or nodes, that are used."""
        return tuple(label for label, elements in self.assignment if elements)


class SubmodularCover(FrozenProblem):
    """Assign each element to a set that holds it, to minimise Σ_i h_i(the elements of set i)."""

    plan_type = CoverPlan
    _SET: ClassVar[str]
    _ELEMENT: ClassVar[str]

    def __init__(
        self,
        elements: Sequence[Hashable],
        sets: Mapping[Hashable, Sequence[Hashable]],
        costs: Any,
        probability: Any,
    ) -> None:
        self.elements, self.sets = tuple(elements), tuple(sets)
        self._numbers = {name: e for e, x in enumerate(self.elements) for name in self._names(x)}
        self._set_numbers = {label: i for i, label in enumerate(self.sets)}
        members = []
        for label, listed in sets.items():
            with located(f"{self._SET} {label!r}"):
                members.append(frozen(np.array([*map(self.element_index, listed)], dtype=np.int64)))
        self.members: tuple[Ints, ...] = tuple(members)
        """For each set, the positions of its elements."""
        self.costs: tuple[Cost, ...] = self._checked_costs(costs)
        self.probabilities = self._checked_probabilities(probability)
        self._functions = [self._function(i) for i in range(len(self.sets))]
        self.functions: tuple[Indexed, ...] = tuple(self._bound())
        """For each set, its cost as a function of positions in its `members`."""

    def element_index(self, element: Any) -> int:
        """Return the position of an element in `elements`, which is its index in the model."""
        return checks.position(self._numbers, element, self._ELEMENT)

    def set_index(self, label: Any) -> int:
        """Return the position of a set in `sets`, which is its index in the model."""
        return checks.position(self._set_numbers, label, self._SET)

    @cached_property
    def incidence(self) -> "csr_array":
        """Sets × elements. The entries of a row are in the order of `members`."""
        from scipy.sparse import csr_array

        columns = np.concatenate([np.empty(0, dtype=np.int64), *self.members])
        entries = np.ones(len(columns)), columns, np.cumsum([0, *map(len, self.members)])
        return csr_array(entries, shape=(len(self.sets), len(self.elements)))

    @cached_property
    def fixed_costs(self) -> Floats:
        """Each set's cost, if that is the same whichever elements it covers; otherwise NaN."""
        charges = [
            h.fixed_charge if isinstance(h, IndexedConcave) and h.weights.all() else None
            for h in self.functions
        ]
        sizes = np.diff(self.incidence.indptr)
        return frozen(np.where(sizes > 0, np.array(charges, dtype=float), 0.0))

    def check_feasible(self) -> None:
        if uncovered := [self.elements[e] for e in np.flatnonzero(self.incidence.sum(axis=0) == 0)]:
            raise InfeasibleError(f"{self._ELEMENT} {listing(uncovered)} is in no {self._SET}")

    def evaluate(self, plan: CoverPlan | Mapping[str, Any]) -> float:
        parts = _parts(self.owners(self.as_plan(plan))).items()
        return math.fsum(self._functions[i](self._spelled(i, part)) for i, part in parts)

    def owners(self, plan: CoverPlan) -> Ints:
        """Return the set that a feasible plan gives each element to."""
        owners = np.full(len(self.elements), -1)
        try:
            for label, elements in by_member(plan.assignment, f"{self._ELEMENT}s").items():
                i = self.set_index(label)
                held = set(self.members[i].tolist())
                for element in checks.items(elements, f"the {self._ELEMENT}s of {label!r}"):
                    if (e := self.element_index(element)) not in held:
                        raise InputError(
                            f"{self._SET} {label!r} cannot cover {self._ELEMENT} {element!r}"
                        )
                    if owners[e] >= 0:
                        raise InputError(f"{self._ELEMENT} {element!r} is assigned twice")
                    owners[e] = i
        except InputError as error:
            raise PlanError(f"assignment: {error}") from None
        if uncovered := [self.elements[e] for e in np.flatnonzero(owners < 0)]:
            raise PlanError(f"no {self._SET} covers {self._ELEMENT} {listing(uncovered)}")
        return owners

    def plan(self, owners: Ints) -> CoverPlan:
        """The inverse of `owners`."""
        parts = sorted(_parts(owners).items())
        return CoverPlan(
            tuple((self.sets[i], tuple(self.elements[e] for e in part)) for i, part in parts)
        )

    def __repr__(self) -> str:
        return (
            f"<{self.kind}: {len(self.sets)} {self._SET}s, {len(self.elements)} {self._ELEMENT}s>"
        )

    def _names(self, element: Any) -> tuple[Hashable, ...]:
        """Return the ways to write an element."""
        return (element,)

    def _spelled(self, i: int, elements: Iterable[int]) -> list[Hashable]:
        """Return elements as the function of set `i` writes them."""
        named = self._functions[i].named()
        ways = (self._names(self.elements[e]) for e in elements)
        return [names[-1] if names[-1] in named else names[0] for names in ways]

    def _checked_costs(self, costs: Any) -> tuple[Cost, ...]:
        if not isinstance(costs, Mapping):
            return (_cost(costs),) * len(self.sets)
        for label in costs:
            with located("costs"):
                self.set_index(label)
        if missing := [label for label in self.sets if label not in costs]:
            raise InputError(f"no cost is given for {self._SET} {listing(missing)}")
        checked = []
        for label in self.sets:
            with located(f"{self._SET} {label!r}"):
                checked.append(_cost(costs[label]))
        return tuple(checked)

    def _checked_probabilities(self, probability: Any) -> Floats:
        given = Amounts(1.0 if probability is None else probability, "probability", most=1.0)
        chances = np.full(len(self.elements), np.nan if given.shared is None else given.shared)
        for element, chance in given.each.items():
            with located("probability"):
                if not np.isnan(chances[e := self.element_index(element)]):
                    raise InputError(f"{self._ELEMENT} {element!r} is listed twice")
            chances[e] = chance
        if missing := [self.elements[e] for e in np.flatnonzero(np.isnan(chances))]:
            raise InputError(f"no probability is given for {self._ELEMENT} {listing(missing)}")
        if (chances < 1).any() and not any(isinstance(cost, float) for cost in self.costs):
            raise InputError("a probability applies to costs that are numbers, and none is")
        return frozen(chances)

    def _function(self, i: int) -> SetFunction:
        if isinstance(cost := self.costs[i], SetFunction):
            return cost
        chances = self.probabilities[self.members[i]].tolist()
        if len(set(chances)) == 1:
            return AnyActive(chances[0], cost)
        return AnyActive(
            zip((self.elements[e] for e in self.members[i]), chances, strict=True), cost
        )

    def _bound(self) -> Iterable[Indexed]:
        whole: dict[SetFunction, Indexed] = {}
        for i, (function, members) in enumerate(zip(self._functions, self.members, strict=True)):
            with located(f"{self._SET} {self.sets[i]!r}"):
                is_shared = function is self._functions[i - 1] and function.named()
                if is_shared and function not in whole:  # check its labels once, not per set
                    labels = self._spelled(i, range(len(self.elements)))
                    whole[function] = function.bind(labels, self._ELEMENT)
                if is_shared:
                    yield whole[function].restricted(members)
                else:
                    labels = self._spelled(i, members.tolist())
                    yield function.bind(labels, self._ELEMENT, self._numbers)

    def _cost_json(self, i: int) -> Any:
        cost = self.costs[i]
        return cost.to_json() if isinstance(cost, SetFunction) else cost

    def _probability_json(self) -> dict[str, Any]:
        chances = self.probabilities.tolist()
        if len(set(chances)) > 1:
            return {"probability": list(zip(self.elements, chances, strict=True))}
        return {"probability": chances[0]} if chances and chances[0] < 1 else {}


def owners_in(problem: SubmodularCover, parts: Sequence[tuple[int, Ints]]) -> Ints:
    """Give each element to the set of the largest (set, elements) part that holds it."""
    owners = np.full(len(problem.elements), -1)
    for i, elements in sorted(parts, key=lambda part: len(part[1])):
        owners[elements] = i
    return owners


def _cost(given: Any) -> Cost:
    if callable(given) or isinstance(given, Mapping):
        return as_set_function(given)
    return checks.non_negative(given, "the cost")


def _parts(owners: Ints) -> dict[int, list[int]]:
    parts: dict[int, list[int]] = {}
    for element, owner in enumerate(owners.tolist()):
        parts.setdefault(owner, []).append(element)
    return parts
