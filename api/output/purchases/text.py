"""What the command line prints for a plan that buys edges."""

from typing import Any

from stochnet.core.result import Result
from stochnet.display import MOST_ROWS, aligned, printable, rest_of, table
from stochnet.output.purchases.stages import plan_keys


def summary(result: Result, problem: Any) -> str:
    """Return the figures, and then the edges to buy now."""
    if result.plan is None or not getattr(problem, "is_listed", True):
        return str(result)
    network, key = problem.network, plan_keys(problem)[0]
    edges = network.edge_numbers(getattr(problem.as_plan(result.plan), key), "the plan")
    when = "" if key == "edges" else " now"
    if not edges:
        return f"{result}\n\nBuy no edge{when}."
    shown = edges[:MOST_ROWS]
    columns = {
        "from": [printable(network.edges[e][0]) for e in shown],
        "to": [printable(network.edges[e][1]) for e in shown],
        "cost": aligned(network.cost[shown].tolist()),
    }
    listed = table(columns, left=["from", "to"])
    return "\n".join([f"{result}\n\nBuy{when}:", listed, *rest_of(len(edges))])
