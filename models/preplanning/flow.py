"""The Pyomo model of minimum-cost flow with preplanning. Arc ``a`` is ``problem.arcs[a]``."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats
from stochnet.core.errors import InfeasibleError, PlanError, UnsuitedError
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.models.formulation import Split, find_formulation, values_of
from stochnet.models.incidence import Incidence
from stochnet.models.methods import formulation
from stochnet.models.solver import Solver
from stochnet.models.two_stage import add_two_stage_costs
from stochnet.models.watchdog import Model
from stochnet.problems.preplanning.flow import PreplanFlow, PreplanFlowPlan

_NOISE = 1e-8
_WIDEST_SPREAD = 1e9
"""Between the least and the largest amount. Solvers would take smaller ones for zero."""
_WHOLE_RANGE = (1e-4, 1e8)
"""The amounts that a solver can weigh against whole units."""
_UNLIMITED = 1e3
"""A capacity this many times all the flow is left out, lest a free cycle be filled up to it."""


def _volumes(problem: PreplanFlow) -> Floats:
    """Return how much each commodity ships (scenarios × commodities)."""
    return problem.demands * problem.supplies.clip(min=0).sum(axis=1)


def _all_flow(problem: PreplanFlow) -> float:
    """Return the most that an arc needs to carry."""
    return float(_volumes(problem).sum(axis=1).max() + problem.network.lower.sum())


def _amount_range(problem: PreplanFlow) -> tuple[float, float]:
    """Return the least and the largest positive volume or lower limit; ones, if there is none."""
    amounts = np.append(_volumes(problem), problem.network.lower)
    amounts = amounts[amounts > 0]
    return (amounts.min(), amounts.max()) if amounts.size else (1.0, 1.0)


def _check_range(problem: PreplanFlow) -> None:
    least, most = _amount_range(problem)
    found = f"the demands and lower limits run from {least:g} to {most:g}"
    if most > _WIDEST_SPREAD * least:
        raise UnsuitedError(
            f"{found}, and solvers cannot span more than a factor of {_WIDEST_SPREAD:g}; "
            "round the smallest to 0"
        )
    if problem.integer and (least < _WHOLE_RANGE[0] or most > _WHOLE_RANGE[1]):
        raise UnsuitedError(
            f"{found}, and whole units need them between {_WHOLE_RANGE[0]:g} and "
            f"{_WHOLE_RANGE[1]:g}; change the unit, or leave out integer"
        )


def _arrays(problem: PreplanFlow, plan: PreplanFlowPlan) -> tuple[Floats, Floats, Floats]:
    amounts = problem.network.amounts
    return (
        amounts(plan.first_stage, "first_stage"),
        np.array([amounts(entries, "recourse") for entries in plan.recourse]),
        np.array([[amounts(entries, "flows") for entries in flows] for flows in plan.flows]),
    )


def _without_noise(problem: PreplanFlow, amounts: Floats) -> Floats:
    return np.where(amounts > _NOISE * _amount_range(problem)[0], amounts, 0.0)


def _flows_in(problem: PreplanFlow, m: Any, *, cycles: bool = False) -> Floats:
    flows = values_of(m.flow, (*problem.demands.shape, len(problem.arcs)))
    return _without_noise(problem, flows if cycles else _without_idle(problem, flows))


def _without_idle(problem: PreplanFlow, flows: Floats) -> Floats:
    """Drop the circulation of each commodity that has no demand, unless lower limits need it."""
    if not problem.network.lower.any():
        flows[problem.demands == 0] = 0.0
    return flows


def _decode(problem: PreplanFlow, m: Any, *, cycles: bool = False) -> PreplanFlowPlan:
    shape = len(problem.probabilities), len(problem.arcs)
    now, later = (
        _without_noise(problem, np.round(x) if problem.integer else x)
        for x in (values_of(m.first_stage, shape[1]), values_of(m.recourse, shape))
    )
    return problem.plan(now, later, _flows_in(problem, m, cycles=cycles))


def _decode_with_cycles(problem: PreplanFlow, m: Any) -> PreplanFlowPlan:
    plan = _decode(problem, m, cycles=True)
    try:
        problem.evaluate(plan)
    except PlanError:  # without any demand, a flow must balance to the last digit
        return _decode(problem, m)
    return plan


def _encode(problem: PreplanFlow, m: Any, plan: PreplanFlowPlan) -> Iterator[tuple[Any, float]]:
    for variables, amounts in zip(
        (m.first_stage, m.recourse, m.flow), _arrays(problem, plan), strict=True
    ):
        yield from zip(variables.values(), amounts.ravel().tolist(), strict=True)


def capacity_for(problem: PreplanFlow, load: Floats) -> Floats:
    """Return what must be bought to carry `load`."""
    return np.ceil(load * (1 - 1e-9)) if problem.integer else load


def _tidy(problem: PreplanFlow, plan: PreplanFlowPlan) -> PreplanFlowPlan:
    """Give back capacity that no flow uses, which a solver may take on arcs that cost nothing."""
    now, later, flows = _arrays(problem, plan)
    flows = _without_idle(problem, flows)
    load = capacity_for(problem, flows.sum(axis=1))
    now = np.minimum(now, load.max(axis=0))
    return problem.plan(now, np.minimum(later, load - now), flows)


def model_size(problem: PreplanFlow) -> int:
    return len(problem.arcs) * (problem.demands.size + len(problem.probabilities) + 1)


def _split(problem: PreplanFlow) -> Split:
    _check_range(problem)
    needed = _all_flow(problem)

    def join(now: Floats, plans: Iterable[PreplanFlowPlan]) -> PreplanFlowPlan:
        later, flows = zip(*((plan.recourse[0], plan.flows[0]) for plan in plans), strict=True)
        return PreplanFlowPlan(problem.network.labelled(now), later, flows)

    most = np.minimum(problem.capacity, np.ceil(needed) if problem.integer else needed)
    return Split(
        problem.probabilities, lambda k: problem.with_demands(problem.demands[k]), join, most
    )


@formulation(
    PreplanFlow,
    "flow",
    decode=_decode,
    encode=_encode,
    tidy=_tidy,
    size=model_size,
    split=_split,
    for_users={"decode": _decode_with_cycles},
)
def flow_model(problem: PreplanFlow) -> Any:
    """Minkoff's linear program (§3.3), with a penalty per arc and several commodities.

    min  Σ_a cost_a · (first_stage[a] + inflation_a · Σ_k probability_k · recourse[k, a])
    s.t. flow[k, c, ·] routes the demand of commodity c in scenario k
         lower_a ≤ Σ_c flow[k, c, a] ≤ first_stage[a] + recourse[k, a] ≤ capacity_a
    """
    _check_range(problem)
    network, capacity = problem.network, problem.capacity.tolist()
    limited = np.flatnonzero(problem.capacity <= _UNLIMITED * _all_flow(problem))
    at = Incidence(
        len(network.nodes), zip(range(len(network)), network.tail, network.head, strict=True)
    )
    amounts = pyo.NonNegativeIntegers if problem.integer else pyo.NonNegativeReals
    m = Model(name="preplan-flow")
    m.nodes = pyo.RangeSet(0, len(network.nodes) - 1)
    m.arcs = pyo.RangeSet(0, len(network) - 1)
    m.scenarios = pyo.RangeSet(0, len(problem.probabilities) - 1)
    m.commodities = pyo.RangeSet(0, len(problem.supplies) - 1)
    m.first_stage = pyo.Var(m.arcs, domain=amounts)
    m.recourse = pyo.Var(m.scenarios, m.arcs, domain=amounts)
    m.flow = pyo.Var(m.scenarios, m.commodities, m.arcs, domain=pyo.NonNegativeReals)
    add_two_stage_costs(m, network.cost, problem.recourse_costs, problem.probabilities)

    @m.Constraint(m.scenarios, m.commodities, m.nodes)
    def conservation(m: Any, k: int, c: int, v: int) -> Any:
        """inflow − outflow = −supply × demand"""
        due = float(-problem.supplies[c, v] * problem.demands[k, c])
        return at.balance(lambda a: m.flow[k, c, a], v, due)

    @m.Constraint(m.scenarios, m.arcs)
    def paid_for(m: Any, k: int, a: int) -> Any:
        """Σ_c flow[k, c, a] ≤ first_stage[a] + recourse[k, a]"""
        return sum(m.flow[k, c, a] for c in m.commodities) <= m.first_stage[a] + m.recourse[k, a]

    @m.Constraint(m.scenarios, limited.tolist())
    def within_capacity(m: Any, k: int, a: int) -> Any:
        """first_stage[a] + recourse[k, a] ≤ capacity_a"""
        return m.first_stage[a] + m.recourse[k, a] <= capacity[a]

    @m.Constraint(m.scenarios, np.flatnonzero(network.lower).tolist())
    def least_flow(m: Any, k: int, a: int) -> Any:
        """Σ_c flow[k, c, a] ≥ lower_a"""
        return sum(m.flow[k, c, a] for c in m.commodities) >= float(network.lower[a])

    return m


def cheapest_flows(
    problem: PreplanFlow, run: Run, demands: Floats, now: Floats | None = None
) -> tuple[Floats, float]:
    """Solve the LP for certain `demands`, after buying `now` if given; return flows and bound."""
    certain = problem.with_demands(demands)
    own = run.subrun(certain)
    m = find_formulation(certain, "flow").model(certain, own)
    for a, amount in enumerate(() if now is None else now.tolist()):
        m.first_stage[a].fix(amount, skip_validation=True)
    solution = Solver(m, own, relax=True).solve()
    if solution.ending == "infeasible":
        raise InfeasibleError("no plan exists")
    if solution.objective is None:
        raise OutOfTime
    return _flows_in(certain, m)[0], solution.bound or 0.0
