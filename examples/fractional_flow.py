"""Does flow with preplanning always have an optimum that buys whole units in advance?

Minkoff's thesis leaves that open (§3.3.1, §3.7) for one commodity, one inflation, and whole
capacities and demands. A fractional vertex does not settle it, since a whole one may tie with it.
Only an LP value below that of every whole first stage does.

Run ``python fractional_flow.py [INSTANCES]``.
"""

import sys
from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pyomo.environ as pyo

import stochnet as sn


def examine(problem):
    """Return "whole", "tie" or "gap", and the values with a free and with a whole first stage."""
    m = sn.model(problem)
    free = sn.solve(problem, model=m, time_limit=None)
    if all(abs(amount - round(amount)) < 1e-6 for _, _, amount, *_ in free.plan.first_stage):
        return "whole", free.value, free.value
    m.first_stage.domain = pyo.NonNegativeIntegers
    whole = sn.solve(problem, model=m, time_limit=None)
    return "gap" if free.value < whole.bound * (1 - 1e-6) else "tie", free.value, whole.value


def two_commodities(seed):
    """As generated. This is more general than the thesis's question."""
    return sn.generate("preplan-flow", seed=seed)


def one_commodity(seed):
    data = sn.generate("preplan-flow", seed=seed, inflation=2).to_json()
    scenarios = [(s["probability"], s["demands"][0]) for s in data["scenarios"]]
    return sn.PreplanFlow.from_json(
        data | {"commodities": data["commodities"][:1], "scenarios": scenarios}
    )


def unit_arcs(arcs):
    """One, two or three units, equally likely, go from node 0 to the last node."""
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(arcs, capacity=1)
    return sn.PreplanFlow(graph, [(0, max(graph))], [(1 / 3, d) for d in (1, 2, 3)], inflation=1.5)


def dense_acyclic(seed):
    """Long hops are dear, so that a further unit often reroutes the earlier ones."""
    rng = np.random.default_rng(seed)
    pairs = combinations(range(9), 2)
    return unit_arcs((u, v, int(rng.integers(3 * (v - u) ** 2 + 1))) for u, v in pairs)


# Found among some thousands of dense acyclic networks, and then shrunk: (tail, head, cost).
SHRUNK = [
    *[(0, 1, 1), (0, 2, 3), (0, 3, 3), (1, 3, 1), (1, 4, 3)],
    *[(2, 4, 1), (2, 5, 4), (3, 4, 1), (4, 5, 1), (4, 5, 2)],
]

if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    for family in (two_commodities, one_commodity, dense_acyclic):
        found = Counter()
        for seed in range(count):
            verdict, free, whole = examine(family(seed))
            found[verdict] += 1
            if verdict == "gap":
                print(f"{family.__name__}({seed}): LP {free:.8g} < {whole:.8g} in whole units")
        print(f"{family.__name__}: {dict(found)}")
    print("the shrunk network: {}, LP {:g}, whole units {:g}".format(*examine(unit_arcs(SHRUNK))))
