"""What `auto` does for location, gathering and penalties alike: an ascent, and a core problem."""

import math
from collections.abc import Callable, Iterator
from typing import TypeVar

from stochnet.algorithms.engine.exact import solve_core
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.engine.subgradient import StepRule, SubgradientAscent, Subproblem
from stochnet.algorithms.facility.lagrangian import step_scale
from stochnet.core.arrays import Floats, Mask
from stochnet.core.errors import TooLargeError
from stochnet.problems.facility.gathering import Gathering
from stochnet.problems.facility.location import FacilityLocation
from stochnet.problems.facility.penalty import PenaltyFacilityLocation

P = TypeVar("P", bound=FacilityLocation | Gathering | PenaltyFacilityLocation)

_VOLUME = StepRule(
    iterations=1199,
    step_size=0.2,
    least_step_size=1e-4,
    patience=10,
    decay=0.66,
    growth=1.1,
    deflection=0.93,
    averaging=0.07,
    volume=True,
)
_STEPS_PER_ROUNDING = 40
MOST_MIP_PAIRS = 500_000


class CoreStages(Stages[P]):
    """A search that ends with the MIP on the core: the pairs that reduced-cost fixing leaves."""

    rounds_without_limit = math.inf
    has_tried_core = False
    relaxed: Subproblem | None = None
    """The Lagrangian subproblem with the highest bound. Its extra is its `Duals`."""

    def ascend(self, solve: Callable[[Floats], Subproblem], first: Floats) -> Iterator[Floats]:
        """Raise the bound by the volume algorithm, from the `first` multipliers or the best so far.

        Now and then it yields how often each facility was open lately.
        """
        start = first if self.relaxed is None else self.relaxed.extra.multipliers
        scale = step_scale(self.problem.sites.demand)
        ascent = SubgradientAscent(solve, start, _VOLUME, project=None, scale=scale)
        for _ in ascent.climb(self.run, _STEPS_PER_ROUNDING):
            self.relaxed = ascent.best
            yield ascent.average

    def useful_pairs(self) -> Mask:
        """Return the pairs that a better plan may use."""
        assert self.relaxed is not None and self.run.value is not None
        gap = self.run.value * (1 + 1e-9) - self.relaxed.bound
        return self.relaxed.extra.pairs_within(self.problem.sites, gap)

    def core(self) -> Mask:
        """Return the useful pairs, and the incumbent's."""
        core, server = self.useful_pairs(), self.problem.arrays(self.run.plan)[1]
        core[server[server >= 0], server >= 0] = True
        return core

    def finish(self) -> None:
        self.has_tried_core, self.rounds_without_limit = True, 0
        if (core := self.core()).sum() > MOST_MIP_PAIRS:
            raise TooLargeError("what is left is too large for the MIP")
        solve_core(self.problem, self.run, "assignment", allowed=core)
