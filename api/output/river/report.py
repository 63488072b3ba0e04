"""The report: one page that holds its own data, style and script, and so works offline."""

import json
import re
import time
from contextlib import suppress
from importlib.resources import files
from typing import Any

import numpy as np

from stochnet.core.errors import StochnetError
from stochnet.core.result import Result
from stochnet.curve import Curve
from stochnet.output import Answer, results_of
from stochnet.output.river.repairs import choice_of, repairs
from stochnet.output.river.tables import in_degrees, other_columns
from stochnet.output.river.text import MEANINGS
from stochnet.problems.river import BarrierPlan, BarrierRemoval
from stochnet.solving import solve

CONTEXT_SECONDS = 10.0
"""For all the further budgets that give a single plan its curve."""

_WIDEST_GAP = 0.05
_MULTIPLES = (0, 0.25, 0.5, 0.75, 1, 1.5, 2)
_SCRIPTS = (
    "format.js",
    "curve.js",
    "reach.js",
    "layout.js",
    "paint.js",
    "map.js",
    "list.js",
    "main.js",
)


def content(answer: Answer, problem: BarrierRemoval) -> bytes:
    asked = results_of(answer)
    plans = [_plan(result, problem, asked=True) for result in asked if result.plan is not None]
    missing = [result for result in asked if result.plan is None]
    if not isinstance(answer, Curve):
        plans += [_plan(result, problem, asked=False) for result in _context(answer, problem)]
    data = _river(problem) | {
        "plans": sorted(plans, key=lambda plan: plan["at"]),
        "missing": [{"budget": r.details.get("budget"), "status": r.status} for r in missing],
    }
    folder = files(__package__) / "page"
    parts = {
        "style": (folder / "style.css").read_text("utf-8"),
        "script": "\n".join((folder / name).read_text("utf-8") for name in _SCRIPTS),
        # No text can close the element that holds the data.
        "data": json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    }
    page = (folder / "page.html").read_text("utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], page).encode()


def _context(result: Result, problem: BarrierRemoval) -> list[Result]:
    """Return the best plans that a short search finds at budgets around the result's."""
    if result.interrupted:
        return []
    own = _position(result, problem)
    middle = own or float(problem.price[problem.allowed].sum()) / 10
    budgets = {float(f"{middle * multiple:.3g}") for multiple in _MULTIPLES if multiple != 1}
    if problem.budget_unit != "money":
        budgets = {float(np.ceil(budget)) for budget in budgets}
    # A planner's list or a baseline's plan is set beside the best for the same money.
    is_our_best = result.status == "optimal" or result.method == "auto"
    budgets = budgets - {own} if is_our_best else budgets | {own}
    found, deadline = [], time.monotonic() + CONTEXT_SECONDS
    with suppress(StochnetError):  # the page is still worth having with its one plan
        for budget in sorted(budgets, key=lambda budget: (budget != own, budget)):
            if (left := deadline - time.monotonic()) <= 0:
                break
            other = solve(problem.replace(budget=budget), time_limit=min(left, CONTEXT_SECONDS / 2))
            if not isinstance(other, Result) or other.interrupted:
                break
            found.append(other)
    # A search cut short would put a dip in the curve that is not there.
    return [other for other in found if other.gap is not None and other.gap <= _WIDEST_GAP]


def _position(result: Result, problem: BarrierRemoval) -> float:
    spent = result.details["cost" if problem.budget_unit == "money" else "repairs"]
    return float(result.details.get("budget", spent))


def _plan(result: Result, problem: BarrierRemoval, asked: bool) -> dict[str, Any]:
    chosen = repairs(problem, choice_of(result, problem))
    return {
        "at": _position(result, problem),
        "asked": asked,
        "own": result.method == "evaluate",
        **{name: getattr(result, name) for name in ("method", "status", "value", "bound", "gap")},
        "details": {name: float(figure) for name, figure in result.details.items()},
        "notes": result.notes,
        "repairs": [[r.barrier, r.option, float(f"{r.gain:.8g}")] for r in chosen],
    }


def _river(problem: BarrierRemoval) -> dict[str, Any]:
    river, places = problem.river, [barrier.location for barrier in problem.barriers]
    weights = problem.weights if problem.weights.any() else np.ones(len(problem.weights))
    return {
        "objective": problem.objective,
        "meaning": MEANINGS[problem.objective],
        "inMoney": problem.budget_unit == "money",
        "species": river.species,
        "weights": problem.weights.tolist(),
        "shares": (weights / weights.sum()).tolist(),
        "forced": [river.number(label) for label in problem.force],
        "excluded": [river.number(label) for label in problem.exclude],
        "today": problem.describe(BarrierPlan({})) | {"value": problem.value(river.as_it_is)},
        "ids": [str(label) for label in river.ids],
        "parent": river.parent.tolist(),
        "order": river.order.tolist(),
        "habitat": river.habitat.tolist(),
        "firstOption": river.first_option.tolist(),
        "names": river.names,
        "cost": river.cost.tolist(),
        "up": river.up.tolist(),
        "down": river.down.tolist() if problem.objective == "connectivity" else None,
        "places": places,
        "inDegrees": in_degrees(place for place in places if place),
        "info": list(other_columns(problem).items()),
    }
