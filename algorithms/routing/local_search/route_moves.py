"""Descent by 2-opt, Or-opt, insert, swap and drop, round the active nodes."""

from stochnet.algorithms.routing.local_search.sequence import (
    ActiveNodes,
    activate,
    activate_link,
    exchange,
    next_active,
    reverse,
)
from stochnet.algorithms.routing.local_search.tours import (
    Penalties,
    RouteData,
    Tours,
    cost_change,
    detour,
    insert,
    remove,
)
from stochnet.core.compiled import in_place

_GAIN = 1e-9
_CLOSE = 6
"""So many neighbours are tried for a move whose gain their distance does not bound."""
_LONGEST_MOVED = 3
_LONGEST_DROPPED = 5


@in_place
def descend(data: RouteData, tours: Tours, penalties: Penalties, active: ActiveNodes) -> None:
    steps = 1000 + 100 * data.stops  # rounding could otherwise keep a tie going round
    while active.size[0]:
        node = next_active(active)
        steps -= 1
        if tours.place[node] < 0 or node >= data.stops or steps < 0:
            continue
        for attempt in range(6):
            side = 1 - 2 * (attempt & 1)
            if attempt < 2:
                moved = _two_opt(data, tours, active, node, side)
            elif attempt < 4:
                moved = _or_opt(data, tours, penalties, active, node, side)
            else:
                moved = _add(data, tours, penalties, active, node, side) or _drop(
                    data, tours, penalties, active, node, side
                )
            if moved:
                activate(active, node)
                break


@in_place
def _reversal_cost(data: RouteData, tours: Tours, a: int, b: int) -> float:
    """How much longer ``order[a:b]`` is when walked backwards."""
    added = 0.0
    if not data.symmetric:
        for i in range(a, b - 1):
            u, v = tours.order[i], tours.order[i + 1]
            added += data.distance[v, u] - data.distance[u, v]
    return added


@in_place
def _two_opt(data: RouteData, tours: Tours, active: ActiveNodes, u: int, side: int) -> bool:
    """Replace the link on one side of `u` by one to a closer node of its route."""
    d, order = data.distance, tours.order
    i, k = tours.place[u], tours.vehicle[u]
    reach, shift = d[u, order[i + side]], (side + 1) // 2
    first, last = tours.place[data.stops + 2 * k], tours.place[data.stops + 2 * k + 1]
    for rank in range(data.near.shape[1]):
        v = data.near[u, rank]
        if d[u, v] >= reach and (data.symmetric or rank >= _CLOSE):
            break
        j = tours.place[v]
        a, b = min(i, j) + shift, max(i, j) + shift
        if a <= first or b > last or b - a < 2:
            continue
        p, q, r, s = order[a - 1], order[a], order[b - 1], order[b]
        added = d[p, r] + d[q, s] - d[p, q] - d[r, s] + _reversal_cost(data, tours, a, b)
        if added < -_GAIN:
            activate_link(active, tours.order, a)
            activate_link(active, tours.order, b)
            reverse(order, tours.place, a, b)
            tours.length[k] += added
            return True
    return False


@in_place
def _or_opt(
    data: RouteData, tours: Tours, penalties: Penalties, active: ActiveNodes, u: int, side: int
) -> bool:
    """Move a few stops that begin or end with `u` beside a neighbour of `u`, on any route."""
    d, order = data.distance, tours.order
    i, k, inner = tours.place[u], tours.vehicle[u], 0.0
    is_fleet = len(tours.length) > 1
    for count in range(1, _LONGEST_MOVED + 1):
        a = i if side > 0 else i - count + 1
        b = a + count
        head, tail = order[a], order[b - 1]
        if max(head, tail) >= data.stops:
            break
        if count > 1:
            inner += d[order[b - 2], tail] if side > 0 else d[head, order[a + 1]]
        elif side < 0:
            continue
        saved = d[order[a - 1], head] + d[tail, order[b]] - d[order[a - 1], order[b]]
        for rank in range(min(data.near.shape[1], 3 * _CLOSE)):
            v = data.near[u, rank]
            if d[u, v] >= saved and (rank >= _CLOSE or (data.symmetric and not is_fleet)):
                break
            j, other = tours.place[v], tours.vehicle[v]
            if j < 0:
                continue
            for at in range(j, j + 2):
                if a <= at <= b or at == 0 or at == tours.size[0]:
                    continue
                x, y = order[at - 1], order[at]
                if min(x, y) >= data.stops and tours.vehicle[x] != tours.vehicle[y]:
                    continue
                turned = (at > j) != (side > 0)
                added = d[x, tail] + d[head, y] if turned else d[x, head] + d[tail, y]
                added += (_reversal_cost(data, tours, a, b) if turned else 0.0) - d[x, y]
                worse = added - saved
                if other != k:
                    worse = cost_change(data, tours, penalties, k, -saved - inner, 0.0)
                    worse += cost_change(data, tours, penalties, other, added + inner, 0.0)
                if worse < -_GAIN:
                    tours.length[k] -= saved + inner
                    tours.length[other] += added + inner
                    _relocate(tours, active, a, b, at, turned)
                    return True
    return False


@in_place
def _relocate(tours: Tours, active: ActiveNodes, a: int, b: int, at: int, turned: bool) -> None:
    for cut in (a, b, at):
        activate_link(active, tours.order, cut)
    for i in range(a, b):
        tours.vehicle[tours.order[i]] = tours.vehicle[tours.order[at]]
    if turned:
        reverse(tours.order, tours.place, a, b)
    middle = a if at < a else b
    exchange(tours.order, tours.place, min(a, at), middle, middle, max(b, at))


@in_place
def _add(
    data: RouteData, tours: Tours, penalties: Penalties, active: ActiveNodes, u: int, side: int
) -> bool:
    """Visit a neighbour of `u` right beside it: as a further stop, or in place of the next."""
    order, i, k = tours.order, tours.place[u], tours.vehicle[u]
    at, j = i + (side + 1) // 2, i + side
    for rank in range(min(data.near.shape[1], _CLOSE)):
        v = data.near[u, rank]
        if tours.place[v] >= 0:
            continue
        added = detour(data, order[at - 1], v, order[at])
        if cost_change(data, tours, penalties, k, added, data.prize[v]) >= -_GAIN:
            x = order[j]
            if data.required[x]:
                continue
            p, q = order[j - 1], order[j + 1]
            added = detour(data, p, v, q) - detour(data, p, x, q)
            if (
                cost_change(data, tours, penalties, k, added, data.prize[v] - data.prize[x])
                >= -_GAIN
            ):
                continue
            remove(data, tours, j, j + 1)
            at = j
        activate_link(active, tours.order, at)
        activate(active, v)
        insert(data, tours, v, at)
        return True
    return False


@in_place
def _drop(
    data: RouteData, tours: Tours, penalties: Penalties, active: ActiveNodes, u: int, side: int
) -> bool:
    """Leave out a few stops that begin or end with `u`."""
    d, order = data.distance, tours.order
    i, inner, prize = tours.place[u], 0.0, 0.0
    for count in range(1, _LONGEST_DROPPED + 1):
        a = i if side > 0 else i - count + 1
        b = a + count
        newest = order[i + side * (count - 1)]
        if data.required[newest]:
            break
        if count > 1:
            inner += d[order[b - 2], newest] if side > 0 else d[newest, order[a + 1]]
        prize += data.prize[newest]
        p, q = order[a - 1], order[b]
        saved = d[p, order[a]] + inner + d[order[b - 1], q] - d[p, q]
        if cost_change(data, tours, penalties, tours.vehicle[u], -saved, -prize) < -_GAIN:
            remove(data, tours, a, b)
            activate_link(active, tours.order, a)
            return True
    return False
