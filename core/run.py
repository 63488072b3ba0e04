"""One method's attempt at one problem: its limits, and the best that it has found so far."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from contextlib import AbstractContextManager
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from stochnet.core.arrays import Mask
from stochnet.core.clock import CLOCK
from stochnet.core.errors import InputError, PlanError
from stochnet.core.gaps import OPTIMALITY_GAP, relative_gap
from stochnet.core.limits import Bicriterion
from stochnet.core.problem import Problem
from stochnet.core.relaxation import Relaxation
from stochnet.core.stopping import ALARM, GRACE_SECONDS, OutOfTime, enforced_deadline, enforcing


class Run:
    """What a method receives beside the problem.

    A method reads `rng`, `remaining` and `finished`, hands in plans with `offer` and bounds with
    `prove`, and may set `guarantee`, `randomized`, `stderr` and `details`. Whatever it has handed
    in survives a time limit or Ctrl-C.
    """

    def __init__(
        self,
        problem: Problem,
        time_limit: float = math.inf,
        seed: int = 0,
        solver: str = "highs",
        *,
        gap: float = 0.0,
        solver_options: Mapping[str, Any] | None = None,
        log: bool = False,
    ) -> None:
        self.problem = problem
        self.time_limit = time_limit
        self.seed = seed
        self.solver = solver
        self.gap = gap
        """The relative gap at which the caller is content. Subruns do not inherit it."""
        self.solver_options = dict(solver_options or {})
        self.log = log
        self.rng = np.random.default_rng(seed)

        self.plan: Any = None
        self.value: float | None = None
        self.bound: float | None = None
        self.guarantee: float | None = None
        self.bicriterion: Bicriterion | None = None
        self.randomized = False
        self.stderr: float | None = None
        self.samples = 0
        """How many outcomes `value` was sampled on; zero if it is exact."""
        self.notes: list[str] = []
        self.details: dict[str, float] = {}
        self.relaxation: Relaxation | None = None
        self.certificate: Any = None
        self.policy: Any = None
        self.solved_user_model = False
        """Whether the plan is optimal for the caller's own model, whatever its objective."""
        self.solver_progress: tuple[float | None, float | None] = (None, None)
        """A running solver's unchecked value and bound. For display only."""

        self._sign = 1.0 if problem.sense == "min" else -1.0
        self._started = CLOCK.now()
        self._interrupted_at = [math.inf]  # one list for a run and its subruns

    @property
    def elapsed(self) -> float:
        return CLOCK.now() - self._started

    @property
    def remaining(self) -> float:
        """Seconds left; zero after Ctrl-C."""
        return 0.0 if self.interrupted else max(0.0, self.time_limit - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.remaining == 0.0

    @property
    def interrupted(self) -> bool:
        return self._interrupted_at[0] < math.inf

    @property
    def overrun(self) -> float:
        """The seconds since the limit or Ctrl-C; negative before."""
        return CLOCK.now() - min(self._started + self.time_limit, self._interrupted_at[0])

    def check(self) -> None:
        """End the method here if time is up. What it has handed in is kept."""
        if self.expired:
            raise OutOfTime

    @cached_property
    def stop(self) -> Mask:
        """`expired` for kernels, which poll ``stop[0]``. Another thread sets it."""
        flag = np.array([self.expired])
        ALARM.watch(self, flag)
        return flag

    def enforced(self, grace: float = 0.0) -> AbstractContextManager[None]:
        """Within the block, `checkpoint` checks this run, and allows it `grace` more seconds.

        A built-in method's own run is always enforced.
        """
        return enforcing(self, grace)

    @property
    def proved(self) -> bool:
        """Whether the best plan meets the best bound. A sampled value proves nothing."""
        return self.stderr is None and self.is_within(0.0)

    def is_within(self, gap: float) -> bool:
        """Whether the best value, with two standard errors if sampled, is that near the bound."""
        if self.value is None or self.bound is None or (self.stderr is not None and not gap):
            return False
        value = self.value + self._sign * 2 * (self.stderr or 0.0)
        return (relative_gap(value, self.bound) or 0.0) <= max(gap, OPTIMALITY_GAP)

    @property
    def finished(self) -> bool:
        """Whether to stop: time is up, or the best plan is proved optimal or within `gap`."""
        return self.expired or self.is_within(self.gap)

    def offer(self, plan: Any) -> float:
        """Check `plan`, keep it if it is the best so far, and return its value.

        Where values are sampled, choose among plans on samples of your own, and offer few.
        """
        plan = self.problem.as_plan(plan)
        deadline, grace = enforced_deadline()  # a first plan is worth any wait
        waits = self.plan is None and not self.problem._is_slow_to_value
        with enforcing(None if waits else deadline, max(grace, GRACE_SECONDS)):
            value, stderr, samples = self.problem.estimate(plan)
        if self.value is None or self._sign * value < self._sign * self.value:
            self.plan, self.value = plan, value
            if samples or self.samples:
                self.stderr, self.samples = stderr, samples
        return value

    def offer_bicriterion(
        self, plan: Any, *, guarantee: float | None = None, overrun_guarantee: float | None = None
    ) -> float:
        """Hand in a plan that may break the problem's limits, and return its cost.

        The method claims that no limit is broken by more than `overrun_guarantee`, which is
        checked, and that the cost is within `guarantee` of the best feasible plan's. A plan that
        meets the limits is offered as any other. One that does not replaces the last such plan.
        """
        plan = self.problem.as_plan(plan)
        with enforcing(None):  # such a plan is a method's only one
            cost, overruns = self.problem.assess(plan)
        if not overruns:
            self.guarantee = min(filter(None, (self.guarantee, guarantee)), default=None)
            return self.offer(plan)
        worst, *rest = sorted(overruns, key=lambda one: -one.factor)
        if overrun_guarantee is not None and worst.factor > overrun_guarantee * (
            1 + OPTIMALITY_GAP
        ):
            raise PlanError(f"{worst}, by more than the stated factor of {overrun_guarantee:g}")
        self.bicriterion = Bicriterion(
            plan, float(cost), (worst, *rest), guarantee, overrun_guarantee
        )
        return float(cost)

    def prove(self, bound: float) -> None:
        """Record that no plan is better than `bound`."""
        if math.isfinite(bound) and (
            self.bound is None or self._sign * bound > self._sign * self.bound
        ):
            self.bound = float(bound)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def write_log(self, text: str) -> None:
        if self.log:
            print(text, end="", file=sys.stderr, flush=True)

    def interrupt(self) -> None:
        """Stop this run, and the runs that it shares a clock with."""
        self._interrupted_at[0] = min(self._interrupted_at[0], CLOCK.now())

    def subrun(self, problem: Problem, seconds: float = math.inf) -> Run:
        """Start a run on a subproblem, which ends no later than this one."""
        run = Run(
            problem,
            min(seconds, self.remaining),
            self.seed,
            self.solver,
            solver_options=self.solver_options,
            log=self.log,
        )
        run._interrupted_at = self._interrupted_at
        return run


def check_time_limit(time_limit: object) -> None:
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit!r}")


def check_seed(seed: object) -> None:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed must be a whole number, at least 0, not {seed!r}")


def check_gap(gap: object) -> None:
    if gap is not None and (
        isinstance(gap, bool) or not (isinstance(gap, Real) and 0 <= float(gap) < 1)
    ):
        raise InputError(f"the gap must be at least 0 and below 1 (0.01 is 1%), not {gap!r}")
