"""The Pyomo model of covering with submodular costs.

Set ``i`` is ``problem.sets[i]``, and element ``e`` is ``problem.elements[e]``.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Ints, Mask
from stochnet.models.formulation import current_values, linear_sum
from stochnet.models.methods import formulation
from stochnet.models.submodular.set_functions import (
    add_set_cost,
    is_complete,
    set_cost_cuts,
    set_cost_values,
)
from stochnet.models.watchdog import Model
from stochnet.problems.submodular.cover import CoverPlan, SubmodularCover
from stochnet.problems.submodular.cover.cover import owners_in


def _decode(problem: SubmodularCover, m: Any) -> CoverPlan:
    used = [(i, problem.members[i]) for i, x in current_values(m.used).items() if x > 0.5]
    owners = owners_in(problem, used)
    for (i, e), x in current_values(m.assigned).items():
        if x > 0.5:
            owners[e] = i
    return _plan(problem, owners)


def _plan(problem: SubmodularCover, owners: Ints) -> CoverPlan:
    """Elements without an owner are left out, for `evaluate` to name."""
    plan = problem.plan(owners)
    return CoverPlan(plan.assignment[1:]) if (owners < 0).any() else plan


def _encode(problem: SubmodularCover, m: Any, plan: CoverPlan) -> Iterator[tuple[Any, float]]:
    owners = problem.owners(plan)
    used = set(owners.tolist())
    yield from ((x, float(i in used)) for i, x in m.used.items())
    yield from ((x, float(owners[e] == i)) for (i, e), x in m.assigned.items())
    for i, block in m.price.items():
        offered = [e for e in problem.members[i].tolist() if (i, e) in m.pairs]
        yield from set_cost_values(block, owners[offered] == i)


def _separate(problem: SubmodularCover, m: Any) -> Iterator[Any]:
    for block in m.price.values():
        yield from set_cost_cuts(block)


def _size(problem: SubmodularCover) -> int:
    sizes = np.diff(problem.incidence.indptr)
    return int(np.where(np.isnan(problem.fixed_costs), 2 * sizes + 1, 1).sum())


def _exact_model(problem: SubmodularCover) -> Any:
    """Each element goes to one set, and a fixed set is used only if it takes some element."""
    m = assignment_model(problem, exact=True)
    members = {i: problem.members[i].tolist() for i in m.fixed_sets}
    m.offers = pyo.Set(dimen=2, initialize=[(i, e) for i in members for e in members[i]])
    m.takes = pyo.Var(m.offers, domain=pyo.Binary)
    takers: list[list[Any]] = [[] for _ in problem.elements]
    for (_, e), variable in (*m.takes.items(), *m.assigned.items()):
        takers[e].append(variable)
    m.one_set = pyo.Constraint(m.elements, rule=lambda m, e: pyo.quicksum(takers[e]) == 1)
    m.only_if_used = pyo.Constraint(m.offers, rule=lambda m, i, e: m.takes[i, e] <= m.used[i])

    @m.Constraint(m.fixed_sets)
    def takes_some(m: Any, i: int) -> Any:
        """used[i] ≤ Σ_e takes[i, e]"""
        return m.used[i] <= pyo.quicksum(m.takes[i, e] for e in members[i])

    return m


def _decode_exact(problem: SubmodularCover, m: Any) -> CoverPlan:
    owners = np.full(len(problem.elements), -1)
    for (i, e), x in (current_values(m.takes) | current_values(m.assigned)).items():
        if x > 0.5:
            owners[e] = i
    return _plan(problem, owners)


def _encode_exact(problem: SubmodularCover, m: Any, plan: CoverPlan) -> Iterator[tuple[Any, float]]:
    yield from _encode(problem, m, plan)
    owners = problem.owners(plan)
    yield from ((x, float(owners[e] == i)) for (i, e), x in m.takes.items())


@formulation(
    SubmodularCover,
    "assignment",
    decode=_decode,
    encode=_encode,
    separate=_separate,
    size=_size,
    is_complete=lambda problem: all(map(is_complete, problem.functions)),
    for_users={
        "build": _exact_model,
        "decode": _decode_exact,
        "encode": _encode_exact,
        "size": lambda problem: _size(problem) + problem.incidence.nnz,
    },
)
def assignment_model(
    problem: SubmodularCover, allowed: Sequence[Mask] | None = None, *, exact: bool = False
) -> Any:
    """The covering program, with each h_i as its Lovász extension.

        min  Σ_(i fixed) c_i · used[i] + Σ_(i priced) h_i(assigned[i, ·])
        s.t. Σ_(i fixed, e in i) used[i] + Σ_(i priced, e in i) assigned[i, e] ≥ 1

    A set is fixed if it costs the same whatever it covers, so ordinary costs give the ordinary
    model. Its LP equals the one with a variable for each subset of each set. `allowed` keeps only
    some members of each set.
    """
    if allowed is None:
        allowed = [np.ones(len(members), dtype=np.bool_) for members in problem.members]
    is_fixed = ~np.isnan(problem.fixed_costs)
    sets = [i for i, kept in enumerate(allowed) if kept.any()]
    offered = {i: problem.members[i][allowed[i] | is_fixed[i]].tolist() for i in sets}
    holders: list[list[int]] = [[] for _ in problem.elements]
    for i, elements in offered.items():
        for e in elements:
            holders[e].append(i)

    m = Model(name=problem.kind)
    m.elements = pyo.Set(initialize=range(len(problem.elements)))
    m.fixed_sets = pyo.Set(initialize=[i for i in sets if is_fixed[i]])
    m.priced_sets = pyo.Set(initialize=[i for i in sets if not is_fixed[i]])
    m.pairs = pyo.Set(dimen=2, initialize=[(i, e) for i in m.priced_sets for e in offered[i]])
    m.used = pyo.Var(m.fixed_sets, domain=pyo.Binary)
    m.assigned = pyo.Var(m.pairs, domain=pyo.Binary)
    m.cuts = pyo.ConstraintList()

    @m.Constraint(m.elements)
    def covered(m: Any, e: int) -> Any:
        """Σ_i used[i] + Σ_i assigned[i, e] ≥ 1, over the sets that hold e"""
        return pyo.quicksum(m.used[i] if is_fixed[i] else m.assigned[i, e] for i in holders[e]) >= 1

    @m.Block(m.priced_sets)
    def price(block: Any, i: int) -> None:
        """price[i].cost ≥ h_i(assigned[i, ·])"""
        h = problem.functions[i].restricted(np.flatnonzero(allowed[i]))
        add_set_cost(block, h, [m.assigned[i, e] for e in offered[i]], exact=exact)

    fixed = linear_sum(problem.fixed_costs[list(m.fixed_sets)], m.used.values())
    m.cost = pyo.Expression(expr=fixed + pyo.quicksum(b.cost for b in m.price.values()))
    m.objective = pyo.Objective(expr=m.cost)
    return m
