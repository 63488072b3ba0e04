"""A new kind: two-stage facility location, which Minkoff's thesis leaves open (§3.7).

Open sites now, or at `inflation` times the cost once the demands are known. Each client goes to
the nearest open site. Run this file, or use ``stochnet compare FILE --plugin own_kind.py``.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyomo.environ as pyo

import stochnet as sn


@dataclass
class TwoStageFacility(sn.Problem):
    kind = "two-stage-facility"
    opening: list  # by site
    distance: list  # by site, then client
    probabilities: list  # by scenario
    demands: list  # by scenario, then client
    inflation: float

    def evaluate(self, plan):
        now, opening = plan["first_stage"], np.array(self.opening)
        total = opening[list(now)].sum()
        for p, demand, later in zip(
            self.probabilities, self.demands, plan["recourse"], strict=True
        ):
            if sites := [*now, *later]:
                total += p * np.dot(demand, np.array(self.distance)[sites].min(axis=0))
            elif any(demand):
                raise sn.PlanError("a scenario has demand, and no open site")
            total += p * self.inflation * opening[list(later)].sum()
        return total


def opened(problem, m):
    return {
        "first_stage": [i for i in m.sites if m.first_stage[i].value > 0.5],
        "recourse": [[i for i in m.sites if m.recourse[k, i].value > 0.5] for k in m.scenarios],
    }


@sn.formulation(TwoStageFacility, "assignment", decode=opened)
def assignment_model(problem):
    m = pyo.ConcreteModel()
    m.sites = pyo.RangeSet(0, len(problem.opening) - 1)
    m.clients = pyo.RangeSet(0, len(problem.distance[0]) - 1)
    m.scenarios = pyo.RangeSet(0, len(problem.probabilities) - 1)
    m.first_stage = pyo.Var(m.sites, domain=pyo.Binary)
    m.recourse = pyo.Var(m.scenarios, m.sites, domain=pyo.Binary)
    m.share = pyo.Var(m.scenarios, m.sites, m.clients, domain=pyo.NonNegativeReals)

    @m.Constraint(m.scenarios, m.clients)
    def served(m, k, j):
        return sum(m.share[k, :, j]) == (1 if problem.demands[k][j] else 0)

    @m.Constraint(m.scenarios, m.sites, m.clients)
    def is_open(m, k, i, j):
        return m.share[k, i, j] <= m.first_stage[i] + m.recourse[k, i]

    def travel(k):
        demand, distance = problem.demands[k], problem.distance
        return sum(demand[j] * distance[i][j] * m.share[k, i, j] for i, j in m.sites * m.clients)

    later = problem.inflation * np.array(problem.opening)
    sn.add_two_stage_costs(m, problem.opening, later, problem.probabilities, travel)
    return m


def subproblem(problem, multipliers):
    """With a multiplier on each row of `served`, every site decides by itself when to open."""
    chance, demand = np.array(problem.probabilities)[:, None], np.array(problem.demands)
    reduced = (chance * demand)[:, None] * np.array(problem.distance) - multipliers[:, None]
    gain = np.minimum(reduced, 0).sum(axis=2)  # by scenario, then site
    if_now = problem.opening + gain.sum(axis=0)
    if_later = np.minimum(chance * problem.inflation * problem.opening + gain, 0)
    now = if_now < if_later.sum(axis=0)
    is_open = now | (if_later < 0)
    bound = multipliers[demand > 0].sum() + np.minimum(if_now, if_later.sum(axis=0)).sum()
    subgradient = (demand > 0) * (1 - (is_open[:, :, None] & (reduced < 0)).sum(axis=1))
    return sn.Subproblem(bound, subgradient, solution=np.vstack([now, is_open]))


class Search(sn.Stages):
    def construct(self):
        self.offer(np.ones((1 + len(self.problem.demands), len(self.problem.opening)), dtype=bool))
        start = np.zeros(np.shape(self.problem.demands))
        self.ascent = sn.SubgradientAscent(partial(subproblem, self.problem), start)

    def bound(self):
        """Raise the Lagrangian bound, and round the average of the subproblems' solutions."""
        for last in self.ascent.climb(self.run, every=10):
            self.offer(last.solution)
            self.offer(self.ascent.average > self.run.rng.random())

    def finish(self):
        seconds = max(self.run.remaining, 0.01)
        result = sn.solve(self.problem, "mip", time_limit=seconds, gap=self.run.gap)
        self.run.prove(result.bound or 0)
        if result.plan is not None:
            self.run.offer(result.plan)

    def offer(self, is_open):
        now, *later = (np.flatnonzero(row).tolist() for row in is_open)
        with suppress(sn.PlanError):
            rest = [[i for i in sites if i not in now] for sites in later]
            self.run.offer({"first_stage": now, "recourse": rest})


@sn.method(TwoStageFacility, "auto")
def auto(problem, run):
    """Lagrangian relaxation with subgradient ascent; the MIP closes any gap that is left."""
    Search(problem, run).solve()


if __name__ == "__main__":
    distance = [[1, 4, 9], [5, 1, 5], [9, 4, 1]]
    problem = TwoStageFacility([6, 7, 6], distance, [0.8, 0.2], [[3, 1, 0], [2, 1, 5]], inflation=2)
    print(sn.compare(problem))
