"""Awkward little rivers, and an enumeration that shares no code with the package."""

import functools
import math
import random

import numpy as np

import stochnet as sn
from stochnet.instances.river.generator import watershed
from stochnet.problems.river import Action, Barrier, BarrierRemoval
from support.reference import data_file

WASHINGTON = {
    "id": "site_id",
    "downstream": "downstream_site_id",
    "habitat": "hmarg_length",
    "passability": "percent_fish_passable_code",
}


@functools.cache
def read_reference(name):
    """Read a large public river, once for all tests."""
    flags = {"column": WASHINGTON, "unknown_passability": 0.5} if "washington" in name else {}
    return sn.read(data_file(name), **flags)


def random_river(seed, n=7, *, species=1, asymmetric=False, integer_costs=True):
    """A forest in shuffled order, with zeros of every kind and repairs that may do harm.

    A repair costs from 0 to 9.
    """
    rng = random.Random(seed)

    def each(draw):
        return draw() if species == 1 else [draw() for _ in range(species)]

    def passabilities(*common):
        def draw():
            return rng.choice([*common, round(rng.random(), 2), round(rng.random(), 2)])

        return each(draw), each(draw) if asymmetric else None

    def cost():
        if rng.random() < 0.08:
            return 0
        return rng.randint(1, 9) if integer_costs else rng.uniform(0.5, 9)

    barriers = []
    for v in range(n):
        below = None if v == 0 or rng.random() < 0.12 else f"b{rng.randrange(v)}"
        habitat = each(lambda: 0.0 if rng.random() < 0.2 else round(rng.uniform(0.5, 20), 1))
        count = rng.choice([0, 1, 1, 1, 2, 3])
        actions = [Action(f"a{j}", cost(), *passabilities(1.0, 1.0, 0.9)) for j in range(count)]
        up, down = passabilities(0.0, 0.1)
        barriers.append(Barrier(f"b{v}", below, habitat, up, actions, down))
    rng.shuffle(barriers)
    return barriers


def naive_value(problem, actions):
    """The objective of {barrier id: action name}, multiplying along every path."""
    return naive_values(problem, [actions])[0]


def naive_values(problem, candidates):
    """`naive_value` for many plans at once: each chance is an array of plans by species."""
    up, down = {}, {}
    for b in problem.barriers:
        by_name = {a.name: a for a in b.actions}
        states = [by_name.get(actions.get(b.id), b) for actions in candidates]
        up[b.id] = np.array([state.passability for state in states])
        down[b.id] = np.array([state.passability_down for state in states])
    below = {b.id: b.downstream for b in problem.barriers}
    to_sea = {label: [label] for label in below}
    for path in to_sea.values():
        while below[path[-1]] is not None:
            path.append(below[path[-1]])

    def chance(start, end):
        descent = math.prod(down[x] for x in start if x not in end)
        return descent * math.prod(up[x] for x in end if x not in start)

    total = np.zeros((len(candidates), len(problem.weights)))
    for t in problem.barriers:
        if problem.objective == "upstream":
            total += np.array(t.habitat) * chance([], to_sea[t.id])
            continue
        for s in problem.barriers:
            if to_sea[s.id][-1] == to_sea[t.id][-1]:
                total += np.multiply(s.habitat, t.habitat) * chance(to_sea[s.id], to_sea[t.id])
    return (total * problem.weights).sum(axis=1).tolist()


def plans(problem):
    """Every {barrier id: action name} that keeps to the budget, `force` and `exclude`."""
    found = [({}, 0.0)]
    for b in problem.barriers:
        repaired = [
            (plan | {b.id: a.name}, spent + (a.cost if problem.budget_unit == "money" else 1))
            for plan, spent in found
            for a in (() if b.id in problem.exclude else b.actions)
        ]
        found = [] if b.id in problem.force else found
        found += [
            (plan, spent) for plan, spent in repaired if spent <= problem.budget * (1 + 1e-12)
        ]
    return [plan for plan, _ in found]


def optimum(problem):
    """The best value, or None if the forced repairs cost too much."""
    every = plans(problem)
    return max(naive_values(problem, every)) if every else None


def random_problem(seed, objective, n=7, *, species=1, integer_costs=None):
    """A feasible problem on a `random_river`. The seed also varies every setting."""
    rng = random.Random(f"settings {seed}")
    whole = rng.random() < 0.5 if integer_costs is None else integer_costs
    barriers = random_river(
        seed, n, species=species, asymmetric=rng.random() < 0.5, integer_costs=whole
    )
    repairable = [b for b in barriers if b.actions]
    forced, excluded = (repairable[i : i + (rng.random() < 0.3)] for i in (0, 1))
    if rng.random() < 0.2:
        unit, budget = "barriers", len(forced) + rng.randint(0, 3)
    else:
        least = sum(min(action.cost for action in b.actions) for b in forced)
        unit, budget = "money", least + rng.randint(0, 2 * n) + rng.choice([0, 0, 0.5])
    return BarrierRemoval(
        barriers,
        budget,
        objective,
        weights=[rng.choice([1, 3, 0.5]) for _ in range(species)],
        budget_unit=unit,
        force=[b.id for b in forced],
        exclude=[b.id for b in excluded],
    )


def generated(n, budget, objective, *, seed=0, asymmetric=False):
    """A problem on a watershed like those of the papers."""
    barriers = watershed(np.random.default_rng(seed), n, asymmetric=asymmetric)
    return BarrierRemoval(barriers, budget, objective)
