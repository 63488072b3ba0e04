"""The set function as users see it: a function of sets of their own labels."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from typing import Any

from stochnet.core.errors import InputError, StochnetError, listing
from stochnet.core.stopping import call_users
from stochnet.problems import checks
from stochnet.problems.submodular.set_functions.indexed import Indexed, IndexedOracle
from stochnet.problems.submodular.set_functions.spot_check import spot_check

_MOST_CACHED_MEMBERS = 2_000_000
"""Counted over all cached sets; about 100 MB."""


class SetFunction:
    """A monotone submodular function that is 0 on the empty set.

    ``SetFunction(f)`` wraps a callable on frozensets of labels. It keeps the values, and counts in
    `calls` how often `f` itself ran. The built-in forms are subclasses, and never count a call.
    """

    calls = 0

    def __init__(self, function: Callable[[frozenset[Any]], float]) -> None:
        if not callable(function):
            raise InputError(f"expected a set function or a callable, not {function!r}")
        self._function = function
        self._cache: dict[frozenset[Hashable], float] = {}
        self._cached_members = 0

    def __call__(self, members: Iterable[Hashable]) -> float:
        return self._value(frozenset(members))

    def bind(
        self,
        labels: Sequence[Hashable],
        what: str = "member",
        known: Collection[Hashable] | None = None,
    ) -> Indexed:
        """Return the function over the positions of `labels`, after checking it.

        It may name only `labels`, or those in `known` if that is given. `what` they are, such as
        ``"client"``, goes into the message.
        """
        allowed = set(labels) if known is None else known
        if unknown := [label for label in self.named() if label not in allowed]:
            raise InputError(f"the set function names the unknown {what} {listing(unknown)}")
        return self._indexed(tuple(labels))

    def to_json(self) -> dict[str, Any]:
        """Return the data that `as_set_function` reads back."""
        raise not_data(self._function)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"

    def named(self) -> Collection[Hashable]:
        """Return the labels that the function lists."""
        return ()

    def _indexed(self, labels: tuple[Hashable, ...]) -> Indexed:
        spot_check(self._value, labels)
        return IndexedOracle(self._value, labels)

    def _value(self, members: frozenset[Hashable]) -> float:
        if (value := self._cache.get(members)) is not None:
            return value
        self.calls += 1
        try:
            value = checks.non_negative(call_users(self._function, members), "its value")
        except Exception as error:
            shown = "{" + listing(sorted(members, key=repr)) + "}"
            fault = error if isinstance(error, StochnetError) else repr(error)
            raise InputError(f"the set function fails on {shown}: {fault}") from error
        if self._cached_members > _MOST_CACHED_MEMBERS:
            self._cache, self._cached_members = {}, 0
        self._cache[members] = value
        self._cached_members += len(members) + 4
        return value


def not_data(function: object) -> InputError:
    return InputError(
        f"the Python callable {getattr(function, '__name__', type(function).__name__)!r} cannot "
        "be written as JSON, since reading a file never runs code; use a built-in form: "
        "Additive, ConcaveOfWeight, Coverage, AnyActive or PairwiseReward"
    )
