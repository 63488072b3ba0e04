"""Multistart annealing with successive halving (Jamieson and Talwalkar, 2016).

A tournament makes many short annealing runs. The better half go on, for twice as long, until one
is left.
"""

import itertools
import math
from collections.abc import Generator, Iterator
from typing import Any, Protocol, TypeVar

import numpy as np

S = TypeVar("S")

_STARTS = 16
_ELITE = 4
_MOST_EFFORT = 8


class LocalSearch(Protocol[S]):
    """A local search whose solutions have type `S`."""

    def greedy(self) -> S: ...

    def restart(self, elite: list[S], rng: np.random.Generator) -> S:
        """Return a random solution to start from, perhaps built on a former winner."""

    def anneal(self, solution: S, effort: int, rng: np.random.Generator) -> Iterator[S]:
        """Yield the best solution so far every few milliseconds."""

    def merit(self, solution: S) -> float:
        """More is better, and −∞ is infeasible."""

    def plan(self, solution: S) -> Any: ...


def incumbents(search: LocalSearch[S], rng: np.random.Generator) -> Iterator[tuple[int, Any]]:
    """Search without end, on a course that depends on `rng` alone, never on the clock.

    At short intervals, yield the number of tournaments finished, and a plan if it is the best so
    far, or else None.
    """
    best, greedy = -math.inf, search.greedy()
    elite: list[S] = []
    for number in itertools.count():
        for solution in _tournament(search, number, greedy, elite, rng):
            before, best = best, max(best, search.merit(solution))
            yield number, search.plan(solution) if best > before else None


def _tournament(
    search: LocalSearch[S], number: int, greedy: S, elite: list[S], rng: np.random.Generator
) -> Iterator[S]:
    """Yield the solutions met on the way, and add the winner to `elite`."""

    def annealed(start: S) -> Generator[S, None, S]:
        best = start
        for best in search.anneal(start, effort, rng):
            yield best
        return best

    yield greedy
    effort, pool = min(1 + number // 2, _MOST_EFFORT), []
    for k in range(_STARTS):
        pool.append((yield from annealed(search.restart(elite, rng) if number or k else greedy)))
    while len(pool) > 1:
        pool, effort = sorted(pool, key=search.merit)[len(pool) // 2 :], 2 * effort
        for k in reversed(range(len(pool))):
            pool[k] = yield from annealed(pool[k])
    elite[:] = sorted(elite + pool, key=search.merit)[-_ELITE:]
