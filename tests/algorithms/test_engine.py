"""The shared search tools, on knapsacks that are small enough to enumerate."""

import itertools
import math
import random
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import linprog

import stochnet as sn
from stochnet.algorithms.engine.branch_and_bound import BranchAndBound
from stochnet.algorithms.engine.rounding import Rounding
from stochnet.algorithms.engine.stages import Stages
from stochnet.algorithms.engine.subgradient import StepRule, SubgradientAscent, Subproblem
from stochnet.algorithms.engine.subruns import attempt, delegated
from stochnet.core.stopping import OutOfTime, checkpoint


@dataclass
class Cover(sn.Problem):
    """Choose items at least cost, so that each row of `gives` adds up to its need."""

    cost: np.ndarray
    gives: np.ndarray
    needs: np.ndarray

    @classmethod
    def drawn(cls, seed, whole=True):
        rng = np.random.default_rng(seed)
        gives = rng.integers(1, 9, (3, 9))
        return cls(rng.integers(5, 30, 9) + (not whole) * rng.random(9), gives, gives.sum(1) // 2)

    def evaluate(self, plan):
        if np.any(self.gives @ plan < self.needs):
            raise sn.PlanError("too little")
        return float(self.cost @ plan)

    def optimum(self):
        plans = np.array(list(itertools.product([0, 1], repeat=len(self.cost))))
        return (plans @ self.cost)[(plans @ self.gives.T >= self.needs).all(axis=1)].min()

    def lp(self, limits=(0, 1)):
        return linprog(self.cost, -self.gives, -self.needs, bounds=limits)


class LpBranching:
    def __init__(self, run):
        self.run = run

    @property
    def incumbent(self):
        return math.inf if self.run.value is None else self.run.value

    def branch(self, limits, bound):
        if (found := self.run.problem.lp(limits)).x is None:
            return
        j = int(np.abs(found.x - 0.5).argmin())
        if abs(found.x[j] - 0.5) > 0.5 - 1e-9:
            self.run.offer(found.x.round().tolist())
            return
        for value in (0, 1):
            yield found.fun, [*limits[:j], (value, value), *limits[j + 1 :]]


@pytest.mark.parametrize("selection", ["oldest", "newest", "plunge", "depth-first"])
@pytest.mark.parametrize("seed", range(4))
def test_every_bound_on_the_way_holds_and_the_last_is_the_optimum(seed, selection):
    problem = Cover.drawn(seed, whole=seed % 2)
    run, optimum = sn.Run(problem), problem.optimum()
    rounding = Rounding.of(problem.cost, error=1e-9)
    tree = BranchAndBound(LpBranching(run), [(0, 1)] * 9, 0, rounding, selection, 2 + 9 * seed)
    while not run.finished:
        tree.search(run, nodes=1)
        assert run.bound <= optimum + 1e-9
    assert tree.nodes > 1 and run.value == pytest.approx(optimum)


def test_a_node_that_is_cut_short_keeps_its_bound():
    class Stopped:
        incumbent = 10

        def branch(self, node, bound):
            tree.raise_current(4)
            raise OutOfTime

    tree = BranchAndBound(Stopped(), None, 3)
    with pytest.raises(OutOfTime):
        tree.step()
    assert tree.done and tree.bound == 4


def test_a_bound_is_rounded_up_only_beyond_its_error():
    whole, other = Rounding.of([1, 2, np.inf], [3]), Rounding.of([1, 2.5])
    assert [whole.up(x) for x in (7.2, 7 + 1e-9, 7.0, -0.5)] == [8, 7, 7, 0]
    assert other.up(7.2) == 7.2 and 7.2 - 1e-8 < other.cutoff(7.2) < 7.2
    for value in (random.Random(0).randrange(10**k) for k in range(1, 9)):
        assert value - 1 < whole.cutoff(value) < value == whole.up(whole.cutoff(value))
    assert 1e15 * (1 - 1e-9) < whole.cutoff(1e15) < 1e15


@pytest.mark.parametrize(
    "rule", [StepRule(), StepRule(step_size=0.2, growth=1.1, deflection=0.9, volume=True)]
)
@pytest.mark.parametrize("seed", range(4))
def test_the_ascent_nears_the_lp_bound_from_below(seed, rule):
    problem = Cover.drawn(seed)

    def solve(multipliers):
        reduced = problem.cost - multipliers @ problem.gives
        taken = reduced < 0
        bound = multipliers @ problem.needs + reduced[taken].sum()
        return Subproblem(bound, problem.needs - problem.gives @ taken, taken)

    run = sn.Run(problem)
    run.offer([1] * 9)
    ascent = SubgradientAscent(solve, np.zeros(3), rule)
    assert len(list(ascent.climb(run, every=10))) == math.ceil(ascent.steps / 10)
    assert 0.99 * problem.lp().fun <= run.bound <= problem.lp().fun + 1e-9
    assert ascent.multipliers.min() >= 0 and ascent.average.max() <= 1


class Scripted(Stages):
    """Each round raises the bound by 10, towards a plan of 100."""

    rounds_without_limit = 8

    def construct(self):
        self.finishes = []
        self.run.value = 100

    def bound(self):
        for _ in range(10):
            self.run.prove((self.run.bound or 0) + 1)
            yield

    def finish(self):
        self.finishes.append(self.run.bound)
        raise sn.TooLargeError("it has too many variables")


@pytest.mark.parametrize(
    ("limit", "gap", "bound"), [(1e9, 0, 100), (1e9, 0.25, 75), (math.inf, 0, 80)]
)
def test_the_stages_end_on_proof_at_the_gap_or_without_a_limit_by_rounds(limit, gap, bound):
    stages = Scripted(problem := Cover.drawn(0), run := sn.Run(problem, limit, gap=gap))
    stages.solve()
    assert run.bound == bound
    assert stages.finishes[:2] == [10, 60]
    assert run.notes == ["the search cannot be finished exactly: it has too many variables"]


def test_a_delegated_search_hands_over_what_it_has_when_it_is_cut_short():
    run = sn.Run(problem := Cover.drawn(0), gap=0.1)
    with pytest.raises(OutOfTime), delegated(run, problem, np.flip) as own:
        own.plan = np.arange(9) > 0
        own.prove(7)
        own.note("cut short")
        raise OutOfTime
    assert (own.gap, run.bound, run.notes) == (0.1, 7, ["cut short"])
    assert run.value == problem.cost[:8].sum()


def test_an_attempt_ends_at_its_own_limit_and_passes_ctrl_c_on_to_the_run():
    run = sn.Run(problem := Cover.drawn(0))
    with attempt(run.subrun(problem, 0.0)):
        checkpoint()
        pytest.fail("the limit was not enforced")
    assert not run.expired
    with attempt(run.subrun(problem)):
        raise KeyboardInterrupt
    assert run.interrupted
