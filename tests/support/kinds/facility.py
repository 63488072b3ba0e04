import itertools
import random

import stochnet as sn
from support import tiny
from support.kinds import case

FACILITIES, CLIENTS = range(4), range(4, 11)


def amounts(rng, form, numbers, low, high, scale=1.0):
    drawn = {v: scale * rng.randint(low, high) for v in numbers}
    return {form.label(v): drawn[v] for v in form.ordered(numbers)}


def in_the_plane(seed, form):
    rng = random.Random(seed)
    opening = amounts(rng, form, FACILITIES, 4, 14, form.scale)
    demand = amounts(rng, form, CLIENTS, 1, 3)
    here, there = (
        {form.label(v): [form.scale * rng.uniform(0, 9) for _ in "xy"] for v in numbers}
        for numbers in (FACILITIES, CLIENTS)
    )
    return sn.FacilityLocation.from_points(opening, here, there, demand)


def broken_assignments(problem, plan):
    yield plan | {"open": plan["open"][1:]}
    yield plan | {"open": [*plan["open"], "nowhere"]}
    yield plan | {"assignment": plan["assignment"][1:]}
    yield plan | {"assignment": [*plan["assignment"], plan["assignment"][0]]}
    if problem.kind == "gathering":
        yield plan | {"open": problem.facilities}
    if "unserved" in plan:
        yield plan | {"unserved": problem.clients}


case("facility-location", broken_assignments)(in_the_plane)


@case("facility-location sparse", broken_assignments)
def sparse(seed, form):
    """Each client may use two facilities, which tends to make the LP fractional."""
    rng, pairs = random.Random(seed), itertools.combinations(FACILITIES, 2)
    table = {
        (form.label(i), form.label(j)): form.scale * rng.randint(1, 3)
        for j, pair in zip(CLIENTS, pairs, strict=False)
        for i in pair
    }
    return sn.FacilityLocation(amounts(rng, form, FACILITIES, 5, 8, form.scale), table)


@case("gathering", broken_assignments)
def gathering(seed, form):
    sites = in_the_plane(seed, form)
    return sn.Gathering(sites, 0.4 * sites.sites.demand.sum())


@case("penalty-facility-location", broken_assignments)
def penalty(seed, form):
    worth = {"x": 60 * form.scale, "y": 9 * form.scale, "z": 5 * form.scale}
    covers = {form.label(j): [["x"], ["y"], ["y", "z"]][j % 3] for j in CLIENTS}
    return sn.PenaltyFacilityLocation(in_the_plane(seed, form), sn.Coverage(covers, worth))


def broken_forests(problem, plan):
    yield plan | {"open": plan["open"][1:]}
    yield plan | {"sources": plan["sources"][1:]}
    yield plan | {"links": plan["links"][1:]}
    yield plan | {"links": [["nothing", *plan["links"][0][1:]], *plan["links"]]}


def groups(seed, form, steps, **options):
    rng, name = random.Random(seed), form.label
    graph = form.graph(tiny.random_graph(rng, 7, 9, costs=(1, 9)))
    opening = amounts(rng, form, range(3), 3, 12, form.scale)
    facilities = {i: [cost * x for x in steps] for i, cost in opening.items()}
    clients = [(name(j), name(r)) for j, r in [(3, 0), (4, 0), (5, 0), (5, 1), (6, 1)]]
    return sn.GroupFacilityLocation(graph, facilities, form.ordered(clients), **options)


@case("group-facility-location", broken_forests)
def plain_groups(seed, form):
    return groups(seed, form, (1, 1))


@case("group-facility-location extended", broken_forests)
def extended_groups(seed, form):
    first, second = form.label(0), form.label(1)
    return groups(seed, form, (1, 1.5), resource_weights={second: 2}, capacities={first: 2})
