"""The tree-embedding algorithm of Hayrapetyan, Swamy and Tardos, after Awerbuch and Azar."""

import numpy as np

from stochnet.algorithms.maybecast.client_paths.trees import from_root
from stochnet.algorithms.steiner.tree_embedding import EmbeddedTree, embed, expected_stretch
from stochnet.core.arrays import Ints
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import GRACE_SECONDS, checkpoint
from stochnet.problems.maybecast.client_paths import PathsPlan, check_steps
from stochnet.problems.maybecast.information_network import InformationNetwork


@method(InformationNetwork, "tree-embedding")
def tree_embedding(problem: InformationNetwork, run: Run) -> PathsPlan:
    """Route in a random tree metric, where paths are forced, and map the routes back.

    The metric is that of Fakcharoenphol, Rao and Talwar (2004). The proof moves each edge of an
    optimal plan into the tree, so the tree must hold every node that the root can reach, and not
    the clients alone.
    """
    nodes = np.flatnonzero(np.isfinite(from_root(problem)[0]))
    run.randomized, run.guarantee = True, expected_stretch(len(nodes))
    with run.enforced(GRACE_SECONDS):
        return embedded_plan(problem, nodes, run)


def embedded_plan(problem: InformationNetwork, nodes: Ints, run: Run) -> PathsPlan:
    """Return the routes in a random tree on `nodes`, which hold the clients, without loops."""
    graph, root = problem.network.graph, problem.root_number
    tree = embed(graph, problem.network.cost, root, nodes, run)
    point = {node: i for i, node in enumerate(tree.nodes.tolist())}
    homes, steps = problem.client_numbers.tolist(), _steps_to_root(tree)
    check_steps(sum(steps[point[home]] for home in homes), "the method auto takes any size")
    paths = []
    for home in homes:
        checkpoint()
        arcs = tree.walk(point[home])
        last_exit = dict(zip(graph.head[arcs ^ 1].tolist(), graph.head[arcs].tolist(), strict=True))
        path = [home]
        while path[-1] != root:
            path.append(last_exit[path[-1]])
        paths.append(path)
    return problem.plan(paths=paths)


def _steps_to_root(tree: EmbeddedTree) -> list[int]:
    steps: list[int] = np.bincount(tree.owner, minlength=len(tree.nodes)).tolist()
    for point, parent in enumerate(tree.parent[1:].tolist(), 1):
        steps[point] += steps[parent]
    return steps
