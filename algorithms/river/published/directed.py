"""Upstream habitat, by *Rounded Dynamic Programming for Tree-Structured Stochastic Network Design*.

Children are joined without rounding. That takes the place of the paper's binary tree, and loses
less.
"""

import numpy as np

from stochnet.algorithms.river.published.sweep import Sweep
from stochnet.algorithms.river.published.tables import COST, Table, Z, added_up, best_by_cost
from stochnet.core.arrays import Floats, Ints


def upstream_tables(sweep: Sweep, steps: Floats) -> list[Table]:
    """Return each river's table when a catchment's value is rounded down to its step (Eq. 4)."""

    def visit(v: int, children: list[Table]) -> Table:
        options, entry = sweep.options(v)
        own = np.zeros((len(options), 4))
        own[:, COST], own[:, Z] = sweep.price[options], sweep.habitat[v]
        above = added_up(sweep, children)
        return best_by_cost(sweep, above, Table(own, entry), sweep.up[options], float(steps[v]))

    return sweep.to_the_sea(visit)


def lemma4_steps(sweep: Sweep, epsilon: float) -> Floats:
    """A barrier's children share ε times its habitat. A mouth has no parent to charge a loss to."""
    parent = sweep.river.parent
    per_child = sweep.habitat / np.maximum(_children(parent), 1)
    return np.where(parent >= 0, epsilon * per_child[parent], 0.0)


def lemma3_steps(sweep: Sweep, epsilon: float) -> Floats:
    """One step, ε/2 times the least habitat, wherever Lemma 4 allows any."""
    per_child = sweep.habitat / np.maximum(_children(sweep.river.parent), 2)
    least = per_child[per_child > 0].min(initial=per_child.max())
    return np.where(lemma4_steps(sweep, epsilon) > 0, epsilon * least, 0.0)


def constant_steps(sweep: Sweep, alpha: float) -> Floats:
    """α everywhere but at the root, which is the sea if there are several mouths."""
    is_mouth = sweep.river.parent < 0
    return np.where(is_mouth & (is_mouth.sum() == 1), 0.0, alpha)


def _children(parent: Ints) -> Ints:
    return np.bincount(parent[parent >= 0], minlength=len(parent))
