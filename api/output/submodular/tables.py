"""The table of a cover, with what each chosen set costs and takes."""

from typing import Any

import numpy as np

from stochnet.output.plan_tables import Table, joined, texts
from stochnet.problems.submodular.cover.cover import CoverPlan


def table(problem: Any, plan: Any, name: str, part: Any) -> Table | None:
    if not isinstance(plan, CoverPlan):
        return None
    owners = problem.owners(plan)
    used = np.unique(owners).tolist()
    covers = [joined(problem.elements[e] for e in np.flatnonzero(owners == i)) for i in used]
    costs = [cover_cost(problem, owners, i) for i in used]
    chosen = texts(problem.sets[i] for i in used)
    return Table(name, {"chosen": chosen, "cost": costs, "covers": covers})


def cover_cost(problem: Any, owners: Any, i: int) -> float:
    """Return what set `i` costs for the elements that it is given."""
    return problem.functions[i].value(owners[problem.members[i]] == i)
