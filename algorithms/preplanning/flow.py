"""Minimum-cost flow with preplanning. Its LP is the problem itself, but may take long to solve."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from stochnet.algorithms.engine.stages import Stages
from stochnet.core.arrays import Floats
from stochnet.core.errors import InfeasibleError, TooLargeError, UnsuitedError
from stochnet.core.recourse import Recourse, recourse_rule
from stochnet.core.registry import method
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.models.formulation import MOST_VARIABLES
from stochnet.models.methods import mip, solve_with_fixed
from stochnet.models.preplanning.flow import capacity_for, cheapest_flows, model_size
from stochnet.problems.preplanning.flow import PreplanFlow, PreplanFlowPlan

MOST_LOADS = 30_000_000
"""Scenarios × arcs."""

_QUICK_MODEL, _SLOW_MODEL = 3000, 20_000
"""In variables. Past the first a plan comes before the model; past the second, a better one."""
_WORTH_A_ROUND = 0.005


@method(PreplanFlow, "auto")
def auto(problem: PreplanFlow, run: Run) -> None:
    """A plan from one scenario at a time; then the model, which is exact, if it fits.

    The plan is from block coordinate descent, and the first bound from Jensen's inequality.
    """
    if (loads := len(problem.probabilities) * len(problem.arcs)) > MOST_LOADS:
        raise TooLargeError(
            f"scenarios × arcs is {loads:,}, and the limit is {MOST_LOADS:,}; "
            "no method takes more, so use a sample of the scenarios"
        )
    if (alone := len(problem.arcs) * (len(problem.supplies) + 2)) > MOST_VARIABLES:
        raise TooLargeError(
            f"one scenario's model would have {alone:,} variables, and the limit is "
            f"{MOST_VARIABLES:,}; no method takes more, so merge commodities or leave out arcs"
        )
    _Stages(problem, run).solve()


class _Stages(Stages[PreplanFlow]):
    rounds_without_limit = 1

    def construct(self) -> Iterator[None]:
        problem, run, size = self.problem, self.run, model_size(self.problem)
        if size <= _QUICK_MODEL or len(problem.probabilities) == 1:
            return
        now = _start(problem, run)
        if not self.is_ready():
            run.note("the model is too large, so the bound is that of the mean demand")
        least_gain, before = _WORTH_A_ROUND if self.is_ready() else 1e-6, math.inf
        while size > _SLOW_MODEL and (value := run.value or 0.0) < before * (1 - least_gain):
            yield
            before, now = value, _reroute(problem, run, now)

    def improve(self) -> None:
        """Reroute twice from a perturbation of the best first stage."""
        if self.round and self.run.plan is not None:
            now = self.problem.network.amounts(self.run.plan.first_stage, "first_stage")
            now = np.minimum(now * self.run.rng.uniform(0.5, 1.5, len(now)), self.problem.capacity)
            _reroute(self.problem, self.run, _reroute(self.problem, self.run, now))

    def is_ready(self) -> bool:
        return model_size(self.problem) <= MOST_VARIABLES

    def finish(self) -> None:
        mip(self.problem, self.run, warm_start=self.run.plan if self.problem.integer else None)
        self.is_settled = self.run.plan is None  # there is nothing to reroute


def _start(problem: PreplanFlow, run: Run) -> Floats:
    """Offer a first plan and bound, and return a first stage to reroute from."""
    peak, now = problem.demands.max(axis=0), None
    if not problem.network.lower.any():
        with suppress(InfeasibleError):  # the peaks need not fit together
            flows, _ = cheapest_flows(problem, run, peak)
            fractions = problem.demands / np.where(peak > 0, peak, 1.0)
            now = _buy_for(problem, run, (flows * row[:, None] for row in fractions))
    if now is None:
        now = _reroute(problem, run, None)
    total = problem.probabilities.sum()
    with suppress(UnsuitedError):  # Jensen's inequality: the LP is convex in the demand
        flows, least = cheapest_flows(problem, run, problem.probabilities @ problem.demands / total)
        run.prove(min(total, 1.0) * least)
        now = np.minimum(flows.sum(axis=0), problem.capacity)
    return now


def _reroute(problem: PreplanFlow, run: Run, now: Floats | None) -> Floats:
    routings = (cheapest_flows(problem, run, demands, now)[0] for demands in problem.demands)
    return _buy_for(problem, run, routings)


def _buy_for(problem: PreplanFlow, run: Run, routings: Iterable[Floats]) -> Floats:
    """Offer the best plan with these flows: a unit is bought now if it would cost more later."""
    labelled, rows, flows = problem.network.labelled, [], []
    for routing in routings:
        run.check()
        rows.append(np.minimum(capacity_for(problem, routing.sum(axis=0)), problem.capacity))
        flows.append(tuple(map(labelled, routing)))
    needs = np.array(rows)
    order = np.argsort(-needs, axis=0)
    chances = problem.probabilities[order].cumsum(axis=0)
    pays = chances * problem.recourse_costs > problem.network.cost
    now: Floats = (np.take_along_axis(needs, order, 0) * pays).max(axis=0)
    run.offer(PreplanFlowPlan(labelled(now), tuple(map(labelled, needs - now)), tuple(flows)))
    return now


@recourse_rule(PreplanFlow)
def recourse(problem: PreplanFlow, run: Run, plan: PreplanFlowPlan, scenario: Any) -> Recourse:
    """`scenario` holds one demand per commodity."""
    certain = problem.with_demands(scenario)
    certain.check_feasible()
    own, network = run.subrun(certain), problem.network
    now = network.amounts(plan.first_stage, "the plan")
    is_proved = solve_with_fixed(certain, own, {"first_stage": now})
    if own.plan is None:
        raise OutOfTime
    [later], [flows] = own.plan.recourse, own.plan.flows
    cost = math.fsum(problem.recourse_costs * network.amounts(later, "recourse"))
    return Recourse(later, cost, is_proved, flows)
