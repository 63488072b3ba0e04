"""The choice of disjoint routes from a list."""

from typing import Any

import pyomo.environ as pyo
from scipy import sparse

from stochnet.core.arrays import Floats
from stochnet.models.formulation import linear_sum
from stochnet.models.watchdog import Model


def packing_model(uses: sparse.csr_array, least: Floats, most: Floats, prize: Floats) -> Any:
    """max Σ_r prize_r · take[r]   s.t. least_i ≤ Σ_r uses_ir · take[r] ≤ most_i

    A row i is a stop, or a group of vehicles with the same start and end.
    """
    m = Model(name="route packing")
    m.take = pyo.Var(range(len(prize)), domain=pyo.NonNegativeIntegers)
    m.objective = pyo.Objective(expr=linear_sum(prize, m.take.values()), sense=pyo.maximize)

    @m.Constraint(range(len(least)))
    def share(m: Any, i: int) -> Any:
        routes = uses.indices[uses.indptr[i] : uses.indptr[i + 1]].tolist()
        if not routes:
            return pyo.Constraint.Infeasible if least[i] else pyo.Constraint.Skip
        return float(least[i]), pyo.quicksum(m.take[r] for r in routes), float(most[i])

    return m
