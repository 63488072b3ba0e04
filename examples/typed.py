"""A script that mypy checks against the installed package: each kind has its own types."""

from collections.abc import Hashable
from typing import assert_type

import stochnet as sn


def edges_bought(problem: sn.Steiner) -> int:
    plan = sn.solve(problem, gap=0.01, solver_options={"presolve": "off"}).plan
    if plan is None:
        return 0
    return len(assert_type(plan.edges, tuple[tuple[Hashable, Hashable], ...]))


print(edges_bought(sn.generate("steiner")), "edges are in the tree")

network = assert_type(sn.generate("stochastic-steiner"), sn.StochasticSteiner)
table = sn.compare(network, ["lp", "auto"], time_limit=10)
assert_type(table["auto"].value, float | None)
if (best := table["auto"].plan) is not None:
    print(len(best.first_stage), "edges are bought now")

river = sn.generate("barrier-removal")
curve = assert_type(sn.solve(river, budget=[0, 100]), sn.Curve)
print(curve.times_chosen(), sn.solve(river, budget=50).gap)
