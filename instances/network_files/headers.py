"""The headers under which planners keep each column."""

from collections.abc import Container, Iterable

from stochnet.core.errors import InputError, listing, unknown_name
from stochnet.instances.river.options import Pairs, pairs
from stochnet.instances.tables import Table, header_key
from stochnet.instances.tables.headings import bare

_ENDS = [
    *[("from", "to"), ("source", "target"), ("u", "v"), ("tail", "head"), ("start", "end")],
    *[("origin", "destination"), ("source", "destination"), ("source", "sink")],
    *[("src", "dst"), ("src", "dest"), ("a_end", "z_end"), ("a_end", "b_end"), ("init", "term")],
]
ENDS = [
    *((form.format(u), form.format(v)) for form in ("{}", "{}_node", "{}_id") for u, v in _ENDS),
    *((f"{x}{gap}1", f"{x}{gap}2") for x in ("node", "site", "city") for gap in ("", "_")),
    *((f"{x}_a", f"{x}_b") for x in ("node", "site", "city")),
    *[("fromnode", "tonode"), ("node_from", "node_to"), ("from_node_id", "to_node_id")],
]
"""Pairs of headers for an edge's two nodes. The first that a table has counts."""
COORDINATES = [
    *[("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat")],
    *[("x", "y"), ("easting", "northing")],
]
LISTS = ("terminals", "nodes", "clients", "sites", "cities", "customers")
_NODE = ("node", "terminal", "client", "site", "city", "customer", "node_id")
SYNONYMS: dict[str, tuple[str, ...]] = {
    "from": (),
    "to": (),
    "cost": ("cost", "price", "costs", "weight", "length", "distance", "dist", "km", "miles"),
    "scenario": ("scenario", "scenario_id", "scenario_name", "forecast", "case"),
    "probability": ("probability", "prob", "chance", "likelihood", "probability_%", "p"),
    "terminal": (*LISTS, *_NODE),
    "demand": ("demand", "traffic", "demands"),
    "inflation": ("inflation", "inflation_factor", "sigma"),
    "costs": ("costs", "prices"),
    "unit_inflation": ("unit_inflation",),
    "budget": ("budget", "scenario_budget"),
    "node": (*_NODE, "id", "name", "label"),
    "prize": ("prize", "penalty", "revenue", "reward", "profit", "score"),
    "x": (),
    "y": (),
}
_ALIASES = {
    **{"source": "from", "target": "to", "weight": "cost", "terminals": "terminal"},
    **{"client": "node", "longitude": "x", "latitude": "y"},
}


def given_columns(column: Pairs) -> dict[str, str]:
    """Return what ``--column`` says, under our own names."""
    given = pairs(column, "--column", "NAME=HEADER")
    return {_ALIASES.get(header_key(x), header_key(x)): str(given[x]) for x in given}


class Headers:
    """Finds columns by their usual headers, or by those that ``--column`` gives."""

    def __init__(self, column: Pairs = ()) -> None:
        self.given = given_columns(column)
        for name in self.given:
            if name not in SYNONYMS:
                raise InputError(f"--column: {unknown_name('name', name, SYNONYMS)}")
        self._found: set[str] = set()

    def spellings(self, *names: str) -> list[str]:
        given = [self.given[name] for name in names if name in self.given]
        usual = [header for name in names for header in SYNONYMS[name]]
        for name, known in (("from", ENDS), ("x", COORDINATES)):
            if name in names:
                usual += [header for pair in known for header in pair]
        return given + usual + [self.given[x] for x in ("to", "y") if x in self.given]

    def has(self, row: Iterable[str], name: str) -> bool:
        """Whether a row could be a header with this column; for ``from`` and ``x``, their pair."""
        keys = {spelled(cell) for cell in row if cell for spelled in (header_key, bare)}
        if name in self.given and header_key(self.given[name]) in keys:
            return True
        if name in ("from", "x"):
            return any(keys.issuperset(pair) for pair in (ENDS if name == "from" else COORDINATES))
        return not keys.isdisjoint(SYNONYMS[name])

    def find(self, table: Table, name: str, avoid: Container[str] = ()) -> int | None:
        """`avoid` holds headers that mean something else here."""
        if name in self.given and (position := table.find(self.given[name])) is not None:
            self._found.add(name)
            return position
        taken = {header_key(header) for header in self.given.values()}
        for spelling in SYNONYMS[name]:
            position = table.find(spelling)
            if position is None or spelling in taken:
                continue
            if spelling == name or table.header[position] not in avoid:
                return position
        return None

    def need(self, table: Table, name: str) -> int:
        if (position := self.find(table, name)) is None:
            raise self.missing(table, name)
        return position

    def missing(self, table: Table, *names: str) -> InputError:
        wanted = " and ".join(repr(self.given.get(name, name)) for name in names)
        flags = " ".join(f"--column {name}=HEADER" for name in names)
        there = f"among {listing(filter(None, table.header), 20)}"
        return InputError(f"there is no column {wanted} {there}; name yours with {flags}")

    def pair(
        self, table: Table, names: tuple[str, str], known: Iterable[tuple[str, str]]
    ) -> tuple[int, int] | None:
        keys = {spelled(header) for header in table.header for spelled in (header_key, bare)}
        for given in (self.given, {}):
            for usual in known:
                wanted = [given.get(name, x) for name, x in zip(names, usual, strict=True)]
                if keys.issuperset(map(header_key, wanted)):
                    first, second = map(table.find, wanted)
                    if first is not None and second is not None and first != second:
                        self._found.update(name for name in names if name in given)
                        return first, second
        return None

    def ends(self, table: Table) -> tuple[int, int]:
        if (found := self.pair(table, ("from", "to"), ENDS)) is None:
            raise self.missing(table, "from", "to")
        return found

    def check_used(self) -> None:
        for name in self.given:
            if name not in self._found and name != "cost":
                header = self.given[name]
                raise InputError(
                    f"--column {name}={header}: no table that needs {name!r} has that header"
                )
