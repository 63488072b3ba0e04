"""The cut model of Hayrapetyan, Swamy and Tardos, and the dual of its relaxation."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Ints
from stochnet.core.graphs.arrays import per_arc
from stochnet.core.graphs.flows import thin_cuts
from stochnet.core.graphs.paths import shortest_paths
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.models.facility.group.purchases import (
    amounts,
    bought,
    decode,
    encode,
    encode_exact,
    made_exact,
    purchases,
    tidy,
)
from stochnet.models.formulation import find_formulation
from stochnet.models.incidence import at_least_one
from stochnet.models.methods import formulation
from stochnet.models.solver import Solver
from stochnet.problems.facility.group import GroupFacilityLocation
from stochnet.problems.facility.group.certificate import Certificate, Nest


def _thin_cuts(problem: GroupFacilityLocation, m: Any) -> Iterator[tuple[int, Ints]]:
    """Yield a resource and the edges, gates included, of a set that breaks its constraint."""
    sites = problem.sites
    for r, values in enumerate(amounts(m)):
        clients = np.unique(problem.client_numbers[r])
        for arcs in thin_cuts(sites.graph, per_arc(values), sites.root, clients):
            yield r, arcs >> 1


def _row(m: Any, r: int, edges: Ints) -> Any:
    return at_least_one([bought(m, r, e) for e in edges.tolist()])


def _separate(problem: GroupFacilityLocation, m: Any) -> Iterator[Any]:
    return (_row(m, r, edges) for r, edges in _thin_cuts(problem, m))


def _size(problem: GroupFacilityLocation) -> int:
    return problem.sites.graph.n_edges * (len(problem.resources) + 2 * len(problem.binding))


def _exact_model(problem: GroupFacilityLocation) -> Any:
    return made_exact(problem, cut_model(problem))


@formulation(
    GroupFacilityLocation,
    "cut",
    decode=decode,
    encode=encode,
    tidy=tidy,
    separate=_separate,
    size=_size,
    for_users={"build": _exact_model, "encode": encode_exact},
)
def cut_model(problem: GroupFacilityLocation) -> Any:
    """The undirected model, whose cuts are separated by maximum flow.

    min  Σ_s fixed_s · open[s] + Σ_r Σ_e weight_r · cost_e · buy[r, e]
    s.t. Σ_(e leaves S) buy[r, e] + Σ_(s in S) open[s] ≥ 1    for each S with a client of r
    """
    m = purchases(problem)
    m.cuts = pyo.ConstraintList()
    return m


@method(GroupFacilityLocation, "dual-lp")
def dual_lp(problem: GroupFacilityLocation, run: Run) -> None:
    """The widest packing of moats, which is the cut LP's dual, as a checked certificate.

    max  Σ θ[r, S]
    s.t. Σ_(S that e leaves) θ[r, S] ≤ weight_r · cost_e    for each edge e and resource r
         Σ_r Σ_(S round s) θ[r, S] ≤ fixed_s                for each site s
    """
    m = find_formulation(problem, "cut").model(problem, run)
    if problem.binding:
        m.capacity.deactivate()
        run.note("the bound ignores the capacities")
    for variable in (*m.open.values(), *m.buy.values()):
        variable.domain = pyo.NonNegativeReals  # an upper bound would have a dual of its own
    cuts: list[tuple[int, Ints]] = []

    def separate() -> Iterator[Any]:
        for cut in _thin_cuts(problem, m):
            cuts.append(cut)
            yield _row(m, *cut)

    solver = Solver(m, run, relax=True)
    if solver.solve_with_cuts(separate).objective is None:
        return
    duals = solver.duals()
    widths = [duals[row] for row in m.cuts.values()]
    moats = [(*cut, width) for cut, width in zip(cuts, widths, strict=True) if width > 0]
    run.certificate = _certificate(problem, moats)
    run.prove(run.certificate.check())


def _certificate(
    problem: GroupFacilityLocation, moats: list[tuple[int, Ints, float]]
) -> Certificate:
    """Turn cuts into sets of nodes, narrowed by what the solver's tolerance let them overpay."""
    sites = problem.sites
    load = np.zeros((len(problem.resources), sites.graph.n_edges))
    for r, edges, width in moats:
        load[r, edges] += width
    load[:, sites.first_gate :] = load[:, sites.first_gate :].sum(axis=0)
    is_root, nests = sites.graph.node_mask([sites.root]), []
    for r, edges, width in moats:
        room = sites.prices(problem.resource_weights[r], sites.fixed)[edges] / load[r, edges]
        barrier = np.zeros(sites.graph.n_edges)
        barrier[edges] = np.inf
        nodes = np.flatnonzero(np.isinf(shortest_paths(sites.graph, per_arc(barrier), is_root)[0]))
        narrowed = np.array([width * min(1.0, room.min())])
        nests.append(Nest(r, narrowed, np.array([-1]), nodes, np.zeros_like(nodes)))
    return Certificate(problem, tuple(nests))
