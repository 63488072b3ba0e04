"""Which column of a table holds what."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from stochnet.core.errors import InputError, listing, unknown_name
from stochnet.instances.river.options import Pairs, pairs
from stochnet.instances.tables import Table, having, header_key, warn
from stochnet.instances.tables.finding import Fits
from stochnet.instances.tables.headings import bare, near_miss

REQUIRED = ("id", "downstream", "habitat", "passability")
OF_REPAIRS = ("action", "cost", "passability_after", "passability_down_after")

_BY_SPECIES = ("habitat", "passability", "passability_down", *OF_REPAIRS[2:])
_NAMES = (*REQUIRED, "passability_down", *OF_REPAIRS, "longitude", "latitude", "region", "costs_id")
_ALSO = {"id": ["barrier_id", "barrier"], "downstream": ["downstream_id", "downstream_barrier"]}
_COORDINATES = [
    (r"(.*_)?(longitude|long?|lng)(_dd)?", r"(.*_)?(latitude|lat)(_dd)?"),
    (r"(point_)?x(_coord)?|easting", r"(point_)?y(_coord)?|northing"),
]
_PASSING = r"(?=.*\b(pass(ab\w*|age)?|perm(eab\w*)?|(pre|post)pass)\b)"
_AFTER = (
    r"(?=.*\b(after|post\w*|new|future|final|target|expected|planned|proposed|restored|repair\w*|"
    r"improved|fixed|removed|replaced|mitigated|upgraded)\b)"
)
_DOWN = r"(?=.*\b(down\w*|ds|dn)\b)"
_ALIKE = {
    "passability_down_after": f"^{_PASSING}{_DOWN}{_AFTER}",
    "passability_after": f"^{_PASSING}{_AFTER}",
    "passability_down": f"^{_PASSING}{_DOWN}(?!.*\\b(id|barriers?|count|cumulative)\\b)",
    "cost": r"\b(costs?|price)\b",
    "action": r"^(repair |proposed )?(actions?|options?|treatment)( name| type)?$",
}
"""The words by which a header may mean one of the optional columns."""

BySpecies = Sequence[int | None]
"""Each species' column. Several may share one."""


@dataclass(frozen=True)
class RepairColumns:
    cost: int | None
    after: BySpecies
    down_after: BySpecies
    action: int | None = None
    name: str = ""
    """What the action is called if no column says."""

    def numeric(self) -> Iterator[int]:
        return (i for i in (self.cost, *self.after, *self.down_after) if i is not None)


@dataclass(frozen=True)
class Columns:
    id: int
    downstream: int
    habitat: Sequence[int]
    passability: Sequence[int]
    down: BySpecies
    repairs: Sequence[RepairColumns]
    species: Sequence[str] | None = None
    location: tuple[int, int] | None = None
    region: int | None = None
    ignored: Sequence[int] = ()

    def numeric(self) -> Iterator[int]:
        yield from (i for i in (*self.habitat, *self.passability, *self.down) if i is not None)
        for repair in self.repairs:
            yield from repair.numeric()

    def others(self, table: Table) -> list[int]:
        used = {self.id, self.downstream, *self.numeric(), *(self.location or ()), *self.ignored}
        named = {repair.action for repair in self.repairs}
        return [i for i in range(len(table.header)) if i not in used and i not in named]


class Headers:
    """Finds columns by our names, or by the headers that ``--column`` gives for them."""

    def __init__(self, column: Pairs) -> None:
        self.given: dict[str, str] = {}
        self._species: list[tuple[str, str]] = []
        self._found: set[str] = set()
        for name, header in pairs(column, "--column", "NAME=HEADER").items():
            key = header_key(name)
            key = {"x": "longitude", "y": "latitude"}.get(key, key)
            base, _, species = key.partition(":")
            if base not in (_BY_SPECIES if species else _NAMES):
                raise InputError(f"--column: {unknown_name('name', name, _NAMES)}")
            self.given[key] = str(header)
            self._species += [(base, name.partition(":")[2].strip())] if species else []

    def expected(self, names: Sequence[str]) -> list[str]:
        """Return the headers by which to recognise a table that needs these columns."""
        given = [header for key, header in self.given.items() if key.partition(":")[0] in names]
        return given + [x for n in names if n not in self.given for x in (n, *_ALSO.get(n, ()))]

    def fits(self, names: Sequence[str]) -> Fits:
        """Return the test for a header row with all these columns."""
        return having(*(self.expected([name]) for name in names))

    def find(self, table: Table, name: str) -> int | None:
        if name in self.given:
            if (position := table.find(self.given[name])) is not None:
                self._found.add(name)
            if position is not None or name not in OF_REPAIRS:  # else it may be in --costs
                return position
        position = table.find(name)
        position = table.find(*_ALSO.get(name, ())) if position is None else position
        taken = {header_key(x) for key, x in self.given.items() if key != "costs_id"}
        return None if position is None or header_key(table.header[position]) in taken else position

    def by_species(self, table: Table, name: str, species: Sequence[str] | None) -> BySpecies:
        shared = self.find(table, name)
        own = [self.find(table, header_key(f"{name}:{one}")) for one in species or ()]
        if name in self.given and shared is not None:  # it outranks the table's own headers
            keys = [header_key(f"{name}:{one}") for one in species or ()]
            own = [i if key in self.given else None for i, key in zip(own, keys, strict=True)]
        return [shared if position is None else position for position in own] or [shared]

    def repair_columns(self, table: Table, species: Sequence[str] | None) -> RepairColumns:
        after, down_after = (self.by_species(table, name, species) for name in OF_REPAIRS[2:])
        return RepairColumns(
            self.find(table, "cost"), after, down_after, self.find(table, "action")
        )

    def columns(self, table: Table) -> Columns:
        species = self._species_in(table)
        found = {name: self.by_species(table, name, species) for name in _BY_SPECIES[:3]}
        found |= {name: [self.find(table, name)] for name in ("id", "downstream")}
        missing = [
            f"{name}:{species[k]}" if species and name in _BY_SPECIES else name
            for name in REQUIRED
            for k, position in enumerate(found[name])
            if position is None
        ]
        if missing:
            raise self.lacking(table, missing)
        (label,), (below,), habitat, passability = (
            [i for i in found[name] if i is not None] for name in REQUIRED
        )
        columns = Columns(
            label,
            below,
            habitat,
            passability,
            found["passability_down"],
            [self.repair_columns(table, species)],
            species,
            self.location(table),
            self.find(table, "region"),
        )
        self.warn_of_near_misses(table, columns.others(table), columns.repairs[0], columns.down)
        self._warn_of_namesakes(table, columns)
        return columns

    def warn_of_near_misses(
        self, table: Table, unused: Iterable[int], repair: RepairColumns, down: BySpecies = ()
    ) -> None:
        """A misspelled optional column would otherwise give way to its default unseen."""
        found = {
            "passability_down": down,
            "passability_after": repair.after,
            "passability_down_after": repair.down_after,
            "cost": [repair.cost],
            "action": [repair.action],
        }
        for header in (table.header[i] for i in unused):
            name = near_miss(header, _ALIKE)
            if name and None in found[name] and name not in self.given:
                warn(f"the column {header!r} is not used; to use it, --column '{name}={header}'")

    def _warn_of_namesakes(self, table: Table, columns: Columns) -> None:
        """Of ``cost`` and ``cost (2030)``, a person may have meant the other."""
        used = {bare(table.header[i]): i for i in (columns.downstream, *columns.numeric())}
        for i in columns.others(table):
            name = re.sub(
                r"s?[_.]?(\d*|old|revised|updated)$|(?<!passability)_new$",
                "",
                bare(table.header[i]),
            )
            is_rival = name in used and name in _NAMES and name not in self.given
            if is_rival and table.column(i) != table.column(used[name]):
                warn(
                    f"the column {table.header[used[name]]!r} is used, and {table.header[i]!r} is "
                    f"not; to use that, --column '{name}={table.header[i]}'"
                )

    def location(self, table: Table) -> tuple[int, int] | None:
        x, y = self.find(table, "longitude"), self.find(table, "latitude")
        keys = [header_key(header) for header in table.header]
        for patterns in _COORDINATES:
            xs, ys = ([i for i, key in enumerate(keys) if re.fullmatch(p, key)] for p in patterns)
            xs, ys = xs if x is None else [x], ys if y is None else [y]
            if len(xs) == len(ys) == 1:
                return xs[0], ys[0]
        return None

    def for_costs_only(self, format: str) -> Self:
        """A format with a fixed layout leaves only the columns of ``--costs`` to be named."""
        own = (*OF_REPAIRS, "costs_id")
        if fixed := [name for name in self.given if name.partition(":")[0] not in own]:
            raise InputError(
                f"--column {fixed[0]} does not apply to {format}'s layout; leave it out, or give "
                "--format barrier-table"
            )
        return self

    def check_all_found(self, table: Table) -> None:
        if unfound := [name for name in self.given if name not in self._found]:
            raise self.lacking(table, unfound)

    def lacking(self, table: Table, names: Sequence[str]) -> InputError:
        headers = [header for header in table.header if header]
        causes, unnamed = [], [name for name in names if name not in self.given]
        for name in (name for name in names if name in self.given):
            close = difflib.get_close_matches(self.given[name], headers, n=1)
            hint = f" (did you mean {close[0]!r}?)" if close else ""
            causes.append(f"--column {name}={self.given[name]} finds no column{hint}")
        if unnamed:
            flags = " ".join(f"--column {name}=HEADER" for name in unnamed)
            causes.append(f"there is no column {listing(unnamed)}; say which it is with {flags}")
        return InputError("; ".join([*causes, f"the headers are {listing(headers, 40)}"]))

    def _species_in(self, table: Table) -> list[str] | None:
        named = [*self._species]
        for name, _, species in (header.partition(":") for header in table.header):
            if (base := header_key(name)) in _BY_SPECIES and base not in self.given:
                named.append((base, re.sub(r"[(\[].*[)\]]$", "", species).strip()))
        distinct: dict[str, str] = {}
        for base, species in named:
            if species and base in REQUIRED:
                distinct.setdefault(header_key(species), species)
        if strays := [f"{base}:{x}" for base, x in named if x and header_key(x) not in distinct]:
            raise InputError(
                f"the column {listing(strays)} is for a species that has no habitat or passability "
                "column of its own; correct its name, or add one"
            )
        return list(distinct.values()) or None
