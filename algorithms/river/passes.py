"""The dynamic program's two passes over all steps.

Going down the river, a step's table holds the plans (cost, z, x) for its part. Going up, it holds
the plans (cost, w, y) for the rest of the river. The same arithmetic serves both.
"""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.river.frontier import FULL, Pruning, Workspace, frontier
from stochnet.algorithms.river.hulls import hull
from stochnet.algorithms.river.steps import COST, MAP, SOURCE, Steps, X, Z
from stochnet.core.arrays import Floats, Ints
from stochnet.core.compiled import kernel, subroutine


class Tables(NamedTuple):
    """One table per step: ``rows[start[step]:end[step]]``."""

    start: Ints
    end: Ints
    rows: Floats


class Pass(NamedTuple):
    tasks: Ints
    """In order: a step, the table to fill, the table to start from, and the part that joins."""
    boxes: Floats
    """By table, the range over which its rows are compared."""
    is_upward: bool


def going_down(steps: Steps, y_ranges: Floats) -> Pass:
    step = np.arange(len(steps.left))
    return Pass(np.column_stack([step, step, steps.left, steps.right])[1:], y_ranges, False)


def going_up(steps: Steps, x_ranges: Floats) -> Pass:
    step, left, right = np.arange(len(steps.left)), steps.left, steps.right
    tasks = np.column_stack([step, left, step, right, step, right, step, left])[::-1].reshape(-1, 4)
    return Pass(tasks[tasks[:, 1] > 0], x_ranges, True)


@kernel
def fill(
    steps: Steps,
    way: Pass,
    done: int,
    tables: Tables,
    others: Tables,
    rule: Pruning,
    error: float,
    work: Workspace,
) -> int:
    """Do the tasks from `done` on, while there is room, and return how many are then done.

    `others` are the tables of the opposite pass. The slacks of all steps come to `error`.
    """
    d, rows, used = len(steps.partner), tables.rows, 0
    for end in tables.end:
        used = max(used, end)
    joins_earn = steps.reward[0] != 0
    for task in range(done, len(way.tasks)):
        step, target = way.tasks[task, 0], way.tasks[task, 1]
        source, beside = _table(tables, way.tasks[task, 2]), way.tasks[task, 3]
        neighbours = _table(others if way.is_upward else tables, beside)
        box, slack, out = way.boxes[target], error * steps.error_weight[step], rows[used:]
        if len(source) == 0 or len(neighbours) == 0:
            continue
        if way.is_upward and beside and not joins_earn:
            size = _with_best_neighbour(source, neighbours, d, rule.multiplier, out)
        else:
            maps = _maps(steps, step, neighbours, way.is_upward)
            if d == 1 and not (joins_earn or rule.by_cost or way.is_upward):
                size = hull(source, maps, beside != 0, box, slack, rule.multiplier, out)
            else:
                size = frontier(source, maps, box, slack, _table(others, target), rule, work, out)
        if size == FULL or work.stop[0]:
            return task
        tables.start[target], tables.end[target] = used, used + size
        used += size
    return len(way.tasks)


@kernel
def trace(steps: Steps, parts: Tables, last_row: int, chosen: Ints) -> None:
    """Put into `chosen`, by step, the map that led to a row of the last table, or −1."""
    chosen[-1] = last_row
    for step in range(len(chosen) - 1, 0, -1):  # `chosen` holds a step's row until its turn
        row = parts.rows[parts.start[step] + chosen[step]]
        chosen[steps.left[step]], chosen[steps.right[step]] = row[SOURCE], row[MAP]
        chosen[step] = -1 if steps.right[step] else steps.first_map[step] + row[MAP]
    chosen[0] = -1


@subroutine
def _table(tables: Tables, step: int) -> Floats:
    return tables.rows[tables.start[step] : tables.end[step]]


@subroutine
def _with_best_neighbour(
    rests: Floats, neighbours: Floats, d: int, multiplier: float, out: Floats
) -> int:
    """Where joining earns nothing, each rest needs only the neighbour that suits it best."""
    if len(rests) > len(out):
        return FULL
    for r in range(len(rests)):
        best = -np.inf
        for i in range(len(neighbours)):
            worth = neighbours[i, Z] - multiplier * neighbours[i, COST]
            for k in range(X, X + d):
                worth += neighbours[i, k] * rests[r, k]
            best = max(best, worth)
        for k in range(X + d):
            out[r, k] = rests[r, k]
        out[r, Z] += best
    return len(rests)


@subroutine
def _maps(steps: Steps, step: int, neighbours: Floats, is_upward: bool) -> Floats:
    """Return what a step does to a part. For the rest, add and dot change places."""
    d, is_join = len(steps.partner), steps.right[step] != 0
    sources = (
        neighbours if is_join else steps.maps[steps.first_map[step] : steps.first_map[step + 1]]
    )
    maps = np.empty((len(sources), X + 3 * d))
    add, dot = (X + d, X) if is_upward else (X, X + d)
    for j in range(len(maps)):
        maps[j, COST], maps[j, Z] = sources[j, COST], sources[j, Z]
        for k in range(d):
            maps[j, add + k] = sources[j, X + k]
            if is_join:
                maps[j, dot + k] = steps.reward[k] * sources[j, X + steps.partner[k]]
                maps[j, X + 2 * d + k] = 1.0
            else:
                maps[j, dot + k] = sources[j, X + d + k]
                maps[j, X + 2 * d + k] = sources[j, X + 2 * d + k]
    return maps
