"""The table of a multistage plan's recourse, with a row for each outcome."""

from typing import Any

import numpy as np

from stochnet.output.plan_tables import Table, joined
from stochnet.problems.steiner.multistage import MultistageSteiner


def table(problem: Any, plan: Any, name: str, part: Any) -> Table | None:
    if name != "recourse" or not isinstance(problem, MultistageSteiner):
        return None
    tree, later = problem.tree, range(1, len(part) + 1)
    names = [tree.place(o).removeprefix("outcome ") for o in later]
    chances = [float(np.prod([x.probability for x in tree.histories[o]])) for o in later]
    bought = [joined(items) or "nothing" for items in part]
    return Table("recourse", {"outcome": names, "probability": chances, "bought": bought})
