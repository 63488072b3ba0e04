"""`solve`: run one method, and report only what has been checked."""

import dataclasses
import inspect
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from stochnet.algorithms.engine.exact import solve_relaxation
from stochnet.core import registry
from stochnet.core.errors import InfeasibleError, InputError, PlanError, listing
from stochnet.core.gaps import OPTIMALITY_GAP, relative_gap
from stochnet.core.problem import Problem
from stochnet.core.registry import Method
from stochnet.core.relaxation import Relaxation
from stochnet.core.result import Result, Status
from stochnet.core.run import Run, check_gap, check_seed, check_time_limit
from stochnet.core.stopping import ALARM, OutOfTime, enforcing, stems_from
from stochnet.curve import Curve
from stochnet.progress import showing_progress
from stochnet.reading import take_keywords


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float | None = 60.0,
    seed: int = 0,
    solver: str = "highs",
    gap: float | None = None,
    solver_options: Mapping[str, Any] | None = None,
    log: bool | None = None,
    **options: Any,
) -> Result[Any] | Curve:
    """Solve `problem` by one method, and return its checked plan, value and bound.

    Args:
        problem: From `read`, from `generate`, or built from one of the kinds' classes.
        method: ``auto`` is the best there is, ``mip`` the Pyomo model and ``lp`` its relaxation.
            ``stochnet list`` shows each kind's others.
        time_limit: In seconds; None lifts it. At the limit, or on Ctrl-C, the best plan so far is
            returned.
        seed: Fixes every random choice.
        solver: ``highs``, ``cbc``, or Pyomo's name for another that is installed.
        gap: ``auto`` and ``mip`` stop once the plan is proved this near the optimum: 0.01 is 1%.
        solver_options: Passed to the solver unchanged. One that it does not know is an error.
        log: Whether to print the time, incumbent, bound and gap, and the solver's own output, on
            standard error.
        options: The method's own. ``model`` is a model from `stochnet.model`, to solve or to relax
            and round; ``relaxation`` the result of ``lp``, to round; ``formulation`` the model
            that ``mip`` or ``lp`` builds; ``warm_start`` a plan or result from which ``mip``
            starts. A problem's own settings, such as ``budget``, may be changed here too.

    Returns:
        A `Result`. With several budgets, a `Curve`: a list of results that share the time limit.
    """
    check_arguments(problem, time_limit, seed, solver)
    options = {name: value for name, value in options.items() if value is not None}
    if method == "auto" and (
        "model" in options or not registry.method_named(type(problem), "auto")
    ):
        method = "mip" if registry.method_named(type(problem), "mip") else method
    chosen = registry.find_method(type(problem), method)

    if (replace := getattr(problem, "replace", None)) and (
        changes := take_keywords(options, replace)
    ):
        problem = replace(**changes)
    given = {"gap": gap, "solver_options": solver_options, "log": log}
    controls = _controls(chosen, given, options)
    check_controls(problem, solver, controls.get("gap"), controls.get("solver_options"))
    limit = math.inf if time_limit is None else time_limit
    if (cases := problem.cases()) is None:
        return attempt(chosen, Run(problem, limit, seed, solver, **controls), options)

    curve, whole = Curve(), Run(problem, limit)
    for done, case in enumerate(cases):
        share = whole.remaining * min(1.0, 2 / (len(cases) - done + 1))  # most need far less
        run = Run(case, share, seed, solver, **controls)
        if method == "auto" and curve and curve[-1].plan is not None:
            with suppress(PlanError):  # so that a search cut short makes no dip in the curve
                run.offer(curve[-1].plan)
        curve.append(attempt(chosen, run, dict(options)))
        curve[-1].details.setdefault("budget", getattr(case, "budget", math.nan))
        if curve[-1].interrupted:
            break
    return curve


def _controls(method: Method, given: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    """Return the controls for the run. One that the method has an option for goes to `options`."""
    controls = {name: value for name, value in given.items() if value is not None}
    parameters = inspect.signature(method.function).parameters
    takes_any = any(one.kind is one.VAR_KEYWORD for one in parameters.values())
    if not registry.is_built_in(method.function):
        for name in [name for name in controls if takes_any or name in parameters]:
            options[name] = controls.pop(name)
    elif method.name not in ("auto", "mip"):  # a guarantee may count on exact subproblems
        check_gap(controls.pop("gap", None))
    return controls


def attempt(method: Method, run: Run, options: dict[str, Any]) -> Result:
    """Run one method, and turn whatever it handed in into a result."""
    problem, infeasible = run.problem, False
    run.notes += problem.reading_notes
    is_ours = registry.is_built_in(method.function)  # a user's method decides when it stops
    with showing_progress(method.name, run), ALARM.hearing_ctrl_c(run.interrupt):
        try:
            with enforcing(run if is_ours else None):
                _carry_out(method, run, options)
        except InfeasibleError as error:
            infeasible = True
            run.note(str(error))
        except OutOfTime:
            pass
        except KeyboardInterrupt:
            run.interrupt()
        except SystemError as error:  # how Ctrl-C arrives from a compiled kernel
            if not stems_from(error, KeyboardInterrupt):
                raise
            run.interrupt()
    if infeasible:
        return Result(
            problem.kind,
            problem.sense,
            method.name,
            "infeasible",
            seconds=run.elapsed,
            notes=run.notes,
            problem=problem,
        )
    return _result(method.name, run)


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"expected a problem, as stochnet.read returns, not {type(problem).__name__}"
        )


def check_arguments(problem: object, time_limit: object, seed: object, solver: str) -> None:
    check_problem(problem)
    check_time_limit(time_limit)
    check_seed(seed)
    if solver != "highs":
        from stochnet.models.solver import find_backend

        find_backend(solver)


def check_controls(problem: Problem, solver: str, gap: object, solver_options: object) -> None:
    check_gap(gap)
    if solver_options is not None and not isinstance(solver_options, Mapping):
        raise InputError(f"solver_options takes a dict of names and values, not {solver_options!r}")
    if solver_options:
        from stochnet.models.solver.solver import check_options

        check_options(Run(problem, solver=solver, solver_options=solver_options))


def _carry_out(method: Method, run: Run, options: dict[str, Any]) -> None:
    parameters = list(inspect.signature(method.function).parameters.values())[2:]
    names = [parameter.name for parameter in parameters]
    to_relax = (
        options.pop("model", None) if "relaxation" in names and "model" not in names else None
    )
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        for name in options.keys() - names:
            takes = f"; it takes {listing(names)}" if names else ""
            raise InputError(f"the method {method.name} takes no option {name!r}{takes}")
    run.problem.check_feasible()

    if to_relax is not None and "relaxation" in options:
        raise InputError("give model= or relaxation=, not both")
    needs_one = any(p.name == "relaxation" and p.default is p.empty for p in parameters)
    if to_relax is not None or (needs_one and "relaxation" not in options):
        options["relaxation"] = solve_relaxation(run.problem, run, model=to_relax)
    if "relaxation" in options:
        options["relaxation"] = run.relaxation = _relaxation(options["relaxation"], run.problem)
    try:
        plan = method.function(run.problem, run, **options)
        plan = plan.plan if isinstance(plan, Result) else plan
        if plan is not None:
            run.offer(plan)
    except PlanError as error:
        raise PlanError(f"method {method.name}: {error}") from None
    if "relaxation" in options and (run.plan is not None or run.bicriterion is not None):
        _account_for(options["relaxation"], run)


def _relaxation(given: Any, problem: Problem) -> Relaxation:
    relaxation = given.relaxation if isinstance(given, Result) else given
    if not isinstance(relaxation, Relaxation):
        raise InputError('relaxation= takes the result of a finished solve(problem, method="lp")')
    if relaxation.problem != problem:
        raise InputError("the relaxation belongs to another problem")
    return relaxation


def _account_for(relaxation: Relaxation, run: Run) -> None:
    """Take over a rounded relaxation's bound, unless the plan breaks the user's constraints."""
    if relaxation.user_model is not None:
        from stochnet.models.plan_check import judge

        run.guarantee = run.bound = None
        run.note("no guarantee: it is proved for the model as published, not for yours")
        if run.bicriterion is not None:
            run.bicriterion = dataclasses.replace(run.bicriterion, guarantee=None)
        unchecked = run.expired or run.plan is None
        verdict = None if unchecked else judge(relaxation.user_model, run.plan, run)
        if verdict is None:
            run.note("the rounded plan was not checked against your model")
            return
        if verdict.objective is not None:
            run.details["model_objective"] = verdict.objective
        run.details["broken_constraints"] = len(verdict.broken)
        if verdict.broken:
            run.note(f"the rounded plan breaks your added constraints: {listing(verdict.broken)}")
            return
        run.note("the rounded plan meets your added constraints")
    if relaxation.bound is not None:
        run.prove(relaxation.bound)


def _result(method: str, run: Run) -> Result:
    problem, value, bound = run.problem, run.value, run.bound
    if run.plan is not None:
        run.notes += problem.notes_on(run.plan)
    if run.samples:
        run.note(f"the value is a mean over {run.samples:,} fresh samples")
    if value is not None and bound is not None and (bound > value) == (problem.sense == "min"):
        if run.stderr is not None:
            if bound != value:
                run.note("sampling error puts the value beyond the bound")
        elif (relative_gap(value, bound) or 0.0) <= OPTIMALITY_GAP:
            bound = value
        else:
            run.note(f"the method's bound {bound:g} is dropped: its own plan disproves it")
            run.details["disproved_bound"], bound = bound, None
    run.bound = bound

    status: Status
    if value is not None:
        status = "optimal" if run.proved or run.solved_user_model else "feasible"
    elif (run.relaxation is not None or bound is not None) and not run.expired:
        status = "bound"
    else:
        status = "unknown"
    if run.interrupted:
        run.note("interrupted")
    elif run.gap and status == "feasible" and run.is_within(run.gap):
        run.note(f"stopped within the requested gap of {100 * run.gap:g}%")
    elif run.expired and status != "optimal":
        run.note(f"stopped at the time limit of {run.time_limit:.3g} s")
    return Result(
        kind=problem.kind,
        sense=problem.sense,
        method=method,
        status=status,
        value=value,
        bound=bound,
        guarantee=1.0
        if run.proved and method in ("mip", "auto")
        else None
        if value is None
        else run.guarantee,
        randomized=run.randomized,
        stderr=run.stderr,
        seconds=run.elapsed,
        notes=run.notes,
        details=({} if run.plan is None else problem.describe(run.plan)) | run.details,
        plan=run.plan,
        relaxation=run.relaxation,
        interrupted=run.interrupted,
        certificate=run.certificate,
        policy=run.policy,
        bicriterion=run.bicriterion,
        problem=problem,
    )
