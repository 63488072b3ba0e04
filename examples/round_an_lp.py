"""Round an LP step by step: vertex cover with preplanning (Minkoff, §3.5.1)."""

import stochnet as sn

# One of two triangles will need covering. Nodes bought after we know which cost 1.5 times as much.
scenarios = [
    (0.5, [("a", "b"), ("b", "c"), ("c", "a")]),
    (0.5, [("b", "c"), ("c", "d"), ("d", "b")]),
]
problem = sn.PreplanVertexCover({"a": 2, "b": 3, "c": 3, "d": 2}, scenarios, inflation=1.5)

# 1. Relax. The LP may buy a part of a node, so no plan costs less than its optimum.
lp = sn.solve(problem, "lp")
now, later = lp.relaxation["first_stage"], lp.relaxation["recourse"]
for v, node in enumerate(problem.nodes):
    print(f"{node}: {now[v]:.2f} now; {later[0, v]:.2f} or {later[1, v]:.2f} later")

# 2. Round. An edge is covered by two nodes in two stages, so one of the four parts is at least ¼.
QUARTER = 0.25 - 1e-9
nodes = list(enumerate(problem.nodes))
plan = {
    "first_stage": [node for v, node in nodes if now[v] >= QUARTER],
    "recourse": [
        [node for v, node in nodes if later[k, v] >= QUARTER > now[v]]
        for k in range(len(scenarios))
    ],
}

# 3. Check. evaluate knows nothing of the LP, and raises PlanError if an edge is left bare.
value = problem.evaluate(plan)

# 4. Compare. No part grew more than fourfold, so the value is within 4 times the bound.
built_in = sn.solve(problem, "lp-rounding", relaxation=lp)
best = sn.solve(problem, "mip")
print(plan)
print(f"LP {lp.bound:g} <= optimum {best.value:g} <= rounded {value:g} <= {4 * lp.bound:g}")
print(f"the built-in lp-rounding gives {built_in.value:g}")
