"""A plugin that adds a kind which maximises."""

import pyomo.environ as pyo

import stochnet as sn


class Knapsack(sn.Problem):
    kind = "knapsack"
    sense = "max"

    def __init__(self, values, weights, room):
        self.values, self.weights, self.room = values, weights, room

    def evaluate(self, plan):
        items = set(plan["items"])
        if sum(self.weights[i] for i in items) > self.room:
            raise sn.PlanError("the items do not fit")
        return sum(self.values[i] for i in items)

    def to_json(self):
        return vars(self)

    @classmethod
    def from_json(cls, data):
        return cls(**data)


def packed_items(problem, m):
    return {"items": [i for i in m.pack if m.pack[i].value > 0.5]}


@sn.formulation(Knapsack, "packing", decode=packed_items)
def packing_model(problem):
    m = pyo.ConcreteModel()
    m.pack = pyo.Var(range(len(problem.values)), domain=pyo.Binary)
    m.fits = pyo.Constraint(
        expr=sum(problem.weights[i] * m.pack[i] for i in m.pack) <= problem.room
    )
    m.objective = pyo.Objective(
        expr=sum(problem.values[i] * m.pack[i] for i in m.pack), sense=pyo.maximize
    )
    return m


@sn.method(Knapsack, "greedy")
def most_valuable_first(problem, run):
    items, room = [], problem.room
    for i in sorted(range(len(problem.values)), key=lambda i: -problem.values[i]):
        if problem.weights[i] <= room:
            items.append(i)
            room -= problem.weights[i]
    return {"items": items}
