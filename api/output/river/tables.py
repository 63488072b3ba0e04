"""A plan as a table: CSV, a workbook, or GeoJSON. There is a row for each repaired barrier."""

import math
import re
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

from stochnet.core.errors import InputError
from stochnet.core.result import Result
from stochnet.curve import Curve
from stochnet.instances.crs import in_wgs84
from stochnet.output import Answer, results_of, sheets
from stochnet.output.geojson import feature_collection
from stochnet.output.river.repairs import Repair, choice_of, repairs, tallies
from stochnet.problems.positions import Positions, crs_of
from stochnet.problems.river import BarrierRemoval

TIMES_CHOSEN = "times_chosen"
BUDGET_COLUMN = re.compile(r"budget_(\d+(\.\d+)?(e[-+]\d+)?)")

Columns = dict[str, list[Any]]


def check_ids(problem: BarrierRemoval) -> None:
    sheets.check_apart(problem.river.ids, "barrier")


def csv(answer: Answer, problem: BarrierRemoval) -> bytes:
    return sheets.delimited(_rows(_table(answer, problem)[1]))


def tsv(answer: Answer, problem: BarrierRemoval) -> bytes:
    return sheets.delimited(_rows(_table(answer, problem)[1]), "\t")


def xlsx(answer: Answer, problem: BarrierRemoval) -> bytes:
    results = results_of(answer)
    summary: Columns = {"objective": [problem.objective] * len(results)}
    for name in ("method", "status", "value", "bound", "gap"):
        summary[name] = [getattr(result, name) for result in results]
    details = dict.fromkeys(name for result in results for name in result.details)
    summary |= {name: [result.details.get(name) for result in results] for name in details}
    summary["notes"] = ["; ".join(result.notes) or None for result in results]
    if "budget" in summary:
        summary = {"budget": summary["budget"]} | summary
    return sheets.workbook({"plan": _rows(_table(answer, problem)[1]), "summary": _rows(summary)})


def check_locations(problem: BarrierRemoval) -> None:
    _locations(problem)


def _locations(problem: BarrierRemoval) -> Positions:
    if not (given := {b.id: b.location for b in problem.barriers if b.location}):
        raise InputError(
            "GeoJSON needs coordinates, and the barriers have none; add longitude and latitude "
            "columns, or write .csv and join it to your map by id"
        )
    return in_wgs84(given, crs_of(problem), "barrier")


def geojson(answer: Answer, problem: BarrierRemoval) -> bytes:
    barriers, columns = _table(answer, problem)
    locations = _locations(problem)
    places = (locations.get(problem.barriers[v].id) for v in barriers)
    return feature_collection("Point", places, _rows(columns))


def other_columns(problem: BarrierRemoval) -> Columns:
    """Return the input's other columns. Text becomes numbers only where that changes no cell."""
    infos = [barrier.info or {} for barrier in problem.barriers]
    columns = {}
    for name in dict.fromkeys(name for info in infos for name in info):
        cells = [_cell(info.get(name)) for info in infos]
        try:
            columns[str(name)] = [_number(x) if isinstance(x, str) else x for x in cells]
        except ValueError:
            columns[str(name)] = cells
    return columns


def _table(answer: Answer, problem: BarrierRemoval) -> tuple[list[int], Columns]:
    river = problem.river
    chosen, figures = (
        _curve(answer, problem) if isinstance(answer, Curve) else _plan(answer, problem)
    )
    barriers, options = [r.barrier for r in chosen], [r.option for r in chosen]
    columns: Columns = {
        "barrier": [str(river.ids[v]) for v in barriers],
        "action": [river.names[option] for option in options],
        "cost": [_cell(cost) for cost in river.cost[options].tolist()],
        "gain": [float(f"{r.gain:.12g}") for r in chosen],
        **figures,
        "downstream": [None if u < 0 else str(river.ids[u]) for u in river.parent[barriers]],
    }
    before = river.as_it_is[barriers]
    per_species = {
        "habitat": river.habitat[:, barriers],
        "passability": river.up[:, before],
        "passability_after": river.up[:, options],
    }
    if (river.up != river.down).any():
        per_species["passability_down"] = river.down[:, before]
        per_species["passability_down_after"] = river.down[:, options]
    for name, values in per_species.items():
        for species, row in zip(river.species, values.tolist(), strict=True):
            columns[name if len(river.species) == 1 else f"{name}:{species}"] = row

    others = other_columns(problem)
    for axis, name in _coordinate_names(problem, others):
        places = (problem.barriers[v].location for v in barriers)
        columns[name] = [place and place[axis] for place in places]
    taken = {name.lower() for name in columns} | {TIMES_CHOSEN}
    for name, cells in others.items():
        while name.lower() in taken or BUDGET_COLUMN.fullmatch(name):
            name += "_input"
        taken.add(name.lower())
        columns[name] = [cells[v] for v in barriers]
    return barriers, columns


def _plan(result: Result, problem: BarrierRemoval) -> tuple[list[Repair], Columns]:
    return repairs(problem, choice_of(result, problem)), {}


def _curve(curve: Curve, problem: BarrierRemoval) -> tuple[list[Repair], Columns]:
    """A barrier's row shows its most frequent action; the budgets' columns name each plan's."""
    rows = tallies(curve, problem)
    barriers = [row.repair.barrier for row in rows]
    columns: Columns = {TIMES_CHOSEN: [row.times for row in rows]}
    for result in curve:
        if result.plan is not None:
            options = problem.choice(result.plan)[barriers].tolist()
            names = [problem.river.names[option] or None for option in options]
            columns[_budget_column(result.details["budget"])] = names
    return [row.repair for row in rows], columns


def _budget_column(budget: float) -> str:
    return f"budget_{abs(budget)!r}".removesuffix(".0")


def _coordinate_names(problem: BarrierRemoval, others: Columns) -> Iterable[tuple[int, str]]:
    """Yield the coordinates that are not already among the input's other columns."""
    places = {v: b.location for v, b in enumerate(problem.barriers) if b.location}
    names = ("longitude", "latitude") if in_degrees(places.values()) else ("x", "y")
    for axis, name in enumerate(names if places else ()):
        texts = {v: (place[axis], str(place[axis])) for v, place in places.items()}
        if not any(all(cells[v] in texts[v] for v in texts) for cells in others.values()):
            yield axis, name


def in_degrees(places: Iterable[tuple[float, float]]) -> bool:
    return all(abs(x) <= 180 and abs(y) <= 90 for x, y in places)


def _rows(columns: Columns) -> list[list[Any]]:
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _cell(value: Any) -> Any:
    if value is None or isinstance(value, bool | str):
        return None if value == "" else value
    if not isinstance(value, Real):
        return str(value)
    if isinstance(value, Integral) and abs(int(value)) >= 1e15:
        return str(value)  # a spreadsheet would round it
    if not math.isfinite(number := float(value)):
        return None
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _number(text: str) -> float:
    number = int(text) if text.removeprefix("-").isdigit() else float(text)
    if repr(number) != text or not abs(number) < 1e15:
        raise ValueError(text)
    return number
