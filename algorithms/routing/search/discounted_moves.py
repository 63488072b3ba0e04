"""Iterated local search for discounted reward.

A late visit costs nothing, so every stop is on some route, and one kind of move is enough: two
stretches trade places. Sums along the routes give the worth of any such move in constant time.
"""

import math
from typing import NamedTuple

import numpy as np

from stochnet.algorithms.routing.search.sequence import (
    Agenda,
    below,
    chance,
    exchange,
    next_awake,
    reseed,
    reverse,
    wake,
)
from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import in_place, kernel

_CLOSE = 7
_GAIN = 1e-12
"""The least share of the total that a move must gain, times the number of stops squared."""
_SHAPES = 12


class Rewards(NamedTuple):
    """Nodes below `stops` are stops; then come the starts, and one node that ends the order."""

    delay: Floats
    """From reaching one node to reaching the next, in units that discount by 1/e."""
    decay: Floats
    """exp(−delay)."""
    prize: Floats
    near: Ints
    stops: int


class Chain(NamedTuple):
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


def new_chain(n: int) -> Chain:
    order, place, end = np.zeros((3, n), np.int64)
    time, time_back, left, ahead, behind = np.zeros((5, n))
    before, link = np.full(n, -1), np.zeros((n, 4))
    return Chain(order, place, end, time, time_back, left, ahead, behind, before, link)


@kernel
def anneal(
    rewards: Rewards,
    chain: Chain,
    agenda: Agenda,
    current: Ints,
    best: Ints,
    kicks: int,
    heat: float,
    seed: int,
) -> None:
    """Go on from the order `current`, and keep the best order in `best`."""
    reseed(seed)
    record = _load(rewards, chain, best)
    value = _load(rewards, chain, current)
    for kick in range(kicks):
        scale = _kick(rewards, chain, agenda) if kick else 0.0
        trial = _descend(rewards, chain, agenda)
        if trial > record:
            record = trial
            _copy(chain.order, best)
        if trial >= value + heat * scale * math.log(1 - chance()):
            value = trial
            _copy(chain.order, current)
        else:
            _load(rewards, chain, current)


@in_place
def _copy(source: Ints, target: Ints) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@in_place
def _load(rewards: Rewards, chain: Chain, order: Ints) -> float:
    for i in range(len(order)):
        chain.order[i], chain.place[order[i]] = order[i], i
    return _add_up(rewards, chain)


@in_place
def _add_up(rewards: Rewards, chain: Chain) -> float:
    """Renew the sums, and return the total reward."""
    order, link, total, end = chain.order, chain.link, 0.0, len(chain.order) - 1
    time, time_back, left, behind = 0.0, 0.0, 1.0, 0.0
    for i in range(len(order)):
        v = order[i]
        if v >= rewards.stops:
            chain.time[i] = chain.time_back[i] = chain.behind[i] = chain.ahead[i] = 0.0
            chain.left[i] = 1.0
            time, time_back, left, behind = 0.0, 0.0, 1.0, 0.0
            continue
        u = order[i - 1]
        if chain.before[v] != u:
            chain.before[v], link[v, 0], link[v, 1] = u, rewards.delay[u, v], rewards.delay[v, u]
            link[v, 2], link[v, 3] = rewards.decay[u, v], rewards.decay[v, u]
        time, time_back = time + link[v, 0], time_back + link[v, 1]
        left, behind = left * link[v, 2], rewards.prize[v] + link[v, 3] * behind
        chain.time[i], chain.time_back[i] = time, time_back
        chain.left[i], chain.behind[i] = left, behind
    ahead = 0.0
    for i in range(len(order) - 2, -1, -1):
        v, chain.end[i] = order[i], end
        if v >= rewards.stops:
            total, end, ahead = total + ahead, i, 0.0
        else:
            chain.ahead[i] = rewards.prize[v] + ahead
            ahead = (rewards.prize[v] + ahead) * link[v, 2]
    return total


@in_place
def _prepend(
    rewards: Rewards, chain: Chain, a: int, b: int, turned: bool, first: int, worth: float
) -> tuple[int, float]:
    """Put ``order[a:b]`` before a walk from `first`; return the new first node and worth."""
    if a == b:
        return first, worth
    order, decay = chain.order, rewards.decay
    head, tail = order[a], order[b - 1]
    if a + 1 == b:
        return head, rewards.prize[head] + decay[head, first] * worth
    if turned:
        swapped = decay[head, first] * worth - decay[head, order[a - 1]] * chain.behind[a - 1]
        through = math.exp(chain.time_back[a] - chain.time_back[b - 1])
        return tail, chain.behind[b - 1] + through * swapped
    swapped = decay[tail, first] * worth - decay[tail, order[b]] * chain.ahead[b]
    return head, chain.ahead[a] + math.exp(chain.time[a] - chain.time[b - 1]) * swapped


@in_place
def _gain_at(rewards: Rewards, chain: Chain, a: int, first: int, worth: float) -> float:
    """The gain if a walk from `first` replaces the route from position `a` on."""
    u, decay = chain.order[a - 1], rewards.decay
    more: float = decay[u, first] * worth - decay[u, chain.order[a]] * chain.ahead[a]
    return float(chain.left[a - 1] * more)


@in_place
def _trade(
    rewards: Rewards,
    chain: Chain,
    agenda: Agenda,
    cuts: tuple[int, int, int, int],
    turned: bool,
    least: float,
) -> bool:
    """Let two stretches trade places, the first perhaps turned, if that gains more than `least`."""
    a, b, c, d = cuts
    size = len(chain.order)
    if min(a, c) < 1 or max(b, d) >= size or b > chain.end[a - 1] or d > chain.end[c - 1]:
        return False
    turn_early, turn_late = turned, False
    if c < a or d < b:
        a, b, c, d, turn_early, turn_late = c, d, a, b, False, turned
    if c < b:
        return False
    first, worth = _prepend(rewards, chain, a, b, turn_early, chain.order[d], chain.ahead[d])
    gain = 0.0
    if chain.end[a - 1] == chain.end[c - 1]:
        first, worth = _prepend(rewards, chain, b, c, turn_early & turn_late, first, worth)
    else:
        gain = _gain_at(rewards, chain, c, first, worth)
        first, worth = chain.order[b], chain.ahead[b]
    first, worth = _prepend(rewards, chain, c, d, turn_late, first, worth)
    if gain + _gain_at(rewards, chain, a, first, worth) <= least:
        return False
    for cut in (a, b, c, d):
        wake(agenda, chain.order[cut - 1])
        wake(agenda, chain.order[cut])
    if turned:
        reverse(chain.order, chain.place, cuts[0], cuts[1])
    exchange(chain.order, chain.place, a, b, c, d)
    return True


@in_place
def _shape(chain: Chain, shape: int, i: int, j: int) -> tuple[tuple[int, int, int, int], bool]:
    """Return the cuts of a move that brings the stop at `i` beside the node at `j`."""
    if shape < 3:  # Or-opt, to after j
        return (i, i + 1 + shape, j + 1, j + 1), False
    if shape < 6:  # and to before j
        return (i + 3 - shape, i + 1, j, j), False
    if shape == 6:
        return (i - 1, i + 1, j + 1, j + 1), True
    if shape == 7:
        return (i, i + 2, j, j), True
    if shape == 8:  # swap
        return (i, i + 1, j + 1, j + 2), False
    if shape == 9:  # drop, which is to visit last
        return (i, i + 1, chain.end[j], chain.end[j]), False
    if chain.end[i] != chain.end[j]:  # trade tails
        return (i + shape - 10, chain.end[i], j + 11 - shape, chain.end[j]), False
    a, b = min(i, j) + shape - 10, max(i, j) + shape - 10  # 2-opt
    return (a, b, b, b), True


@in_place
def _descend(rewards: Rewards, chain: Chain, agenda: Agenda) -> float:
    total, steps = _add_up(rewards, chain), 1000 + 50 * rewards.stops
    while agenda.size[0]:
        u = next_awake(agenda)
        steps -= 1
        if u >= rewards.stops or steps < 0:
            continue
        for move in range(_SHAPES * min(rewards.near.shape[1], _CLOSE)):
            j = chain.place[rewards.near[u, move // _SHAPES]]
            cuts, turned = _shape(chain, move % _SHAPES, chain.place[u], j)
            if _trade(rewards, chain, agenda, cuts, turned, _GAIN * rewards.stops**2 * total):
                total = _add_up(rewards, chain)
                wake(agenda, u)
                break
    return total


@in_place
def _kick(rewards: Rewards, chain: Chain, agenda: Agenda) -> float:
    """Force a few moves round one node, an early one more often; return the discount there."""
    i = below(len(chain.order) - 1)
    for _ in range(20):
        if chance() ** 2 > chain.left[i]:
            i = below(len(chain.order) - 1)
    centre, scale, n_near = chain.order[i], float(chain.left[i]), rewards.near.shape[1]
    for _ in range(1 + below(1 + below(3))):
        a = chain.place[centre] + 1
        c = chain.place[rewards.near[centre, below(1 + below(n_near))]]
        if chance() < 0.03:
            c = below(len(chain.order) - 1)
        b = min(a + below(2) * below(12), chain.end[a - 1])
        d = min(c + 1 + below(1 + below(30)), chain.end[c])
        turned = chance() < 0.5
        if _trade(rewards, chain, agenda, (c, d, a, b), turned, -np.inf):
            _add_up(rewards, chain)
        centre = rewards.near[centre, below(min(n_near, _CLOSE))]
    return scale
