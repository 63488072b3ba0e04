"""The scenario table: a row per scenario and terminal, a list in a cell, or a column per node."""

import math
import re
from dataclasses import dataclass, field

from stochnet.core.errors import InputError
from stochnet.instances.network_files.headers import LISTS, Headers
from stochnet.instances.network_files.labels import Labels, unified
from stochnet.instances.network_files.records import Records
from stochnet.instances.tables import is_missing, warn
from stochnet.instances.tables.faults import column_letters
from stochnet.instances.tables.headings import bare, is_for_remarks, is_unnamed, near_miss
from stochnet.instances.tables.summaries import SUMMARY, is_summary_label
from stochnet.instances.tables.ticks import tick
from stochnet.problems import checks
from stochnet.problems.steiner.stochastic import Scenario

_TEXTS = ("scenario", "costs")
_FIGURES = ("probability", "inflation", "unit_inflation", "budget")
_REMARKS = re.compile(r"(note|comment|remark|description|total|sum)s?|name|id|unnamed:.*")
_NUMBERED = re.compile(r"(terminal|node|client|site|city)s?[_.]?\d+")
_ALIKE = {
    "unit_inflation": r"\bunit.*\binfl|\binfl.*\bunit",
    "inflation": r"\binfl",
    "demand": r"\b(demands?|traffic|volume|load)\b",
    "budget": r"\bbudgets?\b",
    "scenario": r"\bscenarios?\b",
    "costs": "",
    "terminal": r"\bterminals?\b",
}


@dataclass
class _Forecast:
    first_row: int
    figures: dict[str, tuple[int, float]] = field(default_factory=dict)
    """Each with the row that first gave it."""
    demands: dict[str, float] = field(default_factory=dict)
    costs: str | None = None
    """The edges' column that holds this scenario's prices."""


def read_scenarios(
    records: Records, labels: Labels, headers: Headers, inflation: float | None
) -> list[Scenario]:
    """Return scenarios whose terminals map to demands, and whose costs name an edges' column.

    `inflation` outranks the table's prices.
    """
    with records.reading():
        if not records.table.rows:
            raise InputError("the table has a header, but no scenarios")
        return _Reader(records, labels, headers).scenarios(inflation)


class _Reader:
    def __init__(self, records: Records, labels: Labels, headers: Headers) -> None:
        self._records, self._labels, self._table = records, labels, records.table
        table = records.table
        found = {x: headers.find(table, x, labels) for x in (*_TEXTS, "demand", *_FIGURES)}
        self._columns = {name: column for name, column in found.items() if column is not None}
        if "probability" not in self._columns:
            raise headers.missing(table, "probability")
        rest = [i for i in range(len(table.header)) if i not in self._columns.values()]
        self._by_node: dict[int, str] = {}
        if (terminal := headers.find(table, "terminal", labels)) is not None:
            further = [i for i in rest if _NUMBERED.fullmatch(bare(table.header[i]))]
            self._lists = list(dict.fromkeys([terminal, *filter(self._holds_nodes, further)]))
        elif any(labels.find(table.header[i]) is not None for i in rest):
            self._lists, self._by_node = [], self._node_columns(rest)
        else:
            self._lists = [i for i in rest if _NUMBERED.fullmatch(bare(table.header[i]))]
            if not self._lists:
                raise InputError(
                    f"{headers.missing(table, 'terminal')}, or give each node a column"
                )
        if "scenario" not in self._columns:
            named = [i for i in rest if bare(table.header[i]) in ("name", "id")]
            if named and named[0] not in self._by_node:
                self._columns["scenario"] = named[0]
        used = {*self._columns.values(), *self._lists, *self._by_node}
        self._check_unused([i for i in range(len(table.header)) if i not in used])
        table.check_text(*(self._columns.get(name) for name in _TEXTS))
        numeric = [i for name, i in self._columns.items() if name not in _TEXTS]
        records.expect_numbers(*numeric, *self._by_node)

    def _holds_nodes(self, column: int) -> bool:
        return any(self._names_node(cell) for cell in set(self._table.column(column)))

    def _names_node(self, cell: str) -> bool:
        entries = map(self._labels.with_amount, self._labels.split(cell) if cell else [])
        return any(self._labels.find(reference) is not None for reference, _ in entries)

    def _check_unused(self, columns: list[int]) -> None:
        """A list that was typed without quotes spills into the columns on its right."""
        table, records = self._table, self._records
        for i in columns:
            header = table.header[i]
            is_beyond = bool(self._lists) and i > self._lists[0]
            if is_beyond and (is_unnamed(header) or is_for_remarks(header)):
                cells = table.column(i)
                if is_unnamed(header):
                    for row in (r for r, cell in enumerate(cells) if self._names_node(cell)):
                        cause = "this node stands under no header; put it in its row's list"
                        records.faults.cell(row, header or column_letters(i), cause, cells[row])
                elif rows := [r for r, cell in enumerate(cells) if cell in self._labels]:
                    warn(
                        f"{table.place}, column {header!r}, {records.faults.rows(rows[:10])}: "
                        f"{cells[rows[0]]!r} is not read as a terminal; if it is one, put it in "
                        "its row's list"
                    )
            elif (name := near_miss(header, _ALIKE)) and name not in self._columns:
                warn(
                    f"{table.place}: the column {header!r} is not used; "
                    f"if it should be the {name}, give --column '{name}={header}'"
                )

    def _node_columns(self, columns: list[int]) -> dict[int, str]:
        nodes: dict[int, str] = {}
        seen: set[str] = set()
        for i in columns:
            header = self._table.header[i]
            node = self._labels.find(header)
            if node in seen:
                self._records.faults.add(f"the node {node!r} has two columns")
            elif node is not None:
                nodes[i] = node
                seen.add(node)
            elif header and not _REMARKS.fullmatch(bare(header)):
                self._records.faults.add(f"column {header!r}: {self._labels.unknown(header)}")
            elif not header and i and any(self._table.column(i)):
                self._records.faults.add(f"column {i + 1} has no node as its header")
        return nodes

    def scenarios(self, inflation: float | None) -> list[Scenario]:
        if inflation is None and not self._columns.keys() & {"inflation", "costs"}:
            raise InputError(
                "nothing says what edges cost later; add a column inflation, "
                "or give --inflation, such as 2 for twice today's cost"
            )
        records, forecasts = self._records, self._forecasts(inflation is None)
        self._refuse_summaries(forecasts)
        for one in forecasts.values():
            if "probability" not in one.figures:
                records.fault(one.first_row, self._columns["probability"], "the scenario needs one")
            if inflation is None and ("inflation" in one.figures) == (one.costs is not None):
                column = self._columns["inflation" if "inflation" in self._columns else "costs"]
                records.fault(one.first_row, column, "give either an inflation or costs")
        records.faults.check()
        scenarios = []
        for name, one in forecasts.items():
            figure = {what: amount for what, (_, amount) in one.figures.items()}
            scenarios.append(
                Scenario(
                    figure["probability"],
                    {node: demand for node, demand in one.demands.items() if demand},
                    figure.get("inflation", inflation),
                    one.costs if inflation is None else None,
                    budget=figure.get("budget"),
                    unit_inflation=figure.get("unit_inflation"),
                    name=name if "scenario" in self._columns else None,
                )
            )
        self._check_sum(scenarios)
        if not any(s.terminals for s in scenarios):
            raise InputError("no scenario has a terminal; fill in the nodes that each must join")
        factors = [s.inflation for s in scenarios if s.inflation is not None]
        if inflation is None and (low := min(factors, default=1.0)) < 1:
            warn(f"an inflation of {low:g} makes edges cheaper later; for 5% dearer, write 1.05")
        return scenarios

    def _refuse_summaries(self, forecasts: dict[str, _Forecast]) -> None:
        """A scenario may well be called Average, so this is one only if the others add up to 1."""
        chances = {
            name: x.figures.get("probability", (0, math.nan))[1] for name, x in forecasts.items()
        }
        suspects = [name for name in forecasts if is_summary_label(name) and chances[name] != 0]
        others = sum(chances[name] for name in forecasts if name not in suspects)
        if suspects and math.isclose(others, 1):
            rows = self._records.faults.rows(forecasts[name].first_row for name in suspects)
            raise InputError(f"{rows}: {SUMMARY}")

    def _check_sum(self, scenarios: list[Scenario]) -> None:
        try:
            checks.distribution([s.probability for s in scenarios])
        except InputError as error:
            hint = (
                ". Each row is read as a scenario: group rows with a column scenario, or if each "
                "node has a chance of its own, give the table as --clients"
            )
            raise InputError(f"{error}{'' if 'scenario' in self._columns else hint}") from None

    def _forecasts(self, with_inflation: bool) -> dict[str, _Forecast]:
        records, forecasts = self._records, dict[str, _Forecast]()
        chances = records.chances(self._columns["probability"], sum_is_checked=True)
        figures = [
            x for x in _FIGURES if x in self._columns and (with_inflation or x != "inflation")
        ]
        for row, name in enumerate(self._names()):
            one = forecasts.setdefault(name, _Forecast(row))
            for what in figures:
                if records.is_filled(row, column := self._columns[what]):
                    read = records.factor if what.endswith("inflation") else records.amount
                    amount = chances[row] if what == "probability" else read(row, column)
                    first, known = one.figures.setdefault(what, (row, amount))
                    if known != amount:
                        where = records.faults.rows([first])
                        records.fault(row, column, f"{where} gives this scenario {known:g}")
            if records.is_filled(row, self._columns.get("costs")):
                cell = self._table.rows[row][self._columns["costs"]]
                if one.costs not in (None, cell):
                    records.fault(row, self._columns["costs"], f"the scenario has {one.costs!r}")
                one.costs = str(cell)
            if self._by_node and one.first_row != row:
                records.fault(row, self._columns["scenario"], "the scenario is listed twice")
            for column, node in self._by_node.items():
                one.demands[node] = self._mark(row, column)
            for column in self._lists:
                self._add_listed(one, row, column)
        return forecasts

    def _names(self) -> list[str]:
        """A row with no name or probability belongs to the scenario above, as in merged cells."""
        records, column = self._records, self._columns.get("scenario")
        if column is None:
            return [str(row) for row in range(len(self._table.rows))]
        (names,) = unified(list(map(str, self._table.column(column))))
        for row, name in enumerate(names):
            if name:
                continue
            if row and not records.is_filled(row, self._columns["probability"]):
                names[row] = names[row - 1]
            else:
                records.fault(row, column, "the scenario needs a name")
        return names

    def _mark(self, row: int, column: int) -> float:
        cell = self._table.rows[row][column]
        is_ticked = False if is_missing(cell) else None if cell[0].isdigit() else tick(cell)
        return self._records.amount(row, column) if is_ticked is None else float(is_ticked)

    def _add_listed(self, one: _Forecast, row: int, column: int) -> None:
        records, labels, cell = self._records, self._labels, self._table.rows[row][column]
        if cell not in labels and (is_missing(cell) or cell == "-"):
            return
        entries, demand_column = labels.split(cell), self._columns.get("demand")
        is_list = bare(self._table.header[column]) in LISTS
        if len(entries) > 1 and not is_list and labels.find(cell) is not None:
            records.fault(row, column, "this could be one node or a list; for lists use semicolons")
        for entry in entries:
            reference, amount = labels.with_amount(entry)
            node, demand = records.node(row, column, labels, reference), 1.0
            if amount:
                demand = records.amount(row, column, amount)
            elif demand_column is not None:
                demand = records.amount(row, demand_column)
            if node in one.demands and (amount or demand_column is not None):
                records.fault(row, column, "the scenario has a demand here already", reference)
            one.demands[node] = demand


def read_pairs(records: Records, labels: Labels, headers: Headers) -> list[tuple[str, str, float]]:
    """Return the rows of a table of pairs, each with its probability."""
    with records.reading():
        ends, column = headers.ends(records.table), headers.need(records.table, "probability")
        records.expect_numbers(column)
        chances, pairs = records.chances(column, sum_is_checked=False), []
        for row in range(len(records.table.rows)):
            if row not in chances:
                records.fault(row, column, "the pair needs one")
            source, target = (records.node(row, i, labels) for i in ends)
            pairs.append((source, target, chances.get(row, 0.0)))
        return pairs
