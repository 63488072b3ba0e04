"""Tables of the capacity, nodes or bins that a plan buys."""

from typing import Any

from stochnet.output.plan_tables import Table, joined, named, texts
from stochnet.problems.preplanning.bin_packing import PreplanBinPacking
from stochnet.problems.preplanning.flow import PreplanFlow


def table(problem: Any, plan: Any, name: str, part: Any) -> Table | None:
    if isinstance(problem, PreplanFlow):
        return _flow_table(name, part)
    if isinstance(problem, PreplanBinPacking):
        return Table(name, {"sizes in each bin": [joined(packing) for packing in part]})
    if name == "first_stage":
        costs = [float(problem.cost[problem.node_index(node)]) for node in part]
        return Table("first stage", {"node": texts(part), "cost": costs})
    return None


def _flow_table(name: str, part: Any) -> Table:
    keys: tuple[str, ...] = ()
    rows = [tuple(entry) for entry in part]
    if name != "first_stage":
        keys, rows = ("scenario",), [(k, *x) for k, some in enumerate(part, 1) for x in some]
    if name == "flows":
        keys = ("scenario", "commodity")
        rows = [
            (k, c, *entry)
            for k, flows in enumerate(part, 1)
            for c, entries in enumerate(flows, 1)
            for entry in entries
        ]
    at = len(keys) + 2
    columns = named(rows, *keys, "from", "to") | {"amount": [float(row[at]) for row in rows]}
    if any(len(row) > at + 1 for row in rows):
        columns["parallel arc"] = [row[-1] if len(row) > at + 1 else 0 for row in rows]
    return Table(name.replace("_", " "), columns)
