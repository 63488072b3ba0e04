"""Writing a plan with a row for each edge that it buys."""

import math
from typing import Any

from stochnet.core.errors import InputError
from stochnet.core.result import Result
from stochnet.output import sheets
from stochnet.output.purchases.stages import LATER, NOW, Occasion, later_occasions, plan_keys


def check(problem: Any) -> None:
    if not getattr(problem, "is_listed", True):
        raise InputError("this plan decides as events unfold, so no table can list it")
    sheets.check_apart(problem.network.nodes.labels, "node")


def csv(result: Result, problem: Any) -> bytes:
    return sheets.delimited(purchases(result, problem))


def tsv(result: Result, problem: Any) -> bytes:
    return sheets.delimited(purchases(result, problem), "\t")


def xlsx(result: Result, problem: Any) -> bytes:
    figures = ("kind", "method", "status", "value", "bound", "gap", "stderr")
    summary = {name: getattr(result, name) for name in figures} | problem.describe(result.plan)
    summary["notes"] = "; ".join(result.notes) or None
    book = {"plan": purchases(result, problem)}
    if "recourse" in plan_keys(problem):
        book["spending"] = _spending(result, problem)
    return sheets.workbook(book | {"summary": [["figure", "value"], *summary.items()]})


def bought(result: Result, problem: Any) -> list[tuple[str, Occasion, list[int]]]:
    network, plan = problem.network, problem.as_plan(result.plan)
    now = getattr(plan, plan_keys(problem)[0])
    stages = [(NOW, Occasion("", 1.0, network.cost), now)]
    for occasion, edges in zip(
        later_occasions(problem), getattr(plan, "recourse", ()), strict=True
    ):
        stages.append((LATER, occasion, edges))
    return [(stage, one, network.edge_numbers(edges, "the plan")) for stage, one, edges in stages]


def purchases(result: Result, problem: Any) -> sheets.Rows:
    rows: list[list[Any]] = [
        ["stage", "scenario", "probability", "from", "to", "cost", "expected_cost"]
    ]
    for stage, (name, chance, prices, factor), edges in bought(result, problem):
        for edge in edges:
            ends, cost = map(str, problem.network.edges[edge]), factor * prices[edge]
            rows.append(
                [stage, name or None, _tidy(chance), *ends, _tidy(cost), _tidy(chance * cost)]
            )
    if plan_keys(problem) == ["edges"]:  # there is one stage only
        return [row[3:6] for row in rows]
    return rows


def _spending(result: Result, problem: Any) -> sheets.Rows:
    """Where traffic costs something, `total` is more than the edges' cost."""
    stages = bought(result, problem)
    costs = [one.factor * math.fsum(one.prices[edges]) for _, one, edges in stages]
    has_routing = hasattr(problem, "demands")
    totals = problem.spending(result.plan).tolist() if has_routing else costs
    rows: list[list[Any]] = [
        ["stage", "scenario", "probability", "edges", "edge_cost", "total", "expected_total"]
    ]
    for (stage, one, edges), cost, total in zip(stages, costs, totals, strict=True):
        figures = map(_tidy, (cost, total, one.probability * total))
        rows.append([stage, one.name or None, _tidy(one.probability), len(edges), *figures])
    return rows


def _tidy(number: float) -> float:
    """Drop the noise of products, and the ``.0`` of whole numbers."""
    number = float(f"{number:.14g}")
    return int(number) if number.is_integer() and abs(number) < 1e14 else number
