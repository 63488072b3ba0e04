"""The algorithms of Minkoff's §3.6.2 to §3.6.5."""

import numpy as np

from stochnet.algorithms.steiner.cheap_path.published import ROOTED_FACTOR, buy_for_sample
from stochnet.algorithms.steiner.predesign.clustering import Dendrogram, is_ultrametric
from stochnet.algorithms.steiner.predesign.recourse import state_policy
from stochnet.algorithms.steiner.tree.primal_dual import grow_moats
from stochnet.algorithms.steiner.tree_embedding import embed, expected_stretch
from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.errors import UnsuitedError
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.problems.steiner.predesign import PredesignPlan, SteinerPredesign
from stochnet.problems.steiner.predesign.recourse import any_below, use_on_tree


@method(SteinerPredesign, "small-probabilities")
def small_probabilities(problem: SteinerPredesign, run: Run) -> PredesignPlan:
    """Group the clients, at most one active in the mean, and plan a cheap path for each group."""
    network, parts = problem.network, groups(problem.probabilities)
    pairs = np.column_stack(np.broadcast_arrays(problem.client_numbers, problem.root_number))
    rates = problem.inflation * problem.probabilities
    now = np.zeros(len(network.edges), dtype=np.bool_)
    for group in parts:
        run.check()
        now |= buy_for_sample(network.graph, network.cost, pairs[group], rates[group], run.rng)
    run.randomized, run.details["groups"] = True, len(parts)
    run.guarantee = 2 * ROOTED_FACTOR * max(1, len(parts))
    state_policy(problem, run)
    return problem.plan(now)


def groups(chances: Floats) -> list[list[int]]:
    """Fill groups in turn up to a total of 1. Any two in a row exceed it: at most 2⌈Σp⌉."""
    parts: list[list[int]] = []
    total = np.inf
    for client in np.argsort(-chances, kind="stable").tolist():
        if total + chances[client] > 1 + 1e-12:
            parts.append([])
            total = 0.0
        parts[-1].append(client)
        total += chances[client]
    return parts


@method(SteinerPredesign, "spanning-tree")
def spanning_tree(problem: SteinerPredesign, run: Run) -> PredesignPlan:
    """Buy a minimum spanning tree on all clients, which suits large probabilities."""
    now, dual = span(problem, problem.client_numbers)
    shortfall = max(1.0, 1 / (problem.inflation * problem.probabilities.min(initial=1.0)))
    run.guarantee = 2 * shortfall
    run.prove(dual / (2 * shortfall))  # the moats without the root hold at least half of the dual
    return problem.plan(now)


@method(SteinerPredesign, "ultrametric-clustering")
def ultrametric_clustering(problem: SteinerPredesign, run: Run) -> PredesignPlan:
    """Form clusters that are active about once in λ times, and span their representatives."""
    chosen = Dendrogram(problem).representatives(0.5 / problem.inflation, 1 / problem.inflation)
    run.details["clusters"] = len(chosen)
    if is_ultrametric(problem):
        run.guarantee = 5.0
    else:
        run.note("no guarantee: the graph's distances are not an ultrametric")
    state_policy(problem, run)
    return problem.plan(span(problem, chosen)[0])


@method(SteinerPredesign, "tree-exact")
def tree_exact(problem: SteinerPredesign, run: Run) -> PredesignPlan:
    """On a tree, buy each edge that is needed at least once in λ times. That is optimal."""
    if not problem.is_tree:
        raise UnsuitedError("tree-exact needs a graph without cycles; tree-embedding takes any")
    clients = problem.client_numbers, problem.probabilities
    rent = problem.inflation * use_on_tree(problem.network.graph, problem.root_number, *clients)
    run.prove(float(problem.network.cost @ np.minimum(rent, 1.0)))
    run.guarantee = 1.0
    return problem.plan(rent >= 1)


@method(SteinerPredesign, "tree-embedding")
def tree_embedding(problem: SteinerPredesign, run: Run) -> PredesignPlan:
    """Solve exactly on a random tree metric, and buy the paths that its edges stand for."""
    network, nodes = problem.network, np.flatnonzero(problem.reachable)
    tree = embed(network.graph, network.cost, problem.root_number, nodes, run)
    chances = np.zeros(len(network.nodes))
    chances[problem.client_numbers] = problem.probabilities
    use = any_below(tree.parent, np.arange(len(nodes) - 1, 0, -1), chances[tree.nodes])
    now = np.zeros(len(network.edges), dtype=np.bool_)
    now[tree.edges_under(problem.inflation * use >= 1)] = True
    run.randomized = True
    run.guarantee = expected_stretch(len(nodes)) * (1 if problem.has_exact_recourse else 2)
    state_policy(problem, run)
    return problem.plan(now)


def span(problem: SteinerPredesign, nodes: Ints) -> tuple[Mask, float]:
    """Return the paths of a minimum spanning tree on `nodes` and the root, and its moats' dual."""
    graph = problem.network.graph
    terminals = graph.node_mask(np.append(nodes, problem.root_number))
    return grow_moats(graph, problem.network.cost, terminals)
