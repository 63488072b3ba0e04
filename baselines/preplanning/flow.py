"""Flow plans that ignore the spread of the demand. Their recourse is optimal."""

from stochnet.core.errors import located
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.models.methods import solve_with_fixed
from stochnet.problems.preplanning.flow import PreplanFlow


@method(PreplanFlow, "recourse-only")
def recourse_only(problem: PreplanFlow, run: Run) -> None:
    """Buy nothing now, and a minimum-cost flow once the demand is known."""
    solve_with_fixed(problem, run, {"first_stage": 0.0})


@method(PreplanFlow, "expected-demand")
def expected_demand(problem: PreplanFlow, run: Run) -> None:
    """Buy now a minimum-cost flow for the expected demand."""
    mean = problem.probabilities @ problem.demands / problem.probabilities.sum()
    certain = problem.with_demands(mean)
    own = run.subrun(certain)
    with located("for the mean demand"):
        solve_with_fixed(certain, own, {"recourse": 0.0})
    if own.plan is not None:
        now = problem.network.amounts(own.plan.first_stage, "first_stage")
        solve_with_fixed(problem, run, {"first_stage": now})
