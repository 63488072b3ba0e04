"""The picture of a result.

The modules here are the drawing tools. Each family's ``pictures`` draws its kinds with them.
"""

from typing import Any

from matplotlib.figure import Figure

from stochnet.core import registry
from stochnet.core.errors import InputError, UnsuitedError
from stochnet.core.loading import load
from stochnet.core.relaxation import Relaxation
from stochnet.core.result import Result
from stochnet.display import readable
from stochnet.output.pictures.view import DRAWERS, Drawer, View
from stochnet.output.style import new_figure, plain


def plot(result: Result, lp: Any = None, **options: Any) -> Figure:
    """Do the work of `Result.plot`. Raises `UnsuitedError` if there is no such picture."""
    problem, plan = result.problem, result.shown_plan
    if problem is None:
        raise UnsuitedError(f"this result of {result.method} does not carry its problem")
    options = {name: value for name, value in options.items() if value is not None}
    if hasattr(problem, "draw_plan"):
        _refuse_others(options | ({"lp": lp} if lp else {}), (), problem.kind)
        if plan is None:
            raise UnsuitedError(f"this result of {result.method} has no plan to draw")
        problem.draw_plan(plan, figure := new_figure(7.5, 5.5))
    else:
        drawer = _drawer(problem)
        _refuse_others(options, drawer.options, problem.kind)
        plan = None if plan is None else problem.as_plan(plan)
        figure = drawer.draw(View(problem, plan, _relaxation(result, lp, drawer), **options))
    if not figure.get_suptitle():
        figure.suptitle(plain(f"{result.kind}, {result.method}") + f"\n{_verdict(result)}", size=11)
    return figure


def _drawer(problem: Any) -> Drawer:
    if family := registry.family_of(type(problem)):
        load(f"stochnet.output.{family}.pictures")
    for ancestor in type(problem).__mro__:
        if ancestor in DRAWERS and getattr(ancestor, "plan_type", None) is problem.plan_type:
            return DRAWERS[ancestor]
    raise UnsuitedError(
        f"there is no picture for {problem.kind} problems; "
        f"give {type(problem).__name__} a method draw_plan(self, plan, figure)"
    )


def _refuse_others(options: dict[str, Any], known: tuple[str, ...], kind: str) -> None:
    for name in options:
        if name not in known:
            raise InputError(f"{name}= does not apply to the picture of this {kind} problem")


def _relaxation(result: Result, asked: Any, drawer: Drawer) -> Relaxation | None:
    """Return the LP solution to show: by default the result's own, unless it is the plan."""
    if asked is False:
        return None
    if asked is None:
        own = result.relaxation
        if own is None or (result.has_plan and result.method in ("lp", "auto", "mip")):
            return None
        is_drawable = own.problem == result.problem and set(drawer.variables) <= set(own.values)
        return own if is_drawable else None
    given = result.relaxation if asked is True else getattr(asked, "relaxation", asked)
    if not isinstance(given, Relaxation):
        raise InputError('lp= takes False, or the result of a finished solve(problem, method="lp")')
    if given.problem != result.problem:
        raise InputError("the LP solution belongs to another problem")
    if missing := [name for name in drawer.variables if name not in given.values]:
        raise InputError(f"the picture needs the variable {missing[0]!r}, which this model lacks")
    return given


def _verdict(result: Result) -> str:
    if result.value is not None:
        value = f"value {readable(result.value)}"
        if result.stderr is not None:
            error = readable(float(f"{result.stderr:.2g}"))
            value = f"estimated {value} (standard error {error})"
        if result.status == "optimal":
            return f"{value}, optimal"
        return value if result.bound is None else f"{value}, bound {readable(result.bound)}"
    if (broken := result.bicriterion) is not None:
        excess = f"breaks limits by a factor of up to {broken.overrun:.3g}"
        return f"not feasible: costs {readable(broken.cost)}, and {excess}"
    if result.bound is not None:
        return f"bound {readable(result.bound)}, no plan"
    return "infeasible: there is no plan" if result.status == "infeasible" else "no plan"
