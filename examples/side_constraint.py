"""Add a side constraint: only two cables can be laid this year."""

import networkx as nx
import pyomo.environ as pyo

import stochnet as sn

graph = nx.Graph()
graph.add_weighted_edges_from(
    [("plant", "hub", 6), ("hub", "east", 2), ("hub", "west", 3), ("plant", "east", 7)]
)
scenarios = [
    sn.Scenario(0.4, ["east"], inflation=3),
    sn.Scenario(0.3, ["west"], inflation=3),
    sn.Scenario(0.3, ["east", "west"], inflation=3),
]
problem = sn.StochasticSteiner(graph, "plant", scenarios)
free = sn.solve(problem, "mip")

m = sn.model(problem)
m.crews = pyo.Constraint(expr=sum(m.first_stage.values()) <= 2)
limited = sn.solve(problem, model=m)

# The model stays yours after a solve. Suppose that the permit for one cable is also late.
m.first_stage[problem.edge_index("plant", "hub")].fix(0)
late = sn.solve(problem, model=m)

for name, result in {"free": free, "two cables": limited, "late permit": late}.items():
    print(f"{name:<12} {result.status} {result.value:5.1f}  now: {result.plan.first_stage}")
