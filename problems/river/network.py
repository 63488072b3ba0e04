"""A river network: barriers, the habitat above each, and the ways to repair them."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints, frozen
from stochnet.core.errors import InputError, listing, located
from stochnet.problems import checks

PerSpecies = float | Sequence[float]
"""One number for all species, or one for each."""


class Action(NamedTuple):
    """A repair: its cost, and the passabilities after it. Going down defaults to going up."""

    name: str
    cost: float
    passability: PerSpecies = 1.0
    passability_down: PerSpecies | None = None


class Barrier(NamedTuple):
    """A barrier, and the habitat from it up to the next ones. At a mouth, `downstream` is None."""

    id: Hashable
    downstream: Hashable | None
    habitat: PerSpecies
    passability: PerSpecies
    actions: Sequence[Action] = ()
    passability_down: PerSpecies | None = None
    info: Mapping[str, Any] | None = None
    """Anything else about it, such as a table's other columns. It is carried into the outputs."""
    location: tuple[float, float] | None = None
    """Longitude and latitude, or x and y."""


class River:
    """Barriers as arrays, numbered in the order given.

    Barrier ``v`` has the options ``first_option[v]`` to ``first_option[v + 1] − 1``: leaving it as
    it is, and then its actions. A *choice* is an array with one option per barrier.
    """

    def __init__(self, barriers: Iterable[Any], species: Iterable[str] | None = None) -> None:
        if hasattr(barriers, "columns") or hasattr(barriers, "edges"):
            raise InputError("give a data frame or a graph to stochnet.read, with the same flags")
        given = [
            _fields(barrier, i) for i, barrier in enumerate(checks.items(barriers, "barriers"), 1)
        ]
        if not given:
            raise InputError("there are no barriers")
        self.ids = tuple(barrier["id"] for barrier in given)
        if faults := structure_faults(self.ids, [barrier["downstream"] for barrier in given]):
            raise InputError("\n".join(faults))
        self.species = _species_names(species, given[0]["habitat"])
        checked = []
        for barrier in given:
            with located(f"barrier {barrier['id']!r}"):
                checked.append(_checked(barrier, len(self.species)))
        self.barriers: tuple[Barrier, ...] = tuple(checked)

        self._numbers = {str(label): v for v, label in enumerate(self.ids)}
        parents = [
            -1 if b.downstream is None else self._numbers[str(b.downstream)] for b in checked
        ]
        self.parent: Ints = frozen(np.array(parents))
        """The next barrier downstream, or −1 at a mouth."""
        self.order: Ints = frozen(np.array(_going_up(parents)))
        """Every barrier after its parent, each one's whole catchment in one stretch."""
        self.habitat: Floats = frozen(np.array([b.habitat for b in checked]).T.copy())
        """Species × barriers; `up` and `down` are species × options."""

        options = [
            option
            for b in checked
            for option in (Action("", 0.0, b.passability, b.passability_down), *b.actions)
        ]
        counts = [1 + len(b.actions) for b in checked]
        self.first_option: Ints = frozen(np.concatenate(([0], np.cumsum(counts))))
        self.barrier_of: Ints = frozen(np.repeat(np.arange(len(checked)), counts))
        self.names = tuple(option.name for option in options)
        self.cost: Floats = frozen(np.array([option.cost for option in options]))
        self.up: Floats = frozen(np.array([option.passability for option in options]).T.copy())
        self.down: Floats = frozen(
            np.array([option.passability_down for option in options]).T.copy()
        )

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def as_it_is(self) -> Ints:
        """The choice that repairs nothing."""
        return self.first_option[:-1].copy()

    def number(self, label: Hashable) -> int:
        """Return a barrier's position. Its id may come as text, as JSON keys and flags do."""
        if str(label) not in self._numbers:
            raise InputError(f"there is no barrier {label!r}")
        return self._numbers[str(label)]

    def options(self, barrier: int) -> range:
        return range(self.first_option[barrier], self.first_option[barrier + 1])

    def accessibility(self, choice: Ints) -> Floats:
        """Return the chance of getting from the sea to above each barrier (species × barriers)."""
        parent, order = self.parent.tolist(), self.order.tolist()
        chances = self.up[:, choice].tolist()
        for chance in chances:
            for v in order:
                if parent[v] >= 0:
                    chance[v] *= chance[parent[v]]
        return np.array(chances)

    def upstream(self, choice: Ints) -> Floats:
        """Return each species' Σ habitat × accessibility."""
        return (self.habitat * self.accessibility(choice)).sum(axis=1)

    def connectivity(self, choice: Ints) -> Floats:
        """Return each species' Σ over ordered pairs of h_s · h_t × the chance of going from s to t.

        One pass down the river joins each catchment to what is gathered at its parent so far.
        """
        parent, order, totals = self.parent.tolist(), self.order[::-1].tolist(), []
        for habitat, ups, downs in zip(self.habitat, self.up, self.down, strict=True):
            up, down = ups[choice].tolist(), downs[choice].tolist()
            reached, arriving = habitat.tolist(), habitat.tolist()
            total = float(habitat @ habitat)
            for v in order:
                if (u := parent[v]) >= 0:
                    going, coming = up[v] * reached[v], down[v] * arriving[v]
                    total += arriving[u] * going + coming * reached[u]
                    reached[u] += going
                    arriving[u] += coming
            totals.append(total)
        return np.array(totals)


def structure_faults(
    ids: Sequence[Hashable],
    downstream: Sequence[Hashable | None],
    places: Sequence[str] | None = None,
) -> list[str]:
    """Return every reason why these links are not a set of trees. `places` say where each is."""

    def named(barriers: Iterable[int]) -> str:
        return ", ".join(f"{ids[v]!r}" + (f" ({places[v]})" if places else "") for v in barriers)

    numbers: dict[str, int] = {}
    repeated = [v for v, label in enumerate(ids) if numbers.setdefault(str(label), v) != v]
    parent = [-1 if below is None else numbers.get(str(below), -2) for below in downstream]
    faults = []
    if repeated:
        faults.append(f"these ids are used twice: {named(repeated)}; give each barrier its own")
    if own := [v for v, u in enumerate(parent) if u == v]:
        faults.append(
            f"these barriers are their own downstream barrier: {named(own)}; "
            "name the next one down, or none at a river mouth"
        )
    if lost := [v for v, u in enumerate(parent) if u == -2]:
        unknown = listing({str(downstream[v]): downstream[v] for v in lost}.values())
        faults.append(
            f"the downstream barrier of {named(lost)} is not listed: {unknown}; "
            "add it, or make these river mouths (for a file, --missing-as-mouth)"
        )
    walked_by = [-1] * len(ids)
    for start in range(len(ids)):
        path, v = [], start
        while v >= 0 and walked_by[v] < 0:
            walked_by[v] = start
            path.append(v)
            v = parent[v]
        if v >= 0 and walked_by[v] == start and parent[v] != v:
            loop = named(path[path.index(v) :])
            faults.append(f"these barriers form a loop: {loop}; one of them must lead to the sea")
    return faults


def _going_up(parents: list[int]) -> list[int]:
    children: list[list[int]] = [[] for _ in range(len(parents) + 1)]
    for v, parent in enumerate(parents):
        children[parent].append(v)
    order, stack = [], children[-1][::-1]
    while stack:
        order.append(stack.pop())
        stack += children[order[-1]][::-1]
    return order


def _record(value: Any, kind: Any, required: int) -> dict[str, Any]:
    if type(value) is kind:
        return value._asdict()
    return checks.record(value, kind._fields[:required], kind._fields[required:])


def _fields(barrier: Any, position: int) -> dict[str, Any]:
    with located(f"barrier number {position}"):
        given = _record(barrier, Barrier, 4)
        if given["id"] is None or isinstance(given["id"], dict | list):
            raise InputError(f"{given['id']!r} cannot be an id")
    return given


def _species_names(species: Iterable[str] | None, habitat: Any) -> tuple[str, ...]:
    if species is None:
        count = len(habitat) if isinstance(habitat, list | tuple | np.ndarray) else 1
        species = [str(number) for number in range(1, count + 1)]
    names = checks.items(species, "species")
    if (
        not names
        or not all(isinstance(name, str) for name in names)
        or len(set(names)) < len(names)
    ):
        raise InputError(f"species must be a list of different names, not {listing(names)}")
    return names


def _checked(given: dict[str, Any], n_species: int) -> Barrier:
    actions: list[Action] = []
    for action in checks.items(given["actions"] or (), "actions"):
        fields = _record(action, Action, 2)
        name = fields["name"]
        if not isinstance(name, str) or not name or name in (other.name for other in actions):
            raise InputError(f"each action needs a name of its own, which {name!r} is not")
        with located(f"action {name!r}"):
            after = 1.0 if fields["passability"] is None else fields["passability"]
            both = _passabilities(after, fields["passability_down"], n_species)
            actions.append(Action(name, checks.non_negative(fields["cost"], "the cost"), *both))
    up, down = _passabilities(given["passability"], given["passability_down"], n_species)
    habitat = _per_species(given["habitat"], "the habitat", n_species)
    if given["info"] is not None and not isinstance(given["info"], Mapping):
        raise InputError(f"info must map names to values, not {given['info']!r}")
    location = None
    if given["location"] is not None:
        x, y = checks.record(given["location"], ["x", "y"]).values()
        location = checks.real(x, "x"), checks.real(y, "y")
    info = dict(given["info"] or {})
    return Barrier(
        given["id"], given["downstream"], habitat, up, tuple(actions), down, info, location
    )


def _passabilities(
    up: Any, down: Any, n_species: int
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    ups = _per_species(up, "a passability", n_species)
    downs = ups if down is None else _per_species(down, "a passability", n_species)
    if (most := max(ups + downs)) > 1:
        raise InputError(f"a passability must lie between 0 and 1, but is {most:g}")
    return ups, downs


def _per_species(value: Any, what: str, n_species: int) -> tuple[float, ...]:
    if type(value) is tuple and len(value) == n_species:  # as the readers give them
        for number in value:
            if type(number) is not float or not 0 <= number <= checks.LARGEST_NUMBER:
                break
        else:
            return value
    if not isinstance(value, list | tuple | np.ndarray):
        return (checks.non_negative(value, what),) * n_species
    if len(value) != n_species:
        raise InputError(f"{what} has {len(value)} values for {n_species} species")
    return tuple(checks.non_negative(number, what) for number in value)
