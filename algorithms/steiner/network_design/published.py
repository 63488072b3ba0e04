"""The network design rounding of Gupta, Ravi and Sinha, "An Edge in Time Saves Nine", §4 to §6.

docs/kinds/steiner/stochastic-network-design.md derives the factors.
"""

import math

import numpy as np

from stochnet.algorithms.steiner.light_trees import BALANCED, light_tree
from stochnet.algorithms.steiner.stochastic.published.flow_paths import decompose
from stochnet.algorithms.steiner.stochastic.published.guarantees import (
    Factors,
    offer_rounded,
    relaxation_to_round,
)
from stochnet.algorithms.steiner.stochastic.published.lp_rounding import (
    FIRST_STAGE_FACTOR,
    ROUNDING_FACTOR,
    Paths,
    first_stage_tree,
    recourse_edges,
)
from stochnet.algorithms.steiner.tree.primal_dual import grow_moats
from stochnet.core.arrays import Floats, array_of
from stochnet.core.graphs.paths import paths_from
from stochnet.core.registry import method
from stochnet.core.relaxation import Relaxation
from stochnet.core.run import Run
from stochnet.models.steiner.layers import Layers
from stochnet.models.steiner.network_design import tidy_plan
from stochnet.problems.steiner.network_design import StochasticNetworkDesign

TREE_FACTOR = 2 + math.sqrt(5)
"""What the restriction to a first-stage tree can cost, if new edges are no cheaper per unit."""
_NEAR_TREE_FACTOR = 24.0
"""The tree on the terminals near the root, against the scenario's fractional edges."""


@method(StochasticNetworkDesign, "lp-rounding")
def lp_rounding(
    problem: StochasticNetworkDesign, run: Run, relaxation: Relaxation | None = None
) -> None:
    """Round the tree-restricted LP, and make its trees light approximate shortest-path trees.

    This is the algorithm of Gupta, Ravi and Sinha (2004, §4).
    """
    relaxation = relaxation or relaxation_to_round(problem, run, "tree", "flow")
    steiner, graph, cost = problem.steiner, problem.network.graph, problem.network.cost
    paths, fractional = _flow_paths(problem, relaxation, run)
    is_root = graph.node_mask([problem.root_number])
    to_root, _ = paths_from(graph, cost, problem.root_number)

    tree, radii = first_stage_tree(steiner, paths)
    now = light_tree(graph, cost, tree, is_root, graph.touched(tree))
    later = np.zeros(steiner.recourse_costs.shape, dtype=np.bool_)
    for k, (old, new) in enumerate(problem.rates):
        run.check()
        # Where new edges are cheaper per unit, a terminal near the root keeps to them (Lemma 13).
        near = graph.node_mask([t for t in paths[k] if new < old and to_root[t] <= 2 * radii[k][t]])
        far = {t: own for t, own in paths[k].items() if not near[t]}
        forest = recourse_edges(
            graph, steiner.recourse_costs[k], graph.touched(tree) | is_root, far
        )
        contracted = graph.touched(now) | is_root
        later[k] = light_tree(graph, cost, forest, contracted, graph.node_mask(list(far)))
        if near.any():
            later[k] |= light_tree(
                graph, cost, grow_moats(graph, cost, near | is_root)[0], is_root, near
            )
    plan = tidy_plan(problem, now, later)
    offer_rounded(problem, run, plan, relaxation, fractional, _factors(problem, run))


def _factors(problem: StochasticNetworkDesign, run: Run) -> Factors | None:
    if not problem.steiner.has_proportional_costs():
        return None
    old, new = problem.rates.T
    falls = new < old
    first = BALANCED * FIRST_STAGE_FACTOR
    if not falls.any():
        return Factors(first, BALANCED * ROUNDING_FACTOR, TREE_FACTOR)
    fall = float((old[falls] / new[falls]).max()) if new[falls].all() else math.inf
    run.note("where the cost per unit falls, the tree restriction can lose as much as it falls")
    return Factors(first, BALANCED * (ROUNDING_FACTOR + _NEAR_TREE_FACTOR), TREE_FACTOR * fall)


def _flow_paths(
    problem: StochasticNetworkDesign, relaxation: Relaxation, run: Run
) -> tuple[list[Paths], Floats]:
    """Return each scenario's paths, and what the fractional plan under them spends by stage."""
    steiner, cost, root = problem.steiner, problem.network.cost, problem.root_number
    layers, arcs = Layers(problem.network), range(2 * len(cost))
    bought = array_of(relaxation["recourse"], steiner.recourse_costs.shape).clip(min=0)
    spending = [cost @ array_of(relaxation["first_stage"], len(cost)).clip(min=0)]

    def flow(name: str, k: int, t: int) -> Floats:
        return np.array([relaxation[name][k, t, a] for a in arcs]).clip(min=0).reshape(-1, 2).sum(1)

    paths = []
    for k, terminals in enumerate(steiner.terminal_numbers):
        run.check()
        own: Paths = {}
        routing = 0.0
        for t, demand in zip(terminals.tolist(), problem.demands[k], strict=True):
            if t != root:
                on_old, on_new = flow("first_stage_flow", k, t), flow("recourse_flow", k, t)
                own[t], used = decompose(layers, on_old, on_new, root, t)
                bought[k] = np.maximum(bought[k], used)
                routing += (
                    demand * problem.rates[k] @ [cost @ on_old, cost @ np.maximum(on_new, used)]
                )
        spending.append(steiner.recourse_costs[k] @ bought[k] + routing)
        paths.append(own)
    return paths, np.array(spending)
