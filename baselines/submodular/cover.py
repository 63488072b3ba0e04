"""Covering that ignores what elements save by sharing a set."""

import numpy as np

from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import checkpoint
from stochnet.problems.submodular.cover import CoverPlan, SubmodularCover


@method(SubmodularCover, "cheapest-alone")
def cheapest_alone(problem: SubmodularCover, run: Run) -> CoverPlan:
    """Give each element to the set that would cover it alone most cheaply."""
    owners, least = np.full(len(problem.elements), -1), np.full(len(problem.elements), np.inf)
    for i, (members, h) in enumerate(zip(problem.members, problem.functions, strict=True)):
        checkpoint()
        alone = h.singletons()
        better = alone < least[members]
        owners[members[better]], least[members[better]] = i, alone[better]
    return problem.plan(owners)
