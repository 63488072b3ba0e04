"""Write a rounding method of your own, and benchmark it against the published one and the MIP.

Run ``python own_rounding.py [INSTANCES]``.
"""

import sys

import networkx as nx
import numpy as np

import stochnet as sn


@sn.method(sn.PreplanVertexCover, "edge-by-edge")
def edge_by_edge(problem, run, relaxation):
    """Buy what the LP half buys now. Later, cover each bare edge by the end that the LP prefers."""
    now = {v for v, share in relaxation["first_stage"].items() if share >= 0.5 - 1e-9}
    recourse = []
    for k, edges in enumerate(problem.scenario_edges):
        later = set()
        for ends in edges.tolist():
            if now.isdisjoint(ends) and later.isdisjoint(ends):
                later.add(max((relaxation["recourse"][k, v], v) for v in ends)[1])
        recourse.append([problem.nodes[v] for v in sorted(later)])
    return {"first_stage": [problem.nodes[v] for v in sorted(now)], "recourse": recourse}


def random_problem(seed):
    """Four equally likely random graphs on the same twelve nodes."""
    rng = np.random.default_rng(seed)
    scenarios = [(0.25, nx.gnm_random_graph(12, 20, seed=rng).edges) for _ in range(4)]
    return sn.PreplanVertexCover(dict(enumerate(rng.integers(5, 10, 12))), scenarios, inflation=1.2)


count = int(sys.argv[1]) if len(sys.argv) > 1 else 5
problems = {f"random-{seed}": random_problem(seed) for seed in range(1, count + 1)}
study = sn.bench(problems, methods=["lp-rounding", "edge-by-edge", "mip"], time_limit=10)
print(study)
study.write("own_rounding.csv")
