"""The base class of every problem kind."""

import dataclasses
import functools
import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, Literal, Self

import numpy as np

from stochnet.core import registry
from stochnet.core.errors import InputError, PlanError
from stochnet.core.jsonable import check_keys, tupled
from stochnet.core.limits import Assessment
from stochnet.core.loading import prepared_for_threads
from stochnet.core.sampling import Estimate

Sense = Literal["min", "max"]


class Problem(ABC):
    """Validated data, and the one judge of plans.

    A subclass that sets `kind` is registered under that name. It needs only `evaluate`;
    `to_json` and `from_json`, which a dataclass need not write, let it be stored and used from the
    command line.
    """

    kind: ClassVar[str]
    sense: ClassVar[Sense] = "min"
    plan_type: ClassVar[type | None] = None
    """A dataclass whose fields are the keys of the plan's JSON, or None for plain JSON data."""
    reading_notes: tuple[str, ...] = ()
    """What the reader had to assume. `replace` keeps it, and each result's notes repeat it."""
    _is_slow_to_value: ClassVar[bool] = False
    """Whether valuing can take so long that the time limit must end it even for a first plan."""

    def __init_subclass__(cls, *, variant: bool = False) -> None:
        """A `variant` is a second form of a kind, which that kind's `from_json` also builds."""
        super().__init_subclass__()
        if inspect.isfunction(replace := vars(cls).get("replace")):
            setattr(cls, "replace", _keeping_notes(replace))  # noqa: B010 - no attribute of the base
        if registry.is_built_in(cls):
            for name in vars(cls).keys() & {"__init__", "evaluate", "estimate", "assess"}:
                setattr(cls, name, prepared_for_threads(vars(cls)[name]))
        if variant:
            registry.add_variant(cls)
        elif "kind" in vars(cls):
            registry.add_kind(cls)

    @abstractmethod
    def evaluate(self, plan: Any) -> float:
        """Return the objective value of `plan`, or raise `PlanError` if it is not feasible."""

    def estimate(self, plan: Any, rng: np.random.Generator | None = None) -> Estimate:
        """As `evaluate`, with the standard error if the value is sampled.

        A kind that samples overrides this, and its `evaluate` returns ``estimate(plan).value``.
        It draws from `rng`, and by default from `evaluation_rng`, which no method sees.
        """
        return Estimate(float(self.evaluate(plan)))

    def assess(self, plan: Any) -> Assessment:
        """As `evaluate`, but list the limits that a bicriterion plan may break, and go on."""
        return Assessment(self.evaluate(plan))

    def check_feasible(self) -> None:  # noqa: B027 - optional for subclasses
        """Raise `InfeasibleError`, naming the cause, if a quick check shows that no plan exists."""

    def describe(self, plan: Any) -> dict[str, float]:
        """Return further figures about a feasible plan, for a result's ``details``."""
        return {}

    def notes_on(self, plan: Any) -> list[str]:
        """Return what a result must say of a feasible plan, beyond the `reading_notes`."""
        return []

    def cases(self) -> Sequence[Self] | None:
        """Return the single problems that this one stands for, such as one per budget, if any."""
        return None

    def as_plan(self, plan: Any) -> Any:
        """Return `plan`, given as this kind's plan type or as its JSON, as the plan type."""
        if self.plan_type is None or isinstance(plan, self.plan_type):
            return plan
        try:
            check_keys(plan, (field.name for field in dataclasses.fields(self.plan_type)))
        except InputError as error:
            raise PlanError(f"not a {self.kind} plan: {error}") from None
        return self.plan_type(**tupled(dict(plan)))

    def to_json(self) -> dict[str, Any]:
        """Return the data as the body of a JSON instance file. A dataclass gives its fields."""
        if dataclasses.is_dataclass(self):
            return {field.name: getattr(self, field.name) for field in _given_fields(self)}
        raise InputError(f"{type(self).__name__} cannot be written: it defines no to_json()")

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """Build a problem from the body of a JSON instance file, whose lists come as tuples."""
        if not dataclasses.is_dataclass(cls):
            raise InputError(f"{cls.__name__} cannot be read: it defines no from_json()")
        fields = _given_fields(cls)
        required = [f.name for f in fields if f.default is f.default_factory is dataclasses.MISSING]
        check_keys(data, required, [f.name for f in fields if f.name not in required])
        return cls(**data)


def with_notes(problem: Problem, notes: Sequence[str]) -> Problem:
    """Add to the `reading_notes` of a problem that has just been built, and return it."""
    if notes and isinstance(problem, Problem):
        vars(problem)["reading_notes"] = tuple(dict.fromkeys([*problem.reading_notes, *notes]))
    return problem


def _keeping_notes(replace: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(replace)
    def noted(self: Problem, *values: Any, **changes: Any) -> Problem:
        return with_notes(replace(self, *values, **changes), self.reading_notes)

    return noted


def _given_fields(dataclass: Any) -> list[dataclasses.Field[Any]]:
    return [field for field in dataclasses.fields(dataclass) if field.init]


class FrozenProblem(Problem):
    """A problem whose attributes are set once, and which equals any other with the same data."""

    def __setattr__(self, name: str, value: object) -> None:
        if name in vars(self):
            raise AttributeError(f"a {self.kind} problem cannot be changed; build a new one")
        super().__setattr__(name, value)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        try:
            return self is other or self.to_json() == other.to_json()
        except InputError:  # one that holds a callable equals only itself
            return False

    def __hash__(self) -> int:
        return hash(self.kind)
