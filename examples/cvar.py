"""Replace the expectation by CVaR: the mean cost over the worst tenth of outcomes."""

import networkx as nx
import pyomo.environ as pyo

import stochnet as sn


def cvar_model(problem, tail):
    """Rockafellar and Uryasev's linear form. It suits every two-stage kind."""
    m = sn.model(problem)
    m.threshold = pyo.Var(domain=pyo.NonNegativeReals)
    m.excess = pyo.Var(m.scenarios, domain=pyo.NonNegativeReals)

    @m.Constraint(m.scenarios)
    def beyond_threshold(m, k):
        return m.excess[k] >= m.scenario_cost[k] - m.threshold

    mean_excess = sum(m.probability[k] * m.excess[k] for k in m.scenarios)
    m.objective.set_value(m.first_stage_cost + m.threshold + mean_excess / tail)
    return m


graph = nx.Graph()
graph.add_weighted_edges_from([("plant", "town", 4), ("town", "mine", 10)])
scenarios = [sn.Scenario(0.95, ["town"], inflation=2), sn.Scenario(0.05, ["mine"], inflation=5)]
problem = sn.StochasticSteiner(graph, "plant", scenarios)

# The worst 100% of outcomes are all of them, so the first model is the usual one.
results = {tail: sn.solve(problem, model=cvar_model(problem, tail)) for tail in (1.0, 0.1)}
for tail, result in results.items():
    cvar, expected = result.details["model_objective"], result.value
    print(f"worst {tail:4.0%}: CVaR {cvar:g}, expected {expected:g}, now {result.plan.first_stage}")
