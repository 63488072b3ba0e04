"""From the rows of a table to a problem. Every river format that is a table ends up here."""

import math
from collections.abc import Collection, Hashable, Sequence
from typing import Any

from stochnet.core.errors import InputError, listing, unknown_name
from stochnet.instances.river import extent, repairs
from stochnet.instances.river.columns import Columns, Headers
from stochnet.instances.river.links import read_links, rows_by_id
from stochnet.instances.river.options import Options
from stochnet.instances.river.values import Values
from stochnet.instances.tables import (
    Faults,
    Ids,
    Numbers,
    Table,
    Typed,
    header_key,
    is_missing,
    warn,
)
from stochnet.instances.tables.summaries import refuse_summaries
from stochnet.problems.river import Barrier, BarrierRemoval


def build(
    table: Table,
    columns: Columns,
    headers: Headers,
    options: Options,
    *,
    uncounted: Collection[int] = (),
    natural: Collection[int] = (),
) -> BarrierRemoval:
    """The habitat of the `uncounted` rows is left out, and the `natural` ones are not repaired."""
    if not table.rows:
        raise InputError("the table has a header, but no barriers")
    has_costs = options.costs is not None or any(r.cost is not None for r in columns.repairs)
    at_unit_cost = not has_costs and options.budget_unit == "barriers"
    if options.costs is None:
        headers.check_all_found(table)
    reading = _Reading(table, columns, options, options.costs is not None or at_unit_cost)
    offers = reading.offers
    if options.costs is not None:
        id_header = table.header[columns.id]
        offers |= repairs.join_costs(
            offers, reading.ids, id_header, columns.species, headers, options
        )
        headers.check_all_found(table)
    elif not has_costs and not at_unit_cost:
        warn(
            "there are no costs, so nothing can be repaired; "
            "give --column cost=HEADER, --costs FILE or --budget-unit barriers"
        )

    barriers, rows = [], list(reading.first_row.values())
    places, infos = _locations(table, columns, rows, options.decimal), _infos(table, columns, rows)
    for (label, row), info, place in zip(reading.first_row.items(), infos, places, strict=True):
        habitat, up, down = reading.states[label]
        own = [] if row in natural else offers[label]
        if at_unit_cost:
            own = [offer._replace(cost=1.0) for offer in own if min(up + down) < 1]
        below = reading.links[label]
        labels = reading.label(label), None if below is None else reading.label(below)
        barriers.append(Barrier(*labels, habitat, up, repairs.actions(own), down, info, place))

    if options.cumulative_habitat:
        barriers = extent.without_cumulation(barriers)
    else:
        extent.warn_if_cumulative(barriers, [table.header[i] for i in columns.habitat])
    for v in (v for v, row in enumerate(rows) if row in uncounted):
        barriers[v] = barriers[v]._replace(habitat=0.0)
    if options.region:
        inside = _in_regions(table, columns, options)
        chosen = {b.id for b, row in zip(barriers, rows, strict=True) if inside[row]}
        barriers = extent.within(barriers, chosen)
    species = columns.species or ["1"]
    return BarrierRemoval(barriers, species=species, budget_unit=options.budget_unit)


class _Reading:
    """The rows gathered by barrier. Making one raises an error that names every fault."""

    def __init__(self, table: Table, columns: Columns, options: Options, priced_later: bool):
        self._table, self._columns = table, columns
        table.check_ids(columns.id)
        table.check_text(*(repair.action for repair in columns.repairs))
        self.ids = Ids(table.column(columns.id))
        self._faults = faults = Faults(table.row_numbers, self.ids.cells)
        self._values = Values(table, columns.numeric(), faults, options)
        rows = rows_by_id(table, columns.id, self.ids, faults)
        full = {label: self._full_rows(own) for label, own in rows.items()}
        self.first_row = {label: own[0] for label, own in full.items()}
        self.states = {label: self._state(own) for label, own in full.items()}
        self.offers = {label: self._offers(own, priced_later) for label, own in rows.items()}
        self.links = read_links(
            table, columns.downstream, full, self.ids, faults, options.missing_as_mouth
        )
        linked = {
            x for pair in self.links.items() if pair[1] in rows and len(set(pair)) > 1 for x in pair
        }
        loose = {row: label for label, own in rows.items() if label not in linked for row in own}
        costs = [repair.cost for repair in columns.repairs if repair.cost is not None]
        refuse_summaries(table, loose, {*columns.habitat, *costs}, faults)
        faults.check()

    def label(self, text: str) -> Hashable:
        """A data frame's ids keep their type."""
        cell = self.ids.cells[self.first_row[text]]
        return cell.value if self._table.is_frame and isinstance(cell, Typed) else str(cell)

    def _full_rows(self, rows: list[int]) -> list[int]:
        """The row of a further action need not repeat the facts about its barrier."""
        if len(rows) == 1:
            return rows
        c, cells = self._columns, self._table.rows
        facts = (c.downstream, *c.habitat, *c.passability, *c.down)
        return [r for r in rows if any(cells[r][i] for i in facts if i is not None)] or rows

    def _state(self, rows: list[int]) -> tuple[tuple[float, ...], ...]:
        """Return the habitats, and the passabilities going up and down."""
        c, values, states = self._columns, self._values, []
        for row in rows:
            up = tuple([values.passability(row, i) for i in c.passability])
            down = tuple([values.optional_passability(row, i, now=True) for i in c.down])
            habitat = tuple([values.habitat(row, i) for i in c.habitat])
            states.append((habitat, up, repairs.filled(down, up)))
        if len(rows) > 1:
            figures = zip(*(habitat + up + down for habitat, up, down in states), strict=True)
            differing = {
                self._table.header[i]: None
                for i, seen in zip((*c.habitat, *c.passability, *c.down), figures, strict=True)
                if i is not None and len({x for x in seen if not math.isnan(x)}) > 1
            }
            if differing:
                self._faults.add(
                    f"column {listing(differing)}, {self._faults.rows(rows)}: these duplicates "
                    "conflict; make them agree, or give different barriers different ids"
                )
        return states[0]

    def _offers(self, rows: list[int], priced_later: bool) -> list[repairs.Offer]:
        offers: repairs.Offers = {}
        for row in rows:
            for k, columns in enumerate(self._columns.repairs):
                later = priced_later and k == 0
                if offer := repairs.read_offer(
                    self._table, row, columns, self._values, priced_later=later
                ):
                    offers.setdefault(offer, row)
        if len(offers) > 1:
            repairs.check_offers(offers, self._faults)
        return list(offers)


def _locations(
    table: Table, columns: Columns, rows: Sequence[int], decimal: str | None
) -> list[tuple[float, float] | None]:
    """Coordinates change no plan, so unreadable ones are only left off the map."""
    if columns.location is None:
        return [None] * len(rows)
    numbers, unread = Numbers(table, columns.location, decimal), []
    places: list[tuple[float, float] | None] = []
    for row in rows:
        x, y = (table.rows[row][i] for i in columns.location)
        try:
            places.append((numbers.read(x), numbers.read(y)))
        except ValueError:
            places.append(None)
            unread += [] if is_missing(x) and is_missing(y) else [row]
    if unread:
        where = Faults(table.row_numbers).rows(unread)
        warn(f"the coordinates in {where} are not plain numbers, and are left out")
    return places


def _infos(table: Table, columns: Columns, rows: Sequence[int]) -> list[dict[str, Any]]:
    names: dict[str, int] = {}
    for i in columns.others(table):
        name = str(table.header[i])
        names[name if name and name not in names else f"{name or 'column'} {i + 1}"] = i
    return [
        {
            name: cell.value if isinstance(cell, Typed) else cell
            for name, i in names.items()
            if (cell := table.rows[row][i]) or table.header[i]
        }
        for row in rows
    ]


def _in_regions(table: Table, columns: Columns, options: Options) -> list[bool]:
    if columns.region is None:
        raise InputError("--region needs a column of regions; name it with --column region=HEADER")
    table.check_text(columns.region)
    cells = table.column(columns.region)
    known = {header_key(cell): cell for cell in sorted(set(cells)) if cell}
    wanted = set()
    given = options.region
    for text in map(str, [given] if isinstance(given, str | int) else given):
        for name in [text] if header_key(text) in known else text.split(","):
            if header_key(name) not in known:
                raise unknown_name("region", name.strip(), known.values())
            wanted.add(header_key(name))
    return [header_key(cell) in wanted for cell in cells]
