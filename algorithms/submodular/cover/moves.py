"""Local search that needs nothing of a cost but its marginal values."""

import numpy as np

from stochnet.core.arrays import Ints
from stochnet.core.run import Run
from stochnet.problems.submodular.cover import SubmodularCover


class Moves:
    def __init__(self, problem: SubmodularCover, run: Run, owners: Ints) -> None:
        self.problem, self.run, self.owners = problem, run, owners.copy()
        self._holders = problem.incidence.tocsc()
        self._slack = 1e-12 * (run.value or 0.0)

    def descend(self) -> None:
        """Move single elements to where they add least, until none gains, and offer the plan."""
        if np.isnan(self.problem.fixed_costs).any():
            while self._reassign(np.arange(len(self.owners))) < -self._slack:
                pass
        self.run.offer(self.problem.plan(self.owners))

    def close_and_open(self) -> None:
        """Empty each used set and fill each other one; reassign, and keep the move if it gains."""
        for i in self.run.rng.permutation(len(self.problem.sets)).tolist():
            if self.run.expired:
                break
            before, members = self.owners.copy(), self.problem.members[i]
            if len(own := members[before[members] == i]):
                change = self._reassign(own, excluded=i)
            else:
                change = sum(self._move(e, [i]) for e in members.tolist() if not self.run.expired)
                change += self._reassign(np.flatnonzero(np.isin(self.owners, before[members])))
            if change + self._reassign(members) > self._slack:
                self.owners = before
        self.descend()

    def _reassign(self, elements: Ints, excluded: int = -1) -> float:
        start, change = self._holders.indptr, 0.0
        for e in elements.tolist():
            if self.run.expired:
                break
            sets = [
                i for i in self._holders.indices[start[e] : start[e + 1]].tolist() if i != excluded
            ]
            change += self._move(e, sets)
        return change

    def _move(self, e: int, sets: list[int]) -> float:
        """Give an element to the best of `sets`, and return the change in cost."""
        now = int(self.owners[e])
        added = {i: self._added(i, e) for i in {now, *sets}}
        self.owners[e] = best = min(sets, key=lambda i: (added[i], i != now), default=now)
        return added[best] - added[now]

    def _added(self, i: int, e: int) -> float:
        is_e = self.problem.members[i] == e
        others = (self.owners[self.problem.members[i]] == i) & ~is_e
        order = np.concatenate([others.nonzero()[0], is_e.nonzero()[0]])
        return float(self.problem.functions[i].marginals(order)[-1])
