"""The Pyomo model of vertex cover with preplanning. Node ``v`` is ``problem.nodes[v]``."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel
from stochnet.core.graphs.arrays import Graph, build_graph
from stochnet.core.sampling import Independent
from stochnet.models.formulation import Split, values_of
from stochnet.models.methods import formulation
from stochnet.models.two_stage import add_two_stage_costs, stage_values
from stochnet.models.watchdog import Model
from stochnet.problems.preplanning.vertex_cover import (
    IndependentCover,
    IndependentCoverPlan,
    PreplanVertexCover,
    PreplanVertexCoverPlan,
    covers,
)


def covers_used(problem: PreplanVertexCover, now: Mask, later: Mask) -> Mask:
    """Return the nodes that each scenario needs, giving up dear recourse first."""
    order = np.argsort(np.where(now, 1.0, -problem.cost), kind="stable")
    used = now | later
    for edges, cover in zip(problem.scenario_edges, used, strict=True):
        _drop_needless(build_graph(len(now), edges), cover, order)
    return used


@kernel
def _drop_needless(graph: Graph, cover: Mask, order: Ints) -> None:
    """Drop from `cover` each node in `order` whose neighbours all stay in it."""
    start, arcs, head = graph
    for node in order:
        if cover[node]:
            cover[node] = False
            for i in range(start[node], start[node + 1]):
                if not cover[head[arcs[i]]]:
                    cover[node] = True


def _tidy(problem: PreplanVertexCover, plan: PreplanVertexCoverPlan) -> PreplanVertexCoverPlan:
    now, later = problem.masks(plan)
    used = covers_used(problem, now, later)
    return problem.plan(now & used.any(axis=0), used & ~now)


def _decode(problem: PreplanVertexCover, m: Any) -> PreplanVertexCoverPlan:
    later = values_of(m.recourse, problem.recourse_costs.shape)
    return problem.plan(values_of(m.first_stage, len(m.nodes)) > 0.5, later > 0.5)


def _encode(
    problem: PreplanVertexCover, m: Any, plan: PreplanVertexCoverPlan
) -> Iterator[tuple[Any, float]]:
    return stage_values(m, *problem.masks(plan))


def _size(problem: PreplanVertexCover) -> int:
    return problem.recourse_costs.size + len(problem.nodes)


def _split(problem: PreplanVertexCover) -> Split:
    def alone(k: int) -> PreplanVertexCover:
        edges = problem.labelled(problem.scenario_edges[k])
        return PreplanVertexCover(problem.weights, [(1.0, edges)], problem.inflations[k])

    def join(now: Floats, plans: Iterable[PreplanVertexCoverPlan]) -> PreplanVertexCoverPlan:
        later = tuple(plan.recourse[0] for plan in plans)
        return PreplanVertexCoverPlan(problem.labels(now > 0.5), later)

    return Split(problem.probabilities, alone, join)


@formulation(
    PreplanVertexCover,
    "cover",
    decode=_decode,
    encode=_encode,
    tidy=_tidy,
    size=_size,
    split=_split,
)
def cover_model(problem: PreplanVertexCover) -> Any:
    """Minkoff's integer program (§3.5.1).

        min  Σ_v weight_v · (first_stage[v] + Σ_k probability_k · inflation_k · recourse[k, v])
        s.t. first_stage[u] + first_stage[v] + recourse[k, u] + recourse[k, v] ≥ 1

    for each edge (u, v) of each scenario k.
    """
    m = Model(name="preplan-vertex-cover")
    m.nodes = pyo.RangeSet(0, len(problem.nodes) - 1)
    m.scenarios = pyo.RangeSet(0, len(problem.probabilities) - 1)
    demands = [
        (k, u, v) for k, edges in enumerate(problem.scenario_edges) for u, v in edges.tolist()
    ]
    m.demands = pyo.Set(dimen=3, initialize=demands)
    m.first_stage = pyo.Var(m.nodes, domain=pyo.Binary)
    m.recourse = pyo.Var(m.scenarios, m.nodes, domain=pyo.Binary)
    add_two_stage_costs(m, problem.cost, problem.recourse_costs, problem.probabilities)

    @m.Constraint(m.demands)
    def covered(m: Any, k: int, u: int, v: int) -> Any:
        """Σ_(w in {u, v}) first_stage[w] + recourse[k, w] ≥ 1"""
        return sum(m.first_stage[w] + m.recourse[k, w] for w in {u, v}) >= 1

    return m


def _listed(problem: IndependentCover) -> PreplanVertexCover:
    return PreplanVertexCover.of_outcomes(problem, *Independent(problem.probabilities).outcomes())


def _decode_first_stage(problem: IndependentCover, m: Any) -> IndependentCoverPlan:
    return problem.plan(values_of(m.first_stage, len(m.nodes)) > 0.5)


def _encode_first_stage(
    problem: IndependentCover, m: Any, plan: IndependentCoverPlan
) -> Iterator[tuple[Any, float]]:
    return zip(m.first_stage.values(), map(float, problem.bought(plan)), strict=True)


def _encode_outcomes(
    problem: IndependentCover, m: Any, plan: IndependentCoverPlan
) -> Iterator[tuple[Any, float]]:
    now = problem.bought(plan)
    bare = ~now[problem.ends].any(axis=1)
    _, outcomes = Independent(problem.probabilities).outcomes()
    later = [covers.cover(problem.ends[active & bare], problem.cost)[0] for active in outcomes]
    return stage_values(m, now, np.array(later))


def _outcomes_size(problem: IndependentCover) -> int:
    """The rows of certain edges count too, as there may be far more of them."""
    uncertain = Independent(problem.probabilities).uncertain
    count = len(Independent(problem.probabilities[uncertain]).outcomes(instead="auto")[0])
    return (count + 1) * max(len(problem.nodes), int(np.count_nonzero(problem.probabilities)))


def _split_outcomes(problem: IndependentCover) -> Split:
    probabilities, outcomes = Independent(problem.probabilities).outcomes()
    return Split(
        probabilities,
        alone=lambda k: PreplanVertexCover.of_outcomes(problem, np.ones(1), outcomes[[k]]),
        join=lambda now, _: problem.plan(now > 0.5),
    )


@formulation(
    IndependentCover,
    "cover",
    decode=_decode_first_stage,
    encode=_encode_outcomes,
    size=_outcomes_size,
    split=_split_outcomes,
    for_users={"encode": _encode_first_stage, "least": "recourse_cost"},
)
def outcomes_model(problem: IndependentCover) -> Any:
    """The same program, with a scenario for every outcome of the edges."""
    return cover_model(_listed(problem))
