"""Sample average approximation."""

from stochnet.core.loading import load
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems import checks
from stochnet.problems.river import BarrierRemoval


@method(BarrierRemoval, "saa")
def saa(problem: BarrierRemoval, run: Run, samples: int = 20) -> None:
    """SAA+MIP: the plan that is best on a few random states of the barriers, valued exactly."""
    sampled = load("stochnet.models.river.sampled").SAMPLED
    run.randomized = True
    model = sampled.model(problem, run, samples=checks.count(samples, "samples"), seed=run.seed)
    solution = sampled.solve(problem, load("stochnet.models.solver").Solver(model, run))
    if solution.objective is not None:
        run.details["sample_value"] = solution.objective
        run.offer(sampled.plan(problem, model))
