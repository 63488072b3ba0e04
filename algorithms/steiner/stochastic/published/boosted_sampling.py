"""The two-stage black-box algorithm of Hayrapetyan, Swamy and Tardos (Theorem 4.1)."""

from stochnet.algorithms.steiner.published import boosted_sampling as in_stages
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.instances.steiner.multistage import from_two_stages
from stochnet.problems.steiner.stochastic import StochasticSteiner, StochasticSteinerPlan


@method(StochasticSteiner, "boosted-sampling")
def boosted_sampling(problem: StochasticSteiner, run: Run) -> None:
    """Buy now a tree on scenarios that are sampled as often as prices will rise.

    This is the boosted sampling of Hayrapetyan, Swamy and Tardos (Theorem 4.1).
    """
    own = run.subrun(same := from_two_stages(problem))
    in_stages(same, own)
    run.offer(StochasticSteinerPlan(own.plan.first_stage, own.plan.recourse))
    run.policy, run.guarantee, run.randomized = own.policy, own.guarantee, True
