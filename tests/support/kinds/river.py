import math
import random

import stochnet as sn
from support.kinds import case


def barriers(seed, form, habitat_scale, species=1):
    """Two rivers. Costs are scaled with the budget, which changes no plan."""
    rng, listed = random.Random(seed), []

    def each(low, high, scale=1.0):
        return [scale * round(rng.uniform(low, high), 2) for _ in range(species)]

    for v in range(7):
        below = None if v in (0, 5) else form.label(rng.randrange(v))
        actions = [
            sn.Action(form.label(8) if form.awkward else "a", form.scale * rng.randint(4, 9))
        ]
        if v % 2:
            actions.append(sn.Action("ladder", form.scale * rng.randint(1, 3), each(0.5, 0.8)))
        habitat, up, down = each(1, 20, habitat_scale), each(0, 0.5), each(0.3, 1)
        listed.append(sn.Barrier(form.label(v), below, habitat, up, form.ordered(actions), down))
    return form.ordered(listed)


def broken_repairs(problem, plan):
    dearest = {b.id: max(b.actions, key=lambda a: a.cost).name for b in problem.barriers}
    yield {"actions": dearest}
    yield {"actions": plan["actions"] | {"nowhere": "ladder"}}
    yield {"actions": dict.fromkeys(plan["actions"], "nothing")}
    if problem.force:
        yield {"actions": {}}


@case("barrier-removal", broken_repairs)
def upstream(seed, form):
    return sn.BarrierRemoval(barriers(seed, form, form.scale), 14 * form.scale)


@case("barrier-removal connectivity", broken_repairs)
def connectivity(seed, form):
    listed = barriers(seed, form, math.sqrt(form.scale))
    return sn.BarrierRemoval(listed, 14 * form.scale, "connectivity")


@case("barrier-removal species", broken_repairs)
def two_species(seed, form):
    return sn.BarrierRemoval(
        barriers(seed, form, form.scale, species=2),
        3,
        weights=[3, 1],
        budget_unit="barriers",
        force=[form.label(4)],
        exclude=[form.label(1)],
    )
