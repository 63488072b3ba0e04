"""The way from a search to the kind's model. Pyomo is loaded only here, and off the clock."""

from typing import Any

from stochnet.core.loading import load
from stochnet.core.problem import Problem
from stochnet.core.relaxation import Relaxation
from stochnet.core.run import Run


def solve_mip(problem: Problem, run: Run, start: Any = None) -> None:
    """Solve the whole model, from the plan `start` or else from the run's own."""
    load("stochnet.models.methods").mip(problem, run, warm_start=start or run.plan)


def solve_core(problem: Problem, run: Run, formulation: str, **kept: Any) -> None:
    """Solve the model on a part of the problem that holds every plan better than the run's."""
    load("stochnet.models.methods").solve_core(problem, run, formulation, **kept)


def solve_relaxation(problem: Problem, run: Run, **options: Any) -> Relaxation:
    """Solve the LP, and give the run its bound."""
    solved: Relaxation = load("stochnet.models.methods").solve_relaxation(problem, run, **options)
    return solved
