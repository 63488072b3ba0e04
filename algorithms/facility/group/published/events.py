"""The dual ascent of the primal-dual algorithm, one event at a time.

A moat of resource r widens by weight_r per unit of time, so all moats cross an edge at one speed.
A component grows from time 0 until it holds a facility that is paid for, and never again. So the
moats round a node are as wide as the time since it was reached, and no event ever comes sooner
than it was first expected: one that comes up too early is put back.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, Ints, Mask
from stochnet.core.compiled import kernel, subroutine
from stochnet.core.graphs.arrays import Graph
from stochnet.core.graphs.trees import find_set

Events = list[tuple[float, int, int]]
"""A heap of (time, resource, edge), or (time, `_PAID`, site), which comes first among ties."""
_PAID = -1


def _record(integers: str, reals: str) -> np.dtype[Any]:
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in reals.split()]
    return np.dtype(fields)


VISIT = _record(
    "resource node leader moat innermost first_site last_site next_site next_payer",
    "reached_at expected_at frozen_at",
)
"""One resource at one node. A component's leader holds its moat, its sites and when it froze."""
MOAT = _record("resource parent", "born ended")
SITE = _record("first_payer rank", "owed rate billed_at due paid_at")
USED = _record("visits moats tight firsts paid", "")


class State(NamedTuple):
    graph: Graph
    cost: Floats
    """Of the edges that moats can cross."""
    first_stub: int
    weight: Floats
    site_at: Ints
    sites: Any
    visits: Any
    table: Ints
    """A hash table of the visits, since a resource may see only a small part of the graph."""
    moats: Any
    tight: Ints
    """Rows of (resource, edge)."""
    firsts: Ints
    """Rows of (resource, site): the site that was paid for first in each tree."""
    used: Any


@kernel
def ascend(state: State, clients: Ints, stop: Mask) -> bool:
    """Grow moats round the (resource, node) `clients`. Returns False if the visits do not fit."""
    events = [(np.inf, 0, 0)]
    most_neighbours = 0
    for node in range(len(state.graph.start) - 2):  # the last node stands for all open sites
        most_neighbours = max(
            most_neighbours, state.graph.start[node + 1] - state.graph.start[node]
        )
    arrived = 0
    while arrived < len(clients) or events[0][0] < np.inf:
        if stop[0] or state.used[0].visits + most_neighbours + 2 > len(state.visits):
            return False
        if arrived < len(clients):
            now, r, node, leader = 0.0, clients[arrived, 0], clients[arrived, 1], -1
            arrived += 1
        else:
            now, r, item = heapq.heappop(events)
            if r == _PAID:
                _open(state, events, item, now)
                continue
            node, leader = _cross(state, events, r, item, now)
        if node >= 0:
            _reach(state, events, _visit(state, r, node), leader, now)
    return True


@subroutine
def _reach(state: State, events: Events, at: int, leader: int, now: float) -> None:
    """Add a node to the component of `leader`, or start one, and schedule the node's edges."""
    graph, visit = state.graph, state.visits[at]
    leader = at if leader < 0 else leader
    r, own = visit.resource, state.visits[leader]
    visit.leader, visit.reached_at = leader, now
    own.moat = visit.innermost = _new_moat(state, r, now, own.moat, own.moat)
    site = state.site_at[visit.node]
    if site >= 0 and state.sites[site].paid_at < np.inf:
        _settle(state, events, leader, site, now)
    elif site >= 0:
        _append_sites(state, leader, at, at)
        visit.next_payer, state.sites[site].first_payer = state.sites[site].first_payer, at
        _bill(state, events, site, state.weight[r], now)

    for arc in graph.arcs[graph.start[visit.node] : graph.start[visit.node + 1]]:
        edge = arc >> 1
        if edge >= len(state.cost):
            continue
        beyond = _visit(state, r, graph.head[arc])
        other, due = state.visits[beyond], _tight_at(state, edge, at, beyond)
        if due < (np.inf if other.leader >= 0 else other.expected_at):
            other.expected_at = due
            heapq.heappush(events, (max(due, now), r, edge))


@subroutine
def _cross(state: State, events: Events, r: int, edge: int, now: float) -> tuple[int, int]:
    """Handle an edge's event. Returns a node that is now reached, or −1, and by which leader."""
    graph, visits = state.graph, state.visits
    u, v = _visit(state, r, graph.head[2 * edge + 1]), _visit(state, r, graph.head[2 * edge])
    u, v = (u, v) if visits[u].leader >= 0 else (v, u)
    here, node = _leader(state, u), visits[v].node
    is_growing, due = visits[here].frozen_at == np.inf, _tight_at(state, edge, u, v)
    if visits[v].leader < 0 and not is_growing:  # find the next moat that will get there
        for arc in graph.arcs[graph.start[node] : graph.start[node + 1]]:
            if arc >> 1 < len(state.cost):
                time = _tight_at(state, arc >> 1, _visit(state, r, graph.head[arc]), v)
                due, edge = (time, arc >> 1) if time < due else (due, edge)
        visits[v].expected_at = due
    elif visits[v].leader < 0 or due <= now:
        row, state.used[0].tight = state.used[0].tight, state.used[0].tight + 1
        state.tight[row, 0], state.tight[row, 1] = r, edge
        if visits[v].leader < 0:
            return node, here
        there = _leader(state, v)
        if visits[here].frozen_at == visits[there].frozen_at:
            visits[there].leader = here
            visits[here].moat = _new_moat(state, r, now, visits[here].moat, visits[there].moat)
            _append_sites(state, here, visits[there].first_site, visits[there].last_site)
        else:
            _settle(state, events, here if is_growing else there, -1, now)
        return -1, -1
    if due < np.inf:
        heapq.heappush(events, (max(due, now), r, edge))
    return -1, -1


@subroutine
def _tight_at(state: State, edge: int, u: int, v: int) -> float:
    """Return when the edge between two visits turns tight, if nothing more freezes."""
    left, growing, seen = state.cost[edge], 0, -1
    if edge >= state.first_stub:  # a stub's price has no weight
        left /= state.weight[state.visits[u].resource]
    for at in (u, v):
        if state.visits[at].leader >= 0:
            leader = _leader(state, at)
            if leader == seen:
                return np.inf
            seen, frozen_at = leader, state.visits[leader].frozen_at
            growing += frozen_at == np.inf
            left += state.visits[at].reached_at - (frozen_at if frozen_at < np.inf else 0.0)
    return left / growing if growing else np.inf


@subroutine
def _open(state: State, events: Events, number: int, now: float) -> None:
    site = state.sites[number]
    if site.due != now or site.paid_at < np.inf:
        return
    site.paid_at, site.rank, state.used[0].paid = now, state.used[0].paid, state.used[0].paid + 1
    payer = site.first_payer
    while payer >= 0:
        if state.visits[_leader(state, payer)].frozen_at == np.inf:
            _settle(state, events, _leader(state, payer), number, now)
        payer = state.visits[payer].next_payer


@subroutine
def _settle(state: State, events: Events, leader: int, first_paid: int, now: float) -> None:
    """Freeze a component, which has met a site that is paid for or, with −1, a frozen tree."""
    own = state.visits[leader]
    if first_paid >= 0:
        row, state.used[0].firsts = state.used[0].firsts, state.used[0].firsts + 1
        state.firsts[row, 0], state.firsts[row, 1] = own.resource, first_paid
    own.frozen_at = state.moats[own.moat].ended = now
    at = own.first_site
    while at >= 0:
        _bill(state, events, state.site_at[state.visits[at].node], -state.weight[own.resource], now)
        at = state.visits[at].next_site


@subroutine
def _bill(state: State, events: Events, number: int, change: float, now: float) -> None:
    """Change the rate at which a site is paid for."""
    site = state.sites[number]
    site.owed -= site.rate * (now - site.billed_at)
    site.billed_at, site.rate, site.due = now, site.rate + change, np.inf
    if site.rate <= -change:  # the difference has lost the digits of lighter payers
        site.rate, payer = 0.0, site.first_payer
        while payer >= 0:
            if state.visits[_leader(state, payer)].frozen_at == np.inf:
                site.rate += state.weight[state.visits[payer].resource]
            payer = state.visits[payer].next_payer
    if site.rate > 0 and site.paid_at == np.inf:
        site.due = now + max(site.owed, 0.0) / site.rate
        heapq.heappush(events, (site.due, _PAID, number))


@subroutine
def _new_moat(state: State, r: int, now: float, inner: int, other_inner: int) -> int:
    number, state.used[0].moats = state.used[0].moats, state.used[0].moats + 1
    moat = state.moats[number]
    moat.resource, moat.parent, moat.born, moat.ended = r, -1, now, now
    for earlier in (inner, other_inner):
        if earlier >= 0:
            state.moats[earlier].ended, state.moats[earlier].parent = now, number
    return number


@subroutine
def _append_sites(state: State, leader: int, first: int, last: int) -> None:
    own = state.visits[leader]
    if first >= 0:
        state.visits[last].next_site, own.first_site = own.first_site, first
        own.last_site = last if own.last_site < 0 else own.last_site


@subroutine
def _leader(state: State, at: int) -> int:
    return find_set(state.visits["leader"], at)


@subroutine
def _visit(state: State, r: int, node: int) -> int:
    """Return the number of a resource's visit to a node, which is made if it is new."""
    slot = (node * 2654435761 + r * 40503 * 65599) % len(state.table)
    while state.table[slot] >= 0:
        visit = state.visits[state.table[slot]]
        if visit.node == node and visit.resource == r:
            return state.table[slot]
        slot = (slot + 1) % len(state.table)
    state.table[slot], state.used[0].visits = state.used[0].visits, state.used[0].visits + 1
    visit = state.visits[state.table[slot]]
    visit.resource, visit.node = r, node
    visit.leader = visit.moat = visit.first_site = visit.last_site = -1
    visit.expected_at = visit.frozen_at = np.inf
    return state.table[slot]
