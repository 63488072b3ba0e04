"""One solve of a model, ours or a user's, and what may be concluded from it."""

from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from stochnet.core.errors import InfeasibleError, InputError, PlanError, RestrictionError, listing
from stochnet.core.gaps import OPTIMALITY_GAP
from stochnet.core.problem import Problem
from stochnet.core.run import Run
from stochnet.models.formulation import (
    find_formulation,
    pinning_rows,
)
from stochnet.models.plan_check import (
    Misstatement,
    judge,
    judge_solution,
    settle,
    without,
)
from stochnet.models.solver import Solution, Solver
from stochnet.models.solver.compiling import check_left_out
from stochnet.models.user_models import fill_unused, origin_of

_LEAST_CHECK_SECONDS = 2.0
"""A plan that is found at the time limit must still be checked, or it would be lost."""


class Attempt:
    """Solves the user's `model`, or else builds the formulation `name`, and reports to `run`."""

    def __init__(self, problem: Problem, run: Run, model: Any, name: str | None) -> None:
        self.problem, self.run = problem, run
        self.is_users = model is not None
        if self.is_users:
            origin = origin_of(model, problem)
            if name not in (None, origin.formulation.name):
                raise InputError(f"the model is the {origin.formulation.name} formulation")
            self.formulation, self.model = origin.formulation, model
            self.has_own_objective = origin.has_own_objective(model)
        else:
            self.formulation = find_formulation(problem, name)
            self.model = self.formulation.model(problem, run)
            self.has_own_objective = True

    def solve(self, solver: Solver, start: Any = None) -> Solution:
        return self._conclude(self._solution(solver, start))

    def solve_unpinned(self, start: Any) -> bool:
        """Solve without the `pinning` rows. That is a relaxation: if its plan holds, it is best."""
        run, model = self.run, self.model
        if not (rows := pinning_rows(model)):
            return False
        with without(rows):
            solution = self._solution(Solver(model, run), start)
        if solution.ending == "unbounded":
            return False
        if (claimed := self._conclude(solution).objective) is None:
            return solution.ending == "stopped"
        plan, checking = self._checked_plan()
        verdict = judge(model, plan, checking)
        if verdict is None or verdict.broken:
            return False
        if self._is_worse(verdict.objective, claimed) and not run.expired:
            return False
        self._accept(plan, solution, verdict.objective)
        settle(model, run.plan, checking)
        return True

    def _solution(self, solver: Solver, start: Any) -> Solution:
        if self.is_users:
            check_left_out(self.model, relax=solver.is_relaxed)
        return self.formulation.solve(self.problem, solver, start)

    def _conclude(self, solution: Solution) -> Solution:
        run, restriction = self.run, self.formulation.restriction
        if solution.ending == "infeasible" and restriction:
            raise RestrictionError(
                f"the {self.formulation.name} model has no solution, but {restriction}, so the "
                "problem may have one; the default formulation decides that"
            )
        if solution.ending == "infeasible":
            raise InfeasibleError(
                "no plan meets the constraints of your model" if self.is_users else "no plan exists"
            )
        if solution.ending == "unbounded":
            raise InputError("the model's objective is unbounded" + self._one_sided())
        if self.is_users and solution.objective is not None:
            fill_unused(self.model)

        if solution.bound is not None and self.has_own_objective and not restriction:
            run.prove(solution.bound)
        if self.is_users or restriction:
            figures = {"model_objective": solution.objective, "model_bound": solution.bound}
            run.details |= {name: x for name, x in figures.items() if x is not None}
        if restriction:
            run.note(f"{restriction}, so this model's optimum is not a bound on the problem's")
        elif not self.has_own_objective:
            run.note("the status refers to your objective; value is the problem's own objective")
        elif self.is_users:
            run.note("the status and bound refer to your model, with any constraints you added")
        return solution

    def decoded(self) -> Any:
        return self.problem.as_plan(self.formulation.decode(self.problem, self.model))

    def offer_plan(self, solution: Solution) -> bool:
        """Offer the solved model's plan, or return False if it meets a row only by tolerance."""
        run, claimed = self.run, solution.objective or 0.0
        if not self.is_users:
            run.offer(self.formulation.plan(self.problem, self.model))
            if solution.ending == "optimal" and not (run.proved or self.formulation.restriction):
                run.note("the model's optimum is only a bound: its plan's true value differs")
            return True
        plan, checking = self._checked_plan()
        objective: float | None = claimed
        if self.formulation.encode is not None:
            verdict, misstated = judge_solution(self.model, plan, claimed, checking)
            if verdict is None:
                run.note("no plan: the solver's could not be checked against your constraints")
                return True
            objective = verdict.objective
            falls_short = not self.has_own_objective and self._is_worse(objective, claimed)
            if misstated and (verdict.broken or falls_short):
                raise InputError(_misuse(verdict.broken, misstated))
            if verdict.broken:
                return False
        self._accept(plan, solution, objective)
        return True

    def _checked_plan(self) -> tuple[Any, Run]:
        """Return the plan of a user's model, and a run with time to check it further."""
        run, plan = self.run, self.decoded()
        try:
            self.problem.evaluate(plan)
        except PlanError as error:
            raise PlanError(f"your model's solution is not a feasible plan: {error}") from None
        return plan, Run(
            self.problem, max(run.remaining, _LEAST_CHECK_SECONDS), run.seed, run.solver
        )

    def _accept(self, plan: Any, solution: Solution, objective: float | None) -> None:
        """`objective` is the active objective's true value in the plan."""
        run, claimed = self.run, solution.objective or 0.0
        run.offer(plan)
        if objective is not None and not self.has_own_objective:
            run.details["model_objective"] = objective
        run.solved_user_model = solution.ending == "optimal" and not (
            self.has_own_objective
            or self.formulation.restriction
            or self._is_worse(objective, claimed)
        )
        self._tidy_if_allowed(plan, claimed if objective is None else objective)

    def _is_worse(self, true: float | None, claimed: float) -> bool:
        """Whether the active objective is worse in the plan than the solver took it to be."""
        active = next(self.model.component_data_objects(pyo.Objective, active=True))
        form = generate_standard_repn(active.expr, quadratic=False)
        size = max(abs(claimed), 1e-3 * max(map(abs, form.linear_coefs), default=0.0))
        return true is not None and int(active.sense) * (true - claimed) > OPTIMALITY_GAP * size

    def _one_sided(self) -> str:
        """Name the component that may be why a user's objective is unbounded."""
        recourse = self.model.component("recourse")
        if self.is_users and recourse is not None and any(x.ub is None for x in recourse.values()):
            return "; nothing limits recourse and recourse_cost from above, unless you do"
        return ""

    def _tidy_if_allowed(self, plan: Any, target: float) -> None:
        """Drop useless parts of the plan, unless the user's changes are what asks for them."""
        tidy = self.formulation.tidy
        if tidy is None or (tidied := tidy(self.problem, plan)) == plan:
            return
        verdict = judge(self.model, tidied, self.run)
        if verdict is None or verdict.broken or verdict.objective is None:
            return
        if abs(verdict.objective - target) <= 1e-9 * abs(target):
            self.run.plan, self.run.value = tidied, self.problem.evaluate(tidied)


def _misuse(broken: list[str], misstated: list[Misstatement]) -> str:
    name, in_model, in_plan = misstated[0]
    components = listing(dict.fromkeys(one.name.rsplit("[", 1)[0] for one in misstated))
    culprit = f"your constraint {listing(broken)}" if broken else "your objective"
    return (
        f"{culprit} counts on a value of {components} that the plan does not have: {name} is "
        f"{in_model:g} in the model and {in_plan:g} in the plan. The model bounds such a cost "
        "only from below, so cap it or minimise it, and do not force it up"
    )
