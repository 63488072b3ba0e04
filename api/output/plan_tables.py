"""A plan as tables of text. They follow the plan's fields, so that any kind has some."""

import dataclasses
from collections.abc import Iterable, Mapping, Sized
from typing import Any, NamedTuple

import numpy as np

from stochnet.display import readable
from stochnet.problems.facility.sites import Sites
from stochnet.problems.maybecast.client_paths import ClientPaths
from stochnet.problems.network import Network
from stochnet.problems.preplanning.bin_packing import PreplanBinPacking
from stochnet.problems.preplanning.flow import PreplanFlow
from stochnet.problems.routing.routes import RoutingProblem
from stochnet.problems.steiner.multistage import MultistageSteiner
from stochnet.problems.submodular.cover.cover import CoverPlan

_MOST_IN_A_CELL = 500


class Table(NamedTuple):
    title: str
    columns: dict[str, list[Any]]
    """Floats are amounts, and anything else is a label or text."""


def plan_tables(problem: Any, plan: Any) -> list[Table]:
    plan = problem.as_plan(plan)
    if dataclasses.is_dataclass(plan):
        parts = {field.name: getattr(plan, field.name) for field in dataclasses.fields(plan)}
    else:
        parts = dict(plan) if isinstance(plan, Mapping) else {"plan": plan}
    is_ours = type(plan).__module__.startswith("stochnet.problems.")
    tables = [
        (_own_table(problem, plan, name, part) if is_ours else None) or _any_table(str(name), part)
        for name, part in parts.items()
        if _is_collection(part)
    ]
    single = {
        str(name).replace("_", " "): ["decided as events unfold" if callable(part) else part]
        for name, part in parts.items()
        if not _is_collection(part)
    }
    if is_ours:  # an optional part that is not used
        tables = [t for t in tables if t.title not in ("paths", "packings") or _rows(t)]
    return ([Table("", single)] if single else []) + tables


def _own_table(problem: Any, plan: Any, name: str, part: Any) -> Table | None:
    title, network = name.replace("_", " "), getattr(problem, "network", None)
    if isinstance(problem, PreplanFlow):
        return _flow_table(name, part)
    if name == "recourse":
        return _recourse(problem, part)
    if name in ("edges", "first_stage", "tree") and isinstance(network, Network):
        costs = network.cost[network.edge_numbers(part, name)].tolist()
        return Table(title, _named(part, "from", "to") | {"cost": costs})
    if name == "first_stage":
        costs = [float(problem.cost[problem.node_index(node)]) for node in part]
        return Table(title, {"node": _texts(part), "cost": costs})
    if name == "paths" and isinstance(problem, ClientPaths):
        return Table(title, {"a client's own path": [_joined(path, " → ") for path in part]})
    if isinstance(problem, RoutingProblem):
        lengths = [float(problem.length(route)) for route in problem.numbered(plan)]
        stops = [_joined(route, " → ") for route in part]
        return Table(title, {"route": _counting(part), "length": lengths, "stops": stops})
    if isinstance(plan, CoverPlan):
        owners = problem.owners(plan)
        used = np.unique(owners).tolist()
        covers = [_joined(problem.elements[e] for e in np.flatnonzero(owners == i)) for i in used]
        costs = [cover_cost(problem, owners, i) for i in used]
        chosen = _texts(problem.sets[i] for i in used)
        return Table(title, {"chosen": chosen, "cost": costs, "covers": covers})
    if isinstance(sites := getattr(problem, "sites", None), Sites) and name != "unserved":
        return _sites_table(sites, plan, name)
    if isinstance(problem, PreplanBinPacking):
        return Table(title, {"sizes in each bin": [_joined(packing) for packing in part]})
    headers = {
        "edges": ("from", "to"),
        "sources": ("resource", "facility"),
        "links": ("resource", "from", "to", "copies"),
    }
    if name in headers:
        return Table(title, _named(part, *headers[name]))
    if name in ("open", "unserved"):
        return Table(title, {"facility" if name == "open" else "client": _texts(part)})
    return None


def cover_cost(problem: Any, owners: Any, i: int) -> float:
    """Return what set `i` costs for the elements that it is given."""
    return problem.functions[i].value(owners[problem.members[i]] == i)


def _recourse(problem: Any, part: Any) -> Table:
    bought = [_joined(items) or "nothing" for items in part]
    if isinstance(problem, MultistageSteiner):
        tree, later = problem.tree, range(1, len(part) + 1)
        names = [tree.place(o).removeprefix("outcome ") for o in later]
        chances = [float(np.prod([x.probability for x in tree.histories[o]])) for o in later]
        return Table("recourse", {"outcome": names, "probability": chances, "bought": bought})
    columns = {"scenario": _counting(part), "probability": problem.probabilities.tolist()}
    return Table("recourse", columns | {"bought": bought})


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
    columns = _named(rows, *keys, "from", "to") | {"amount": [float(row[at]) for row in rows]}
    if any(len(row) > at + 1 for row in rows):
        columns["parallel arc"] = [row[-1] if len(row) > at + 1 else 0 for row in rows]
    return Table(name.replace("_", " "), columns)


def _sites_table(sites: Sites, plan: Any, name: str) -> Table:
    is_open, server = sites.read_plan(plan.open, plan.assignment)
    served = np.flatnonzero(server >= 0)
    if name == "open":
        load = np.bincount(server[served], sites.demand[served], len(is_open))
        columns = {
            "facility": _texts(sites.facilities[i] for i in np.flatnonzero(is_open)),
            "opening cost": sites.opening[is_open].tolist(),
            "demand served": load[is_open].tolist(),
        }
    else:
        columns = {
            "client": _texts(sites.clients[j] for j in served),
            "facility": _texts(sites.facilities[i] for i in server[served]),
            "demand": sites.demand[served].tolist(),
            "distance": sites.distance[server[served], served].tolist(),
        }
    return Table(name, columns)


def _any_table(name: str, part: Any) -> Table:
    title = name.replace("_", " ")
    if isinstance(part, Mapping):
        return Table(title, {"key": _texts(part), "value": [_cell(x) for x in part.values()]})
    return Table(title, {"number": _counting(part), "entry": [_cell(x) for x in part]})


def _is_collection(part: Any) -> bool:
    is_text = isinstance(part, str | bytes)
    return isinstance(part, Iterable) and isinstance(part, Sized) and not is_text


def _rows(table: Table) -> int:
    return len(next(iter(table.columns.values())))


def _cell(entry: Any) -> Any:
    if isinstance(entry, Mapping):
        return _joined(f"{key}: {value}" for key, value in entry.items())
    return _joined(entry) if _is_collection(entry) else entry


def _named(rows: Any, *names: str) -> dict[str, list[Any]]:
    return {name: _texts(row[k] for row in rows) for k, name in enumerate(names)}


def _texts(labels: Iterable[Any]) -> list[Any]:
    return [str(label) for label in labels]


def _counting(part: Sized) -> list[Any]:
    return list(range(1, len(part) + 1))


def _joined(items: Iterable[Any], between: str = ", ") -> str:
    texts = [f"({_joined(x)})" if isinstance(x, tuple | list) else str(x) for x in items]
    more = [f"and {readable(len(texts) - _MOST_IN_A_CELL)} more"] * (len(texts) > _MOST_IN_A_CELL)
    return between.join(texts[:_MOST_IN_A_CELL] + more)
