"""A new kind: two-stage facility location, which Minkoff's thesis leaves open (§3.7).

Open sites now, or at `inflation` times the cost once the demands are known. Each client goes to
the nearest open site. Run this file, or use ``stochnet compare FILE --plugin own_kind.py``.
"""

from dataclasses import dataclass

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


if __name__ == "__main__":
    distance = [[1, 4, 9], [5, 1, 5], [9, 4, 1]]
    problem = TwoStageFacility([6, 7, 6], distance, [0.8, 0.2], [[3, 1, 0], [2, 1, 5]], inflation=2)
    print(sn.compare(problem))
