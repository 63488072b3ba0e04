"""The best plan and bound for a stochastic network design problem."""

from contextlib import suppress

import numpy as np

from stochnet.algorithms.steiner.network_design.lagrangian import raise_bound
from stochnet.algorithms.steiner.rerouting import MOST_MIP_VARIABLES, Rerouting, finish
from stochnet.algorithms.steiner.stochastic.auto import auto as best_steiner_plan
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.models.steiner.network_design import model_size
from stochnet.problems.steiner.network_design import StochasticNetworkDesign

_MOST_STEINER_SECONDS = 60.0


@method(StochasticNetworkDesign, "auto")
def auto(problem: StochasticNetworkDesign, run: Run) -> None:
    """Rerouting search, and then the MIP, or on large problems a Lagrangian bound."""
    routing = float(problem.probabilities @ problem.least_routing())
    run.prove(routing)
    search, size = Rerouting(problem, run), model_size(problem)
    everything = np.ones(len(problem.edges), dtype=np.bool_)
    search.begin([everything])
    starts = [~everything]
    if size > MOST_MIP_VARIABLES / 20:
        # Fixed costs and routing, each at its own best: tight when either is slight.
        own = run.subrun(problem.steiner, min(run.remaining / 8, _MOST_STEINER_SECONDS))
        with suppress(OutOfTime):
            best_steiner_plan(problem.steiner, own)
        run.prove((own.bound or 0.0) + routing)
        if own.plan is not None:
            starts.append(problem.network.edge_mask(own.plan.first_stage))
    search.begin(starts)
    if size > MOST_MIP_VARIABLES / 20:
        search.search(patience=1, seconds=run.remaining / 5)
        raise_bound(problem, run, 0.6 * run.remaining)
    finish(search, run, size)
