"""The Pyomo model of Steiner predesign: the extensive form, with a scenario for every outcome."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from stochnet.core.sampling import Independent
from stochnet.models.formulation import Split, values_of
from stochnet.models.methods import formulation
from stochnet.models.steiner.stochastic import flow_model
from stochnet.problems.steiner.predesign import PredesignPlan, SteinerPredesign


def _size(problem: SteinerPredesign) -> int:
    uncertain = problem.probabilities[problem.activity.uncertain]
    _, active = Independent(uncertain).outcomes()
    demands = int(active.sum()) + len(active) * (len(problem.probabilities) - len(uncertain))
    return len(problem.edges) * (2 * demands + 3 * len(active))


def _decode(problem: SteinerPredesign, m: Any) -> PredesignPlan:
    return problem.plan(values_of(m.first_stage, len(m.edges)) > 0.5)


def _encode(problem: SteinerPredesign, m: Any, plan: PredesignPlan) -> Iterator[tuple[Any, float]]:
    return zip(m.first_stage.values(), map(float, problem.bought(plan)), strict=True)


def _tidy(problem: SteinerPredesign, plan: PredesignPlan) -> PredesignPlan:
    return problem.plan(problem.bought(plan) & (problem.network.cost > 0))


def _split(problem: SteinerPredesign) -> Split:
    probabilities, active = problem.activity.outcomes()
    return Split(
        probabilities,
        alone=lambda k: problem.over(np.ones(1), active[[k]]),
        join=lambda now, _: problem.plan(now > 0.5),
    )


@formulation(
    SteinerPredesign,
    "flow",
    decode=_decode,
    encode=_encode,
    tidy=_tidy,
    size=_size,
    split=_split,
    least="recourse_cost",
)
def extensive_form(problem: SteinerPredesign) -> Any:
    """The stochastic Steiner flow model, over every set S of active clients.

    minimise  c·first_stage + Σ_S Π_(i∈S) p_i · Π_(i∉S) (1 − p_i) · λ c·recourse[S, ·]
    where first_stage + recourse[S, ·] joins each client of S to the root
    """
    m = flow_model(problem.over(*problem.activity.outcomes()))
    m.name = problem.kind
    return m
