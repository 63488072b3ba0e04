"""The Pyomo model of an information network, indexed as in `client_paths`."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from stochnet.models.maybecast.client_paths import (
    decode_routes,
    encode_routes,
    route_count,
    route_model,
    share_values,
    uses,
    with_walks,
)
from stochnet.models.methods import formulation
from stochnet.models.submodular.set_functions import add_set_cost, is_complete, set_cost_cuts
from stochnet.problems.maybecast.client_paths import PathsPlan
from stochnet.problems.maybecast.information_network import InformationNetwork
from stochnet.problems.submodular.set_functions import IndexedCoverage

_MOST_CLIENTS_IN_SUBSETS = 8


def lists_subsets(problem: InformationNetwork) -> bool:
    """Whether the model has a variable per set of clients, which spares re-solving after cuts."""
    return not is_complete(problem.function) and len(problem.clients) <= _MOST_CLIENTS_IN_SUBSETS


def model_size(problem: InformationNetwork) -> int:
    """Return the number of variables; the rows of a coverage count too, as there may be more."""
    h = problem.function
    per_edge = h.covers.nnz if isinstance(h, IndexedCoverage) else len(h)
    return route_count(problem) + len(problem.edges) * (
        2 ** len(h) if lists_subsets(problem) else per_edge
    )


def _is_complete(problem: InformationNetwork) -> bool:
    return is_complete(problem.function) or lists_subsets(problem)


def _separate(problem: InformationNetwork, m: Any) -> Iterator[Any]:
    if not lists_subsets(problem):
        for block in m.information.values():
            yield from set_cost_cuts(block)


def _unit(problem: InformationNetwork) -> float:
    return float(problem.function.singletons().max(initial=0.0)) or 1.0


def _measure(problem: InformationNetwork, m: Any, plan: PathsPlan) -> Iterator[tuple[Any, float]]:
    shares = problem.shares(problem.usage(plan))
    yield from share_values(problem, m, shares, _unit(problem))
    yield from zip((block.cost for block in m.information.values()), shares.tolist(), strict=True)


def _exact_model(problem: InformationNetwork) -> Any:
    return flow_model(problem, exact=True)


@formulation(
    InformationNetwork,
    "flow",
    decode=decode_routes,
    encode=encode_routes,
    separate=_separate,
    is_complete=_is_complete,
    size=model_size,
    measure=_measure,
    for_users=with_walks(_exact_model),
)
def flow_model(problem: InformationNetwork, *, exact: bool = False) -> Any:
    """The model with a path for each client. In its LP, h is its Lovász extension.

    min  Σ_e cost_e · unit · share[e]
    s.t. route[i, ·] is a path from client i to the root
         unit · share[e] ≥ h(the clients whose route holds e)

    The unit is the largest h of one client, so that no row depends on the scale of h.
    """
    m, h, unit = route_model(problem, exact=exact), problem.function, _unit(problem)
    m.cost.set_value(unit * m.cost.expr)
    m.information = pyo.Block(m.edges)
    m.cuts = pyo.ConstraintList()
    table = _subset_values(problem) if lists_subsets(problem) else None
    for e, block in m.information.items():
        users = [uses(m, i, e) for i in m.clients]
        if table is None:
            add_set_cost(block, h, users, exact=exact)
        else:
            _add_subsets(block, table, users, exact)

    @m.Constraint(m.edges)
    def carries(m: Any, e: int) -> Any:
        """unit · share[e] ≥ h(the users of e), with equality if exact"""
        needed = m.information[e].cost / unit
        return m.share[e] == needed if exact else m.share[e] >= needed

    return m


def _subset_values(problem: InformationNetwork) -> list[float]:
    """Return h of every set of clients; bit i of the position stands for client i."""
    clients = problem.clients
    return [
        problem.cost(client for i, client in enumerate(clients) if subset >> i & 1)
        for subset in range(2 ** len(clients))
    ]


def _add_subsets(block: Any, table: list[float], users: list[Any], exact: bool) -> None:
    subsets = range(1, len(table))
    block.chosen = pyo.Var(subsets, domain=pyo.NonNegativeReals)
    block.cost = pyo.Expression(expr=pyo.quicksum(table[s] * block.chosen[s] for s in subsets))

    @block.Constraint(range(len(users)))
    def holds(block: Any, i: int) -> Any:
        """Σ_(S holds i) chosen[S] ≥ whether i uses the edge, with equality if exact"""
        held = pyo.quicksum(block.chosen[s] for s in subsets if s >> i & 1)
        return held == users[i] if exact else held >= users[i]

    if exact and subsets:
        block.one_set = pyo.Constraint(expr=pyo.quicksum(block.chosen.values()) <= 1)
