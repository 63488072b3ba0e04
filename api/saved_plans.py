"""Reading plans back from files, and checking them."""

import math
from typing import Any

from stochnet.core.errors import InputError, located
from stochnet.core.problem import Problem
from stochnet.core.result import Result
from stochnet.curve import Curve
from stochnet.instances import notes
from stochnet.instances.catalogue import Source
from stochnet.instances.json_files import SavedPlan
from stochnet.instances.text import PathLike
from stochnet.output import Answer, outputs

_HALF_A_CENT = 0.005  # OptiPass rounds its budgets


def read_plan(path: PathLike, problem: Problem, *, encoding: str | None = None) -> Any:
    """Read a plan for `problem` from a file that `write` or ``--json`` produced.

    For a river it may also be a list of barriers, or OptiPass's output. From a file with plans
    for several budgets, the one for the problem's budget is taken. `encoding` is the code page of
    a file that is not UTF-8.
    """
    plans = _saved_plans(path, problem, encoding)
    if len(plans) > 1:
        raise InputError(
            f"{path}: there are plans for the budgets {_budgets(plans)}; choose one with "
            "problem.replace(budget=...)"
        )
    return plans[0].plan


def evaluate_file(path: PathLike, problem: Problem, encoding: str | None = None) -> Answer:
    """Check the plan in a file, or each of its plans, and compute the value."""
    with notes.recorded() as reading:
        plans, curve = _saved_plans(path, problem, encoding), Curve()
    for budget, plan in plans:
        with located(path):
            value, stderr, _ = problem.estimate(plan)
        details = ({"budget": budget} if len(plans) > 1 and budget is not None else {}) | (
            problem.describe(plan)
        )
        curve.append(
            Result(
                problem.kind,
                problem.sense,
                "evaluate",
                "feasible",
                value,
                stderr=stderr,
                notes=[*problem.reading_notes, *reading.notes, *problem.notes_on(plan)],
                details=details,
                plan=plan,
                problem=problem,
            )
        )
    return curve if len(curve) > 1 else curve[0]


def _saved_plans(path: PathLike, problem: Problem, encoding: str | None) -> list[SavedPlan]:
    """Return a file's one plan, or of several, those for the problem's budgets if it has any."""
    with located(path):
        plans = outputs(problem.kind).read_plans(Source(path).unless_utf8(encoding), problem)
        if len(plans) == 1:
            return plans
        budgets = [plan.budget for plan in plans if plan.budget is not None]
        if len(budgets) < len(plans) or len(set(budgets)) == 1:
            if any(plan != plans[0] for plan in plans):
                raise InputError("the file holds several plans; keep one of them")
            return plans[:1]
        if (wanted := getattr(problem, "budget", None)) is None:
            return plans
        chosen = []
        for budget in wanted if isinstance(wanted, tuple) else [wanted]:
            distances = [abs(budget - other) for other in budgets]
            nearest = distances.index(min(distances))
            if not math.isclose(budget, budgets[nearest], abs_tol=_HALF_A_CENT):
                raise InputError(
                    f"there is no plan for the budget {budget:.12g}; "
                    f"give --budget one of {_budgets(plans)}"
                )
            chosen.append(plans[nearest])
        return chosen


def _budgets(plans: list[SavedPlan]) -> str:
    return ", ".join(f"{plan.budget:.12g}" for plan in plans)
