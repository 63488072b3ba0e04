"""The multi-stage stochastic Steiner tree problem."""

from stochnet.problems.steiner.multistage.outcomes import Outcome
from stochnet.problems.steiner.multistage.problem import MultistagePlan, MultistageSteiner

__all__ = ["MultistagePlan", "MultistageSteiner", "Outcome"]
