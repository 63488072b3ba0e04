"""The two-stage black-box algorithm of Hayrapetyan, Swamy and Tardos (Theorem 4.1)."""

from stochnet.algorithms.overtime import punctual
from stochnet.core.loading import load
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.instances.steiner.multistage import from_two_stages
from stochnet.problems.steiner.stochastic import StochasticSteiner, StochasticSteinerPlan


@method(StochasticSteiner, "boosted-sampling")
@punctual
def boosted_sampling(problem: StochasticSteiner, run: Run) -> None:
    """Buy now a tree on scenarios that are sampled as often as prices will rise."""
    # The multi-stage algorithms build on this package, so they can only be imported after it.
    staged = load("stochnet.algorithms.steiner.multistage.boosted_sampling").boosted_sampling
    own = run.subrun(same := from_two_stages(problem))
    staged(same, own)
    run.offer(StochasticSteinerPlan(own.plan.first_stage, own.plan.recourse))
    run.policy, run.guarantee, run.randomized = own.policy, own.guarantee, True
