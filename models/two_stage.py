"""What every two-stage model has, under the same component names."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import ArrayLike

from stochnet.core.arrays import Floats, Mask
from stochnet.models.formulation import linear_sum


def add_two_stage_costs(
    m: Any,
    cost: ArrayLike,
    recourse_costs: ArrayLike,
    probabilities: ArrayLike,
    running_cost: Callable[[int], Any] | None = None,
) -> None:
    """Price ``m.first_stage[i]`` and ``m.recourse[k, i]``, and minimise the expected cost.

        scenario_cost[k] = recourse_cost[k] + running_cost(k)
        expected_cost = first_stage_cost + Σ_k probability[k] · scenario_cost[k]

    `recourse_costs` holds one row of prices for each of ``m.scenarios``, or one row for all.
    """
    now, chances = np.asarray(cost), np.asarray(probabilities)
    later = np.broadcast_to(recourse_costs, (len(chances), len(now)))
    m.probability = pyo.Param(m.scenarios, initialize=dict(enumerate(chances.tolist())))
    m.first_stage_cost = pyo.Expression(expr=linear_sum(now, m.first_stage.values()))

    @m.Expression(m.scenarios)
    def recourse_cost(m: Any, k: int) -> Any:
        if not m.first_stage.is_indexed():
            return linear_sum(later[k], [m.recourse[k]])
        return linear_sum(later[k], (m.recourse[k, i] for i in m.first_stage))

    @m.Expression(m.scenarios)
    def scenario_cost(m: Any, k: int) -> Any:
        return m.recourse_cost[k] + (running_cost(k) if running_cost else 0)

    expected = m.first_stage_cost + linear_sum(chances, m.scenario_cost.values())
    m.expected_cost = pyo.Expression(expr=expected)
    m.objective = pyo.Objective(expr=m.expected_cost)


def stage_values(m: Any, now: Floats | Mask, later: Floats | Mask) -> Iterator[tuple[Any, float]]:
    """Pair the variables of both stages with the values that a plan gives them."""
    for variables, values in ((m.first_stage, now), (m.recourse, later)):
        yield from ((variable, float(values[index])) for index, variable in variables.items())
