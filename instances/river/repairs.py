"""The repairs that a table's rows offer, and those from a separate table of costs."""

import math
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from os import PathLike
from typing import NamedTuple

from stochnet.core.errors import InputError, listing, located
from stochnet.instances.catalogue import Source
from stochnet.instances.river.columns import Headers, RepairColumns
from stochnet.instances.river.options import Options
from stochnet.instances.river.values import Values
from stochnet.instances.tables import (
    Faults,
    Ids,
    Table,
    cell_of,
    frame_table,
    having,
    is_frame,
    is_missing,
    read_table,
    warn,
)
from stochnet.problems.river import Action

Chances = tuple[float | None, ...]


class Offer(NamedTuple):
    """What one row says of a repair. None stands for a blank cell."""

    name: str
    cost: float | None
    after: Chances
    down_after: Chances


Offers = dict[Offer, int]
"""A barrier's different offers, with the first row of each."""


def read_offer(
    table: Table, row: int, columns: RepairColumns, values: Values, *, priced_later: bool = False
) -> Offer | None:
    cost = values.cost(row, columns.cost)
    if cost is None and not priced_later:
        return None
    name = columns.name if columns.action is None else str(table.rows[row][columns.action])
    return Offer(
        "" if is_missing(name) and name.lower() != "none" else name,
        cost,
        tuple([values.optional_passability(row, i, now=False) for i in columns.after]),
        tuple([values.optional_passability(row, i, now=False) for i in columns.down_after]),
    )


def check_offers(offers: Offers, faults: Faults) -> None:
    """Offers are told apart by their names or, without names, by what they achieve."""
    rows: dict[object, list[int]] = {}
    for offer, row in offers.items():
        figures = (offer.cost, *offer.after, *offer.down_after)
        if offer.cost is not None and not any(x is not None and math.isnan(x) for x in figures):
            rows.setdefault(offer.name or (offer.after, offer.down_after), []).append(row)
    for clashing in (same for same in rows.values() if len(same) > 1):
        faults.add(
            f"{faults.rows(clashing)}: these duplicates conflict on the cost or outcome of one "
            "repair; keep one, or give each its own name in an action column"
        )


def actions(offers: Sequence[Offer]) -> list[Action]:
    made: list[Action] = []
    taken = {offer.name for offer in offers}
    for name, cost, after, down_after in offers:
        if cost is not None:
            if not name:
                defaults = ("repair", *(f"repair {n}" for n in range(2, len(offers) + 2)))
                taken.add(name := next(x for x in defaults if x not in taken))
            up = tuple([1.0 if chance is None else chance for chance in after])
            made.append(Action(name, cost, up, filled(down_after, up)))
    return made


def filled(chances: Chances, defaults: Sequence[float]) -> tuple[float, ...]:
    return tuple([d if x is None else x for x, d in zip(chances, defaults, strict=True)])


def join_costs(
    own: Mapping[str, Sequence[Offer]],
    ids: Ids,
    id_header: str,
    species: Sequence[str] | None,
    headers: Headers,
    options: Options,
) -> dict[str, list[Offer]]:
    """Return the offers of the barriers that ``--costs`` lists, completed from their `own`."""
    with _place(options):
        keys = [id_header, *headers.expected(["id", "costs_id"])]
        table = _costs_table(options, keys, headers.expected(["cost"]))
        columns = headers.repair_columns(table, species)
        if "costs_id" in headers.given:
            key = headers.find(table, "costs_id")
        else:
            key = table.find(id_header, "id", "barrier_id", "barrier")
        if key is None or columns.cost is None:
            found = {"costs_id": key, "cost": columns.cost}
            raise headers.lacking(table, [name for name in found if found[name] is None])
        table.check_ids(key)
        table.check_text(columns.action)
        used = {key, columns.action, *columns.numeric()}
        unused = [i for i in range(len(table.header)) if i not in used]
        headers.warn_of_near_misses(table, unused, columns)
        faults = Faults(table.row_numbers, table.column(key))
        values = Values(table, columns.numeric(), faults, options)
        listed: dict[str, Offers] = {}
        strangers = []
        for row, cell in enumerate(table.column(key)):
            if (label := ids.find(cell)) is None:
                strangers.append(cell)
            elif offer := read_offer(table, row, columns, values):
                alike = [x for x in own[label] if not offer.name or x.name in ("", offer.name)]
                if len(alike) > 1 and not offer.name:
                    cause = "the barrier has several actions; say which in an action column"
                    faults.cell(row, table.header[columns.cost], cause)
                listed.setdefault(label, {}).setdefault(_completed(offer, alike), row)
        for offers in listed.values():
            check_offers(offers, faults)
        faults.check()
        if len(strangers) == len(table.rows):
            raise InputError(
                f"no id in the column {table.header[key]!r} is a barrier's: {listing(strangers)}; "
                "name the column of ids with --column costs_id=HEADER"
            )
    if strangers:
        warn(
            f"{len(strangers)} of the {len(table.rows)} costs are for ids that are not in the "
            f"barrier table, and are not used: {listing(strangers, 5)}"
        )
    joined = {}
    for label, offers in listed.items():
        names = {offer.name for offer in offers}
        joined[label] = [*offers, *(x for x in own[label] if x.name and x.name not in names)]
    return joined


def _completed(offer: Offer, alike: Sequence[Offer]) -> Offer:
    if len(alike) != 1:
        return offer
    after, down_after = (
        tuple(old if new is None else new for new, old in zip(*pair, strict=True))
        for pair in ((offer.after, alike[0].after), (offer.down_after, alike[0].down_after))
    )
    return Offer(offer.name or alike[0].name, offer.cost, after, down_after)


def _place(options: Options) -> AbstractContextManager[None]:
    is_path = isinstance(options.costs, str | PathLike)
    return located(f"--costs {options.costs}" if is_path else "costs")


def _costs_table(options: Options, keys: list[str], cost: list[str]) -> Table:
    costs = options.costs
    if is_frame(costs):
        return frame_table(costs)
    if isinstance(costs, Mapping):
        rows = [[cell_of(label), cell_of(cost)] for label, cost in costs.items()]
        return Table(["id", "cost"], rows, list(range(len(rows))))
    if not isinstance(costs, str | PathLike):
        raise InputError("expected a file, a data frame, or a dict from ids to costs")
    source = Source(costs, options.encoding)
    return read_table(
        source,
        sheet=options.costs_sheet,
        expect=keys + cost,
        fits=having(keys, cost),
        sheet_flag="--costs-sheet",
    )
