"""What a multi-stage plan buys once a history has come about."""

import math
from typing import Any

import numpy as np

from stochnet.algorithms.steiner.sample_augment import GrowingTree
from stochnet.core.errors import InputError
from stochnet.core.recourse import Recourse, recourse_rule
from stochnet.core.run import Run
from stochnet.problems.network import Edge
from stochnet.problems.steiner.multistage import MultistagePlan, MultistageSteiner
from stochnet.problems.steiner.multistage.outcomes import History


@recourse_rule(MultistageSteiner)
def recourse(problem: MultistageSteiner, run: Run, plan: MultistagePlan, scenario: Any) -> Recourse:
    """Return the purchases of the last stage in the history `scenario`."""
    history, network = problem.history(scenario), problem.network
    if not history:
        raise InputError("the history is empty; plan.first_stage is what to buy before any outcome")
    edges = plan.recourse(history) if callable(plan.recourse) else _listed(problem, plan, history)
    price = math.prod(outcome.inflation for outcome in history)
    return Recourse(edges, price * math.fsum(network.cost[network.edge_mask(edges)]))


def _listed(problem: MultistageSteiner, plan: MultistagePlan, history: History) -> tuple[Edge, ...]:
    """Look the edges up, or for a new last outcome, join its terminals to what is owned."""
    network = problem.network
    bought = [plan.recourse[o - 1] for o in map(problem.tree.number, history) if o is not None]
    if len(bought) == len(history):
        return tuple(bought[-1])
    owned = network.edge_mask(plan.first_stage)
    for edges in bought:
        owned |= network.edge_mask(edges)
    terminals = network.nodes.numbers([t for o in history for t in o.terminals], "terminal")
    network.check_connected(problem.root_number, terminals)
    tree = GrowingTree(network.graph, np.where(owned, 0.0, network.cost), problem.root_number)
    tree.join(terminals)
    return network.labelled(tree.edges() & ~owned)
