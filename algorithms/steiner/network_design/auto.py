"""The best plan and bound for a stochastic network design problem."""

from collections.abc import Iterator

import numpy as np

from stochnet.algorithms.steiner.network_design.lagrangian import raise_bound
from stochnet.algorithms.steiner.rerouting import ReroutingStages
from stochnet.algorithms.steiner.stochastic.auto import solve_part
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.models.steiner.network_design import model_size
from stochnet.problems.steiner.network_design import StochasticNetworkDesign

_MOST_STEINER_SECONDS = 60.0


@method(StochasticNetworkDesign, "auto")
def auto(problem: StochasticNetworkDesign, run: Run) -> None:
    """Rerouting search, and then the MIP, or on large problems a Lagrangian bound.

    The search is a large neighbourhood search (Shaw, 1998). The bound relaxes the forcing
    constraints, and is raised by subgradient ascent (Held, Wolfe and Crowder, 1974).
    """
    _Stages(problem, run).solve()


class _Stages(ReroutingStages):
    def construct(self) -> Iterator[None]:
        problem, run, self.model_size = self.problem, self.run, model_size(self.problem)
        run.prove(routing := float(problem.probabilities @ problem.least_routing()))
        everything = np.ones(len(problem.edges), dtype=np.bool_)
        self.search.begin([everything])
        yield
        starts = [~everything]
        if not self.is_small:
            # Fixed costs and routing, each at its own best: tight when either is slight.
            own = solve_part(problem.steiner, run, min(run.remaining / 8, _MOST_STEINER_SECONDS))
            run.prove((own.bound or 0.0) + routing)
            if own.plan is not None:
                starts.append(problem.network.edge_mask(own.plan.first_stage))
        self.search.begin(starts)
        if not self.is_small:
            self.search.search(patience=1, seconds=run.remaining / 5)
            raise_bound(problem, run, 0.6 * run.remaining)
