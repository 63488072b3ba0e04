"""What the command line prints about a river."""

from stochnet.core.result import Result
from stochnet.curve import Curve
from stochnet.display import MOST_ROWS, aligned, counted, printable, readable, rest_of, table
from stochnet.output import Answer
from stochnet.output.river.repairs import Repair, choice_of, repairs, tallies
from stochnet.problems.river import BarrierPlan, BarrierRemoval

MEANINGS = {
    "upstream": "habitat that can be reached from the sea",
    "connectivity": "connected pairs of habitat",
}
_SCORES = ("habitat", "PC", "DCIp", "DCId")
_PLAN_FIGURES = ("budget", "cost", "repairs", "gain")


def text(answer: Answer, problem: BarrierRemoval) -> str:
    heading = {
        "kind": f"{problem.kind}, {counted(len(problem.river), 'barrier')}",
        "objective": f"{problem.objective}: {MEANINGS[problem.objective]}",
    }
    if isinstance(answer, Curve):
        heading["method"] = answer[0].method
        if problem.budget_unit != "money":
            heading["budget"] = "counts barriers"
        heading["seconds"] = f"{sum(result.seconds for result in answer):.2f}"
        parts = [_lines(heading), str(answer), _frequencies(answer, problem)]
    else:
        parts = [_lines(heading | _summary(answer, problem))]
        if answer.plan is not None:
            chosen = repairs(problem, choice_of(answer, problem))
            parts += [_scores(answer, problem), _repairs(chosen, problem, {}, "the plan")]
        parts.append("\n".join(f"note: {note}" for note in answer.notes))
    return "\n\n".join(part for part in parts if part)


def _lines(rows: dict[str, str]) -> str:
    width = max(map(len, rows))
    return "\n".join(f"{name:<{width}}  {value}" for name, value in rows.items())


def _is_score(name: str) -> bool:
    return name.partition(":")[0] in _SCORES


def _summary(result: Result, problem: BarrierRemoval) -> dict[str, str]:
    details = result.details
    rows = {"method": result.method, "status": result.status}
    if "budget" in details:
        unit = "" if problem.budget_unit == "money" else " (barriers)"
        rows["budget"] = readable(details["budget"]) + unit
    if result.plan is not None:
        rows["spent"] = (
            f"{readable(details['cost'])} on {counted(int(details['repairs']), 'repair')}"
        )
        rows["value"] = readable(result.value)
        rows["gain"] = readable(details["gain"])
    if result.bound is not None:
        rows["bound"] = readable(result.bound)
    if result.gap is not None:
        rows["gap"] = f"{result.gap:.4%}"
    if result.guarantee is not None and result.status != "optimal":
        rows["guarantee"] = readable(result.guarantee)
    for name, figure in details.items():
        if name not in _PLAN_FIGURES and not _is_score(name):
            rows[name.replace("_", " ")] = readable(figure)
    return rows | ({} if result.method == "evaluate" else {"seconds": f"{result.seconds:.2f}"})


def _scores(result: Result, problem: BarrierRemoval) -> str:
    today = problem.describe(BarrierPlan({}))
    names = [name for name in today if _is_score(name)]
    states = {"today": today} | (
        {"with the plan": result.details} if result.shown_plan.actions else {}
    )
    columns = {"score": [printable(name.replace(":", ", species ", 1)) for name in names]}
    for state, figures in states.items():
        columns[state] = [_score(name, figures[name]) for name in names]
    return table(columns, left=["score"])


def _score(name: str, figure: float) -> str:
    if name.startswith("DCI") and figure >= 1:
        return f"{figure:.2f}"
    return readable(figure) if name.startswith("habitat") else f"{figure:.4g}"


def _frequencies(curve: Curve, problem: BarrierRemoval) -> str:
    rows, plans = tallies(curve, problem), sum(result.plan is not None for result in curve)
    columns = {
        "times chosen": [f"{row.times} of {plans}" for row in rows[:MOST_ROWS]],
        "first at budget": aligned(row.first_budget for row in rows[:MOST_ROWS]),
    }
    return _repairs([row.repair for row in rows], problem, columns, "the largest plan with it")


def _repairs(
    chosen: list[Repair], problem: BarrierRemoval, more: dict[str, list[str]], plan: str
) -> str:
    if not (shown := chosen[:MOST_ROWS]):
        return ""
    river = problem.river
    columns = {
        "barrier": [printable(river.ids[repair.barrier]) for repair in shown],
        "action": [printable(river.names[repair.option]) for repair in shown],
        "cost": aligned(float(river.cost[repair.option]) for repair in shown),
        "gain": aligned(repair.gain for repair in shown),
        **more,
    }
    meaning = f"A repair's gain is the value that {plan} would lose without it."
    return "\n".join([table(columns, left=["barrier", "action"]), *rest_of(len(chosen)), meaning])
