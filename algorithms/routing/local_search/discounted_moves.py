"""Iterated local search for discounted reward.

A late visit costs nothing, so every stop is on some route, and one kind of move is enough: two
segments trade places. Sums along the routes give the worth of any such move in constant time.
"""

import math
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.engine.annealing import Batch, tolerated_loss
from stochnet.algorithms.routing.local_search.sequence import (
    ActiveNodes,
    activate,
    activate_link,
    exchange,
    next_active,
    random_below,
    reseed,
    reverse,
    uniform,
)
from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import copy_array, in_place, kernel

_CLOSE = 7
_GAIN = 1e-12
"""The least share of the total that a move must gain, times the number of stops squared."""
_MOVE_TYPES = 12


class Rewards(NamedTuple):
    """Nodes below `stops` are stops; then come the starts, and one node that ends the order."""

    delay: Floats
    """From reaching one node to reaching the next, in units that discount by 1/e."""
    decay: Floats
    """exp(−delay)."""
    prize: Floats
    near: Ints
    stops: int


class RouteSums(NamedTuple):
    """The routes, each led by its start, and sums by position."""

    order: Ints
    place: Ints
    end: Ints
    """The position after the last of this route."""
    time: Floats
    time_back: Floats
    """The time if every step were taken backwards."""
    left: Floats
    """exp(−time)."""
    ahead: Floats
    """The reward from here to the route's end, on arrival at time 0."""
    behind: Floats
    """The same when walking back to its start."""
    before: Ints
    link: Floats
    """By node, the delay and decay from and to `before`: the full matrices are slow to reach."""


def new_sums(n: int) -> RouteSums:
    order, place, end = np.zeros((3, n), np.int64)
    time, time_back, left, ahead, behind = np.zeros((5, n))
    before, link = np.full(n, -1), np.zeros((n, 4))
    return RouteSums(order, place, end, time, time_back, left, ahead, behind, before, link)


@kernel
def anneal(
    rewards: Rewards, sums: RouteSums, active: ActiveNodes, current: Ints, best: Ints, batch: Batch
) -> None:
    """Go on from the order `current`, and keep the best order in `best`."""
    reseed(batch.seed)
    record = _load(rewards, sums, best)
    value = _load(rewards, sums, current)
    for iteration in range(batch.iterations):
        scale = _perturb(rewards, sums, active) if iteration else 0.0
        trial = _descend(rewards, sums, active)
        if trial > record:
            record = trial
            copy_array(sums.order, best)
        if trial >= value - tolerated_loss(batch.temperature * scale, uniform()):
            value = trial
            copy_array(sums.order, current)
        else:
            _load(rewards, sums, current)


@in_place
def _load(rewards: Rewards, sums: RouteSums, order: Ints) -> float:
    for i in range(len(order)):
        sums.order[i], sums.place[order[i]] = order[i], i
    return _add_up(rewards, sums)


@in_place
def _add_up(rewards: Rewards, sums: RouteSums) -> float:
    """Renew the sums, and return the total reward."""
    order, link, total, end = sums.order, sums.link, 0.0, len(sums.order) - 1
    time, time_back, left, behind = 0.0, 0.0, 1.0, 0.0
    for i in range(len(order)):
        v = order[i]
        if v >= rewards.stops:
            sums.time[i] = sums.time_back[i] = sums.behind[i] = sums.ahead[i] = 0.0
            sums.left[i] = 1.0
            time, time_back, left, behind = 0.0, 0.0, 1.0, 0.0
            continue
        u = order[i - 1]
        if sums.before[v] != u:
            sums.before[v], link[v, 0], link[v, 1] = u, rewards.delay[u, v], rewards.delay[v, u]
            link[v, 2], link[v, 3] = rewards.decay[u, v], rewards.decay[v, u]
        time, time_back = time + link[v, 0], time_back + link[v, 1]
        left, behind = left * link[v, 2], rewards.prize[v] + link[v, 3] * behind
        sums.time[i], sums.time_back[i] = time, time_back
        sums.left[i], sums.behind[i] = left, behind
    ahead = 0.0
    for i in range(len(order) - 2, -1, -1):
        v, sums.end[i] = order[i], end
        if v >= rewards.stops:
            total, end, ahead = total + ahead, i, 0.0
        else:
            sums.ahead[i] = rewards.prize[v] + ahead
            ahead = (rewards.prize[v] + ahead) * link[v, 2]
    return total


@in_place
def _prepend(
    rewards: Rewards, sums: RouteSums, a: int, b: int, turned: bool, first: int, worth: float
) -> tuple[int, float]:
    """Put ``order[a:b]`` before a walk from `first`; return the new first node and worth."""
    if a == b:
        return first, worth
    order, decay = sums.order, rewards.decay
    head, tail = order[a], order[b - 1]
    if a + 1 == b:
        return head, rewards.prize[head] + decay[head, first] * worth
    if turned:
        swapped = decay[head, first] * worth - decay[head, order[a - 1]] * sums.behind[a - 1]
        through = math.exp(sums.time_back[a] - sums.time_back[b - 1])
        return tail, sums.behind[b - 1] + through * swapped
    swapped = decay[tail, first] * worth - decay[tail, order[b]] * sums.ahead[b]
    return head, sums.ahead[a] + math.exp(sums.time[a] - sums.time[b - 1]) * swapped


@in_place
def _gain_at(rewards: Rewards, sums: RouteSums, a: int, first: int, worth: float) -> float:
    """The gain if a walk from `first` replaces the route from position `a` on."""
    u, decay = sums.order[a - 1], rewards.decay
    more: float = decay[u, first] * worth - decay[u, sums.order[a]] * sums.ahead[a]
    return float(sums.left[a - 1] * more)


@in_place
def _exchange_segments(
    rewards: Rewards,
    sums: RouteSums,
    active: ActiveNodes,
    cuts: tuple[int, int, int, int],
    turned: bool,
    least: float,
) -> bool:
    """Let two segments trade places, the first perhaps turned, if that gains more than `least`."""
    a, b, c, d = cuts
    size = len(sums.order)
    if min(a, c) < 1 or max(b, d) >= size or b > sums.end[a - 1] or d > sums.end[c - 1]:
        return False
    turn_early, turn_late = turned, False
    if c < a or d < b:
        a, b, c, d, turn_early, turn_late = c, d, a, b, False, turned
    if c < b:
        return False
    first, worth = _prepend(rewards, sums, a, b, turn_early, sums.order[d], sums.ahead[d])
    gain = 0.0
    if sums.end[a - 1] == sums.end[c - 1]:
        first, worth = _prepend(rewards, sums, b, c, turn_early & turn_late, first, worth)
    else:
        gain = _gain_at(rewards, sums, c, first, worth)
        first, worth = sums.order[b], sums.ahead[b]
    first, worth = _prepend(rewards, sums, c, d, turn_late, first, worth)
    if gain + _gain_at(rewards, sums, a, first, worth) <= least:
        return False
    for cut in (a, b, c, d):
        activate_link(active, sums.order, cut)
    if turned:
        reverse(sums.order, sums.place, cuts[0], cuts[1])
    exchange(sums.order, sums.place, a, b, c, d)
    return True


@in_place
def _move(
    sums: RouteSums, move_type: int, i: int, j: int
) -> tuple[tuple[int, int, int, int], bool]:
    """Return the cuts of a move that brings the stop at `i` beside the node at `j`."""
    if move_type < 3:  # Or-opt, to after j
        return (i, i + 1 + move_type, j + 1, j + 1), False
    if move_type < 6:  # and to before j
        return (i + 3 - move_type, i + 1, j, j), False
    if move_type == 6:
        return (i - 1, i + 1, j + 1, j + 1), True
    if move_type == 7:
        return (i, i + 2, j, j), True
    if move_type == 8:  # swap
        return (i, i + 1, j + 1, j + 2), False
    if move_type == 9:  # drop, which is to visit last
        return (i, i + 1, sums.end[j], sums.end[j]), False
    if sums.end[i] != sums.end[j]:  # trade tails
        return (i + move_type - 10, sums.end[i], j + 11 - move_type, sums.end[j]), False
    a, b = min(i, j) + move_type - 10, max(i, j) + move_type - 10  # 2-opt
    return (a, b, b, b), True


@in_place
def _descend(rewards: Rewards, sums: RouteSums, active: ActiveNodes) -> float:
    total, steps = _add_up(rewards, sums), 1000 + 50 * rewards.stops
    while active.size[0]:
        u = next_active(active)
        steps -= 1
        if u >= rewards.stops or steps < 0:
            continue
        for move in range(_MOVE_TYPES * min(rewards.near.shape[1], _CLOSE)):
            j = sums.place[rewards.near[u, move // _MOVE_TYPES]]
            cuts, turned = _move(sums, move % _MOVE_TYPES, sums.place[u], j)
            if _exchange_segments(
                rewards, sums, active, cuts, turned, _GAIN * rewards.stops**2 * total
            ):
                total = _add_up(rewards, sums)
                activate(active, u)
                break
    return total


@in_place
def _perturb(rewards: Rewards, sums: RouteSums, active: ActiveNodes) -> float:
    """Force a few moves round one node, an early one more often; return the discount there."""
    i = random_below(len(sums.order) - 1)
    for _ in range(20):
        if uniform() ** 2 > sums.left[i]:
            i = random_below(len(sums.order) - 1)
    centre, scale, n_near = sums.order[i], float(sums.left[i]), rewards.near.shape[1]
    for _ in range(1 + random_below(1 + random_below(3))):
        a = sums.place[centre] + 1
        c = sums.place[rewards.near[centre, random_below(1 + random_below(n_near))]]
        if uniform() < 0.03:
            c = random_below(len(sums.order) - 1)
        b = min(a + random_below(2) * random_below(12), sums.end[a - 1])
        d = min(c + 1 + random_below(1 + random_below(30)), sums.end[c])
        turned = uniform() < 0.5
        if _exchange_segments(rewards, sums, active, (c, d, a, b), turned, -np.inf):
            _add_up(rewards, sums)
        centre = rewards.near[centre, random_below(min(n_near, _CLOSE))]
    return scale
