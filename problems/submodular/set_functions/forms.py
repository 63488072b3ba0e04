"""The built-in set functions. A label that one does not list adds nothing to it."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from stochnet.core.arrays import Floats, frozen
from stochnet.core.errors import InputError, listing, unknown_name
from stochnet.core.jsonable import check_keys, tupled
from stochnet.problems import checks
from stochnet.problems.submodular.set_functions.base import SetFunction
from stochnet.problems.submodular.set_functions.curves import Curve
from stochnet.problems.submodular.set_functions.indexed import (
    Indexed,
    IndexedAdditive,
    IndexedAnyActive,
    IndexedConcave,
    IndexedCoverage,
)


class Amounts:
    """One number for all labels, or one each: as a mapping, or as ``(label, number)`` pairs."""

    def __init__(self, given: Any, what: str, most: float = math.inf) -> None:
        def checked(value: Any, name: str) -> float:
            if (number := checks.non_negative(value, name)) > most:
                raise InputError(f"{name} must be at most {most:g}, not {number:g}")
            return number

        self.shared: float | None = None
        self.each: dict[Hashable, float] = {}
        if isinstance(given, Iterable) and not isinstance(given, str):
            pairs = by_member(given, what).items()
            self.each = {label: checked(x, f"the {what} of {label!r}") for label, x in pairs}
        else:
            self.shared = checked(given, f"the {what}")

    def of(self, labels: Iterable[Hashable]) -> Floats:
        return frozen(np.array([self.each.get(x, self.shared or 0.0) for x in labels], dtype=float))

    def to_json(self) -> Any:
        return list(self.each.items()) if self.shared is None else self.shared


def by_member(given: Any, what: str) -> dict[Hashable, Any]:
    """Return a mapping, or a list of ``(label, value)`` pairs, as a dict."""
    if isinstance(given, Mapping):
        return dict(given)
    values = {}
    for pair in checks.items(given, f"the {what} list"):
        label, value = checks.record(pair, ["label", what]).values()
        if distinct([label], "a label")[0] in values:
            raise InputError(f"{label!r} is listed twice in the {what} list")
        values[label] = value
    return values


def distinct(labels: Any, what: str) -> tuple[Hashable, ...]:
    """Return a collection of labels without repeats."""
    try:
        return tuple(dict.fromkeys(checks.items(labels, what)))
    except TypeError:
        raise InputError(f"{what}: a label must be a string, a number or a tuple of them") from None


class _OfAmounts(SetFunction):
    _amounts: Amounts

    def named(self) -> Collection[Hashable]:
        return self._amounts.each


class Additive(_OfAmounts):
    """h(S) = Σ_(i in S) weights[i]. One number serves as every label's weight."""

    def __init__(self, weights: Any) -> None:
        self._amounts = Amounts(weights, "weight")

    def to_json(self) -> dict[str, Any]:
        return {"form": "additive", "weights": self._amounts.to_json()}

    def _indexed(self, labels: tuple[Hashable, ...]) -> Indexed:
        return IndexedAdditive(self._amounts.of(labels))

    def _value(self, members: frozenset[Hashable]) -> float:
        return math.fsum(self._amounts.of(members))


class ConcaveOfWeight(_OfAmounts):
    """h(S) = scale × curve(Σ_(i in S) weights[i]).

    `curve` is ``"sqrt"``, ``"log"`` for ln(1 + w), an exponent from 0 to 1, a callable, or
    ``(weight, value)`` points that are joined by straight lines, and level beyond the last.
    """

    def __init__(self, weights: Any = 1.0, curve: Any = "sqrt", scale: float = 1.0) -> None:
        self._amounts, self._curve = Amounts(weights, "weight"), Curve(curve)
        self._scale = checks.non_negative(scale, "the scale")

    def to_json(self) -> dict[str, Any]:
        shape = {"curve": self._curve.to_json(), "scale": self._scale}
        return {"form": "concave-of-weight", "weights": self._amounts.to_json()} | shape

    def _indexed(self, labels: tuple[Hashable, ...]) -> Indexed:
        self._curve.check(weights := self._amounts.of(labels))
        return IndexedConcave(weights, self._curve, self._scale)

    def _value(self, members: frozenset[Hashable]) -> float:
        return self._scale * float(self._curve(np.array([math.fsum(self._amounts.of(members))]))[0])


class AnyActive(_OfAmounts):
    """h(S) = scale × the chance that any member of S is active, each independently."""

    def __init__(self, probabilities: Any, scale: float = 1.0) -> None:
        self._amounts = Amounts(probabilities, "probability", most=1.0)
        self._scale = checks.non_negative(scale, "the scale")

    def to_json(self) -> dict[str, Any]:
        chances = self._amounts.to_json()
        return {"form": "any-active", "probabilities": chances, "scale": self._scale}

    def _indexed(self, labels: tuple[Hashable, ...]) -> Indexed:
        return IndexedAnyActive.of(self._amounts.of(labels), self._scale)

    def _value(self, members: frozenset[Hashable]) -> float:
        chances = self._amounts.of(members).tolist()
        if 1.0 in chances:
            return self._scale
        return self._scale * abs(math.expm1(math.fsum(math.log1p(-p) for p in chances)))


class Coverage(SetFunction):
    """h(S) = the weight of the items that any member of S covers.

    `covers` maps each label to its items. `weights` is one number for all items, or maps each.
    """

    def __init__(self, covers: Any, weights: Any = 1.0) -> None:
        self._covers = {
            label: distinct(items, f"the items of {label!r}")
            for label, items in by_member(covers, "items").items()
        }
        self._weights = Amounts(weights, "weight")
        if self._weights.shared is None and (
            missing := [x for x in self._items(self._covers) if x not in self._weights.each]
        ):
            raise InputError(f"no weight is given for item {listing(missing)}")

    def to_json(self) -> dict[str, Any]:
        covers = list(self._covers.items())
        return {"form": "coverage", "covers": covers, "weights": self._weights.to_json()}

    def _items(self, members: Iterable[Hashable]) -> dict[Hashable, None]:
        return {item: None for label in members for item in self._covers.get(label, ())}

    def named(self) -> Collection[Hashable]:
        return self._covers

    def _indexed(self, labels: tuple[Hashable, ...]) -> Indexed:
        from scipy.sparse import csr_array

        number = {item: k for k, item in enumerate(self._items(labels))}
        rows = [self._covers.get(label, ()) for label in labels]
        columns = np.array([number[item] for row in rows for item in row], dtype=np.int64)
        entries = np.ones(len(columns)), columns, np.cumsum([0, *map(len, rows)])
        covers = csr_array(entries, shape=(len(labels), len(number)))
        return IndexedCoverage(covers, self._weights.of(number))

    def _value(self, members: frozenset[Hashable]) -> float:
        return math.fsum(self._weights.of(self._items(members)))


class PairwiseReward(Coverage):
    """h(S) = the rewards that are lost without S: those of the pairs with an end in S.

    `rewards` maps pairs ``(u, v)`` to numbers, or lists ``(u, v, reward)``. Each entry counts
    once, and ``(u, u)`` is a reward for u alone.
    """

    def __init__(self, rewards: Any) -> None:
        if isinstance(rewards, Mapping):
            rewards = [(*checks.record(k, ["u", "v"]).values(), x) for k, x in rewards.items()]
        self._rewards = []
        pairs_of: dict[Hashable, list[int]] = {}
        for k, entry in enumerate(checks.items(rewards, "rewards")):
            u, v, reward = checks.record(entry, ["u", "v", "reward"]).values()
            self._rewards.append((u, v, checks.non_negative(reward, f"the reward of {(u, v)!r}")))
            for end in distinct((u, v), f"reward {k + 1}"):
                pairs_of.setdefault(end, []).append(k)
        super().__init__(pairs_of, {k: entry[2] for k, entry in enumerate(self._rewards)})

    def to_json(self) -> dict[str, Any]:
        return {"form": "pairwise-reward", "rewards": list(self._rewards)}


_FORMS: dict[str, tuple[Callable[..., SetFunction], list[str], list[str]]] = {
    "additive": (Additive, ["weights"], []),
    "concave-of-weight": (ConcaveOfWeight, [], ["weights", "curve", "scale"]),
    "coverage": (Coverage, ["covers"], ["weights"]),
    "any-active": (AnyActive, ["probabilities"], ["scale"]),
    "pairwise-reward": (PairwiseReward, ["rewards"], []),
}


def as_set_function(given: Any) -> SetFunction:
    """Return a set function, a callable on frozensets, or a form's JSON, as a set function."""
    if isinstance(given, SetFunction):
        return given
    if not isinstance(given, Mapping):
        return SetFunction(given)
    if "form" not in given:
        raise InputError(f"a set function needs the key 'form', one of {', '.join(_FORMS)}")
    if not isinstance(given["form"], str) or given["form"] not in _FORMS:
        raise unknown_name("form of set function", given["form"], _FORMS)
    build, required, optional = _FORMS[given["form"]]
    check_keys(given, ["form", *required], optional)
    return build(**{key: tupled(value) for key, value in given.items() if key != "form"})
