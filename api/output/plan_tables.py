"""A plan as tables of text. They follow the plan's fields, so that any kind has some."""

import dataclasses
from collections.abc import Iterable, Mapping, Sized
from typing import Any, NamedTuple

from stochnet.core import registry
from stochnet.display import readable
from stochnet.output import outputs
from stochnet.problems.network import Network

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
    is_ours = registry.is_built_in(type(plan))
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
    """Return the family's table for this part of the plan, or else one that families share."""
    network = getattr(problem, "network", None)
    if own := outputs(problem.kind).plan_table(problem, plan, name, part):
        return own
    if name == "recourse":
        columns = {"scenario": counting(part), "probability": problem.probabilities.tolist()}
        return Table(name, columns | {"bought": [joined(items) or "nothing" for items in part]})
    if name in ("edges", "first_stage", "tree") and isinstance(network, Network):
        costs = network.cost[network.edge_numbers(part, name)].tolist()
        return Table(name.replace("_", " "), named(part, "from", "to") | {"cost": costs})
    return None


def _any_table(name: str, part: Any) -> Table:
    title = name.replace("_", " ")
    if isinstance(part, Mapping):
        return Table(title, {"key": texts(part), "value": [_cell(x) for x in part.values()]})
    return Table(title, {"number": counting(part), "entry": [_cell(x) for x in part]})


def _is_collection(part: Any) -> bool:
    is_text = isinstance(part, str | bytes)
    return isinstance(part, Iterable) and isinstance(part, Sized) and not is_text


def _rows(table: Table) -> int:
    return len(next(iter(table.columns.values())))


def _cell(entry: Any) -> Any:
    if isinstance(entry, Mapping):
        return joined(f"{key}: {value}" for key, value in entry.items())
    return joined(entry) if _is_collection(entry) else entry


def named(rows: Any, *names: str) -> dict[str, list[Any]]:
    return {name: texts(row[k] for row in rows) for k, name in enumerate(names)}


def texts(labels: Iterable[Any]) -> list[Any]:
    return [str(label) for label in labels]


def counting(part: Sized) -> list[Any]:
    return list(range(1, len(part) + 1))


def joined(items: Iterable[Any], between: str = ", ") -> str:
    shown = [f"({joined(x)})" if isinstance(x, tuple | list) else str(x) for x in items]
    more = [f"and {readable(len(shown) - _MOST_IN_A_CELL)} more"] * (len(shown) > _MOST_IN_A_CELL)
    return between.join(shown[:_MOST_IN_A_CELL] + more)
