"""Set cover in which a set's cost depends on the elements that it is used for."""

from collections.abc import Mapping
from typing import Any, Self

from stochnet.core.errors import InputError, located
from stochnet.core.jsonable import check_keys
from stochnet.problems import checks
from stochnet.problems.submodular.cover.cover import SubmodularCover
from stochnet.problems.submodular.set_functions.forms import by_member, distinct


class SubmodularSetCover(SubmodularCover):
    """Assign each element to a set that holds it, at the least total cost.

    `sets` maps labels to their elements. `costs` is one cost for all sets, or maps each set to its
    own. A cost is a set function of the elements assigned, or a number, which is paid if any of
    them is active. Elements are active independently, with `probability`: one number, or one
    each. `elements` defaults to those in the sets.
    """

    kind = "submodular-set-cover"
    _SET, _ELEMENT = "set", "element"

    def __init__(
        self, sets: Any, costs: Any = 1.0, *, probability: Any = None, elements: Any = None
    ) -> None:
        if not isinstance(sets, Mapping):
            raise InputError("sets must map labels to elements; for a list, use dict(enumerate(…))")
        listed = {label: distinct(x, f"the elements of set {label!r}") for label, x in sets.items()}
        if elements is None:
            elements = [element for members in listed.values() for element in members]
        super().__init__(distinct(elements, "elements"), listed, costs, probability)

    def replace(self, *, probability: Any) -> Self:
        """Return this problem with other chances for its elements."""
        costs = dict(zip(self.sets, self.costs, strict=True))
        return type(self)(self._listed(), costs, probability=probability, elements=self.elements)

    def to_json(self) -> dict[str, Any]:
        sets = [
            {"label": label, "elements": elements, "cost": self._cost_json(i)}
            for i, (label, elements) in enumerate(self._listed().items())
        ]
        return {"elements": self.elements, "sets": sets} | self._probability_json()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        check_keys(data, ["sets"], ["elements", "probability"])
        records = []
        for k, entry in enumerate(checks.items(data["sets"], "sets"), 1):
            with located(f"entry {k} of sets"):
                records.append(checks.record(entry, ["label", "elements", "cost"]))
        return cls(
            by_member([(entry["label"], entry["elements"]) for entry in records], "sets"),
            {entry["label"]: entry["cost"] for entry in records},
            probability=data.get("probability"),
            elements=data.get("elements"),
        )

    def _listed(self) -> dict[Any, list[Any]]:
        pairs = zip(self.sets, self.members, strict=True)
        return {label: [self.elements[e] for e in members.tolist()] for label, members in pairs}
