"""What all four kinds share: places that hold prizes."""

from collections.abc import Hashable, Mapping
from typing import Any, ClassVar, Self

from stochnet.core.jsonable import check_keys
from stochnet.core.problem import FrozenProblem
from stochnet.problems import checks
from stochnet.problems.routing.places import JSON_KEYS, Places

TOLERANCE = 1e-9
"""The share by which a sum may miss a limit or a quota, since floats round."""


class PrizeProblem(FrozenProblem):
    """`distance` and `prize` are read-only arrays over the nodes, in the order of `labels`."""

    _required: ClassVar[tuple[str, ...]]
    _optional: ClassVar[tuple[str, ...]]

    def __init__(self, distances: Any, prizes: Any, weight: str | None) -> None:
        self.places = Places.of(distances, weight)
        self.labels, self.distance = self.places.labels, self.places.distance
        self.prize = self.places.amounts(prizes, "prize", distances)

    @classmethod
    def from_points(cls, points: Any, *args: Any, metric: str = "euclidean", **kwargs: Any) -> Self:
        """Take coordinates in place of distances; the other arguments are the constructor's.

        `points` is a list, or a mapping from labels. `metric` is ``euclidean``, ``latlon`` (degrees
        of latitude and longitude, giving kilometres), or a TSPLIB type such as ``EUC_2D``.
        """
        return cls(Places.from_points(points, metric), *args, **kwargs)

    def node_index(self, node: Hashable) -> int:
        """Return the position of a node in `labels`, which is its index in the models."""
        return self.places.nodes.number(node)

    def settings(self) -> dict[str, Any]:
        """Return the constructor's arguments, all but the distances."""
        return {"prizes": self.prize.tolist()}

    def to_json(self) -> dict[str, Any]:
        return self.places.to_json() | self.settings()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["prizes", *cls._required], [*JSON_KEYS, *cls._optional])
        settings = {key: value for key, value in data.items() if key not in JSON_KEYS}
        return cls(Places.from_json(data), **settings)

    def _with(self, changes: Mapping[str, Any], **ends: Any) -> Self:
        """A change of None changes nothing, but an end of None is open."""
        given = {name: value for name, value in changes.items() if value is not None}
        return type(self)(self.places, **self.settings() | given | ends)

    def _named(self, given: Any) -> Any:
        """Return the label that a flag spells, since flags come as text."""
        if isinstance(given, str) and given not in self.labels:
            return next((label for label in self.labels if str(label) == given), given)
        return given

    def _one_or_more(self, given: Any) -> list[Any]:
        """A tuple is several labels, unless it is one itself."""
        if isinstance(given, list | tuple) and given not in self.labels:
            return [self._named(one) for one in given]
        return [] if given is None else [self._named(given)]

    def _all_named(self, given: Any) -> list[Any] | None:
        return None if given is None else [self._named(x) for x in checks.items(given, "the stops")]
