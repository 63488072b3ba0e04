"""Simulated annealing for costs that are concave in a weight.

A move empties one set or fills it, and lets the elements that this touches settle where they add
least. Curves are read from tables, so the plans are judged again by their true value.
"""

from typing import Any, NamedTuple

import numpy as np

from stochnet.algorithms.engine.annealing import Schedule, temperature, tolerated_loss
from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import kernel, subroutine
from stochnet.core.run import Run
from stochnet.core.stopping import checkpoint
from stochnet.problems.submodular.cover import SubmodularCover
from stochnet.problems.submodular.set_functions import IndexedAdditive, IndexedConcave

_TABLE = 256
_SCHEDULE = Schedule(hot=0.25, cold=0.02)
"""In units of what a used set costs on average."""
_WORK_PER_CALL, _LONGEST_MOVE = 3_000_000, 100_000_000
_MOST_SETS = 200_000
"""Each has a table of 2 kB."""
_FEWEST_SWEEPS, _MOST_SWEEPS = 1, 300


class _State(NamedTuple):
    start: Ints
    """Where each set's entries begin. An entry is a (set, element) pair."""
    element: Ints
    owner: Ints
    weight: Floats
    """An entry's fraction of its set's whole weight."""
    holders_start: Ints
    holders: Ints
    """The entries, by element."""
    table: Floats
    """Each set's cost at loads whose square roots are evenly spaced."""
    entry: Ints
    """The entry by which each element is covered."""
    load: Floats
    cost: Floats


def applies(problem: SubmodularCover) -> bool:
    """Whether the costs suit, the tables fit, and one move is short enough to be left to run."""
    return (
        bool(np.isnan(problem.fixed_costs).any())
        and len(problem.sets) <= _MOST_SETS
        and _work_per_move(problem).max(initial=0) <= _LONGEST_MOVE
        and all(isinstance(h, IndexedConcave | IndexedAdditive) for h in problem.functions)
    )


def _work_per_move(problem: SubmodularCover) -> Floats:
    """A move looks through another set for each element that it shifts, and at their holders."""
    incidence = problem.incidence
    around = incidence.T @ (incidence @ incidence.sum(axis=0))
    return np.asarray(incidence @ (around / incidence.sum(axis=0)))


def anneal(problem: SubmodularCover, run: Run, work: float) -> Ints:
    """Return the assignment that cooling ends in, after about `work` elementary steps."""
    owners = problem.owners(run.plan)
    run.check()
    state = _state(problem, owners)
    usual = (run.value or 0.0) / len(np.unique(owners))
    m, work_per_move = len(problem.sets), _work_per_move(problem).mean()
    batch = int(np.clip(_WORK_PER_CALL / work_per_move, 1, m))
    sweeps = int(np.clip(work / (m * work_per_move), _FEWEST_SWEEPS, _MOST_SWEEPS))
    for progress in np.linspace(0, 1, sweeps * m // batch):
        if run.expired:
            break
        now = usual * temperature(_SCHEDULE, progress)
        _moves(state, run.rng.integers(m, size=batch), now, run.rng.random(batch))
    return state.owner[state.entry]


def _state(problem: SubmodularCover, owners: Ints) -> _State:
    functions: tuple[Any, ...] = problem.functions
    start, element = (
        x.astype(np.int64) for x in (problem.incidence.indptr, problem.incidence.indices)
    )
    sets = np.repeat(np.arange(len(functions)), np.diff(start))
    loads = np.linspace(0, 1, _TABLE + 1) ** 2
    table = np.empty((len(functions), len(loads)))
    for row, h in zip(table, functions, strict=True):
        checkpoint()
        row[:] = getattr(h, "scale", 1.0) * getattr(h, "curve", np.asarray)(loads * h.weights.sum())
    weight = np.concatenate([h.weights / (h.weights.sum() or 1.0) for h in functions])
    holders = np.argsort(element, kind="stable")
    entry = holders[(sets == owners[element])[holders]]
    holders_start = np.searchsorted(element[holders], np.arange(len(owners) + 1))
    load = np.bincount(owners, weight[entry], len(functions)).astype(np.float64)
    state = _State(
        start, element, sets, weight, holders_start, holders, table, entry, load, 0 * load
    )
    state.cost[:] = [_cost_at(state, i, x) for i, x in enumerate(load.tolist())]
    return state


@kernel
def _moves(s: _State, sets: Ints, temperature: float, uniforms: Floats) -> None:
    """Try a move on each of `sets`, and undo it unless Metropolis's rule accepts it."""
    undo = np.empty(2 * len(s.entry), np.int64)
    for move in range(len(sets)):
        i, made, change = sets[move], 0, 0.0
        emptying = s.load[i] > 1e-12
        for a in range(s.start[i], s.start[i + 1]):
            e = s.element[a]
            if (s.entry[e] == a) == emptying:
                undo[made] = s.entry[e]
                made += 1
                change += _assign(s, _best_entry(s, e, a) if emptying else a)
        for k in range(made):
            touched = s.owner[s.entry[s.element[undo[k]]] if emptying else undo[k]]
            for a in range(s.start[touched], s.start[touched + 1]):
                e = s.element[a]
                if (s.entry[e] == a) != emptying and made < len(undo):
                    best = _best_entry(s, e, -1)
                    if best != s.entry[e]:
                        undo[made] = s.entry[e]
                        made += 1
                        change += _assign(s, best)
        for a in range(s.start[i], s.start[i + 1]):
            e = s.element[a]
            if s.entry[e] == a and made < len(undo):
                undo[made] = a
                made += 1
                change += _assign(s, _best_entry(s, e, -1))
        if change > tolerated_loss(temperature, uniforms[move]):
            for k in range(made - 1, -1, -1):
                _assign(s, undo[k])


@subroutine
def _cost_at(s: _State, i: int, load: float) -> float:
    if load < 1e-12:
        return 0.0
    place = np.sqrt(load) * _TABLE
    k = min(int(place), _TABLE - 1)
    return s.table[i, k] + (place - k) * (s.table[i, k + 1] - s.table[i, k])


@subroutine
def _best_entry(s: _State, e: int, excluded: int) -> int:
    best, least = s.entry[e], np.inf
    for k in range(s.holders_start[e], s.holders_start[e + 1]):
        a = s.holders[k]
        i, sign = s.owner[a], -1.0 if a == s.entry[e] else 1.0
        added = sign * (_cost_at(s, i, s.load[i] + sign * s.weight[a]) - s.cost[i])
        if added < least and a != excluded:
            best, least = a, added
    return best


@subroutine
def _assign(s: _State, new: int) -> float:
    """Cover an element by the entry `new`, and return the change in cost."""
    change, old = 0.0, s.entry[s.element[new]]
    s.entry[s.element[new]] = new
    for a, sign in ((old, -1.0), (new, 1.0)):
        i = s.owner[a]
        s.load[i] += sign * s.weight[a]
        cost = _cost_at(s, i, s.load[i])
        change += cost - s.cost[i]
        s.cost[i] = cost
    return change
