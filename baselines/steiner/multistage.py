"""Not planning at all."""

from stochnet.algorithms.steiner.multistage.auto import leaves_as_scenarios
from stochnet.algorithms.steiner.published import Policy
from stochnet.baselines.steiner.stochastic import recourse_only as wait_one_stage
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.steiner.multistage import MultistagePlan, MultistageSteiner


@method(MultistageSteiner, "recourse-only")
def recourse_only(problem: MultistageSteiner, run: Run) -> None:
    """Buy nothing until the last stage, and then a tree on its terminals."""
    if not problem.is_listed:
        run.policy = Policy(problem, run.seed, boost=0.0)
        run.offer(run.policy.plan())
        return
    scenarios, tree = leaves_as_scenarios(problem), problem.tree
    wait_one_stage(scenarios, own := run.subrun(scenarios))
    run.notes += own.notes
    at_leaf = dict(zip(tree.leaves, own.plan.recourse, strict=True))
    run.offer(MultistagePlan((), tuple(at_leaf.get(o, ()) for o in range(1, len(tree.outcomes)))))
