"""Reading a plan from a table of edges: one that we wrote, or the planner's own."""

from typing import Any

from stochnet.core.errors import InputError, PlanError, unknown_name
from stochnet.instances import json_files
from stochnet.instances.catalogue import Source
from stochnet.instances.json_files import SavedPlan
from stochnet.instances.network_files.headers import ENDS, Headers
from stochnet.instances.network_files.labels import Labels
from stochnet.instances.network_files.records import Records
from stochnet.instances.tables import first_rows, read_table, warn
from stochnet.instances.tables.headings import bare, near_miss
from stochnet.instances.tables.ticks import TICK_HEADERS, tick, ticked_rows, warn_of_other_ticks
from stochnet.instances.tables.workbooks import is_workbook
from stochnet.output import sheets
from stochnet.output.purchases.stages import LATER, NOW, later_occasions, plan_keys

_VERBS = ("buy", "bought", "build", "built", "purchase")
_ALIKE = {"scenario": r"\b(scenarios?|forecast)\b", "stage": r"\bstages?\b|^when$"}


def read_plans(source: Source, problem: Any) -> list[SavedPlan]:
    """The costs in a table are not read, since `evaluate` trusts no stored figure."""
    headers = Headers()
    if not is_workbook(source):
        is_json = source.text.lstrip().startswith(("{", "["))
        is_named_a_table = source.path.suffix.lower() in (".csv", ".tsv")
        if is_json or not (
            is_named_a_table or any(headers.has(x, "from") for x in first_rows(source))
        ):
            return json_files.read_plans(source, problem)
    expect = ["stage", "scenario", *headers.spellings("from")]
    table = read_table(source, expect=expect, fits=lambda x: headers.has(x, "from"), title="plan")
    if (ends := headers.pair(table, ("from", "to"), ENDS)) is None:
        raise InputError("a table of a plan needs the columns from and to, for each edge's nodes")
    try:
        return [SavedPlan(None, _plan(Records(table, None), ends, problem))]
    except InputError as error:
        raise PlanError(str(error)) from None


def _chosen_rows(records: Records, ends: tuple[int, int]) -> list[int]:
    """Return the rows that no column of ticks rules out, and name columns that may be meant."""
    table = records.table
    keys = {i: bare(header) for i, header in enumerate(table.header) if i not in ends}
    ticks = [
        i
        for i, key in keys.items()
        if key in TICK_HEADERS
        or (key in _VERBS and any(tick(x) is not None for x in table.column(i)))
    ]
    unused = [i for i, key in keys.items() if i not in ticks and key not in _ALIKE]
    warn_of_other_ticks(table.header, table.rows, unused)
    for header in (table.header[i] for i in unused):
        if (name := near_miss(header, _ALIKE)) and name not in keys.values():
            warn(f"the column {header!r} is not used; if it holds the {name}, call it {name!r}")
    chosen = ticked_rows(table.header, table.rows, ticks, records.faults)
    return [row for row, is_chosen in enumerate(chosen) if is_chosen]


def _plan(records: Records, ends: tuple[int, int], problem: Any) -> Any:
    network, table = problem.network, records.table
    by_text = {sheets.stored(label): label for label in network.nodes.labels}
    labels, names = Labels(by_text), [occasion.name for occasion in later_occasions(problem)]
    scenarios = Labels(names)
    bought: dict[str, dict[int, Any]] = {name: {} for name in ["", *names]}
    stage_column, scenario_column = table.find("stage"), table.find("scenario")

    def text(row: int, column: int | None) -> str:
        cell = "" if column is None else table.rows[row][column]
        return sheets.stored(sheets.restored(cell) if table.delimiter else cell)

    def occasion(row: int) -> str | None:
        stage, name = text(row, stage_column).lower(), text(row, scenario_column)
        if stage_column is not None and stage not in ("", LATER if name else NOW):
            records.fault(row, stage_column, f"write {NOW}, or {LATER} with a scenario")
        elif not name or scenario_column is None:
            return ""
        elif (found := scenarios.find(name)) is not None:
            return found
        else:
            records.fault(row, scenario_column, str(unknown_name("scenario", name, names[:20])), "")
        return None

    with records.reading():
        table.check_text(stage_column, scenario_column)
        for row in _chosen_rows(records, ends):
            when = occasion(row)
            u, v = (records.node(row, column, labels, text(row, column)) for column in ends)
            if when is None or u not in by_text or v not in by_text:
                continue
            try:
                number = network.edge_number(by_text[u], by_text[v])
                if number in bought[when]:
                    raise InputError(f"the edge between {u!r} and {v!r} is listed twice")
                bought[when][number] = network.edges[number]
            except InputError as error:
                records.faults.add(f"{records.faults.rows([row])}: {error}")
    now, *later = (tuple(edges.values()) for edges in bought.values())
    return problem.as_plan(dict(zip(plan_keys(problem), (now, tuple(later)), strict=False)))
