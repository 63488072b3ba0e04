"""Sample average approximation, for any kind whose outcomes can be drawn.

Kleywegt, Shapiro and Homem-de-Mello's scheme, with the bound of Mak, Morton and Wood. Three
independent samples are used: to make candidates, to choose among them, and to value the choice.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from stochnet.algorithms.engine.stages import P, Stages
from stochnet.core.errors import InputError, TooLargeError
from stochnet.core.problem import Problem
from stochnet.core.run import Run
from stochnet.core.sampling import Estimate, hardly_vary
from stochnet.core.stopping import GRACE_SECONDS, OutOfTime
from stochnet.core.workers import Job, Workers, pack
from stochnet.problems import checks

MOST_SAMPLES = 1_000_000
MOST_REPLICATIONS = 10_000

_SOLVING_SHARE = 0.7
"""Of the time; the rest is for choosing a candidate and valuing it."""
_WAITING_SHARE = 0.85
"""Workers need longer, to start and to send their plans."""
_POLL_SECONDS = 0.05
_TRUSTED_OUTCOMES = 250
"""Fewer are drawn only where each is large. If they vary, they count as this many."""


@dataclass(frozen=True)
class Sampler:
    """What a kind supplies. With module-level functions, replications can be pickled."""

    draw: Callable[[Any, np.random.Generator, int], Problem]
    """(problem, rng, count) → a problem over that many independent, equally likely outcomes."""
    solve: Callable[[Any, Run], Any]
    """A method for that problem, such as `mip`. Its bound makes the statistical one."""
    lift: Callable[[Any, Any, Any], Any]
    """(problem, sampled problem, its plan) → a plan of the problem itself."""


class Candidate(NamedTuple):
    plan: Any
    bound: float | None
    """On the optimum of its own sample only."""


@dataclass(frozen=True)
class Replication:
    """One sample to draw and solve. It shares nothing with the others, so it can run anywhere."""

    problem: Problem
    sampler: Sampler
    samples: int
    seed: int
    seconds: float
    solver: str
    solver_options: Mapping[str, Any]

    def __call__(self, parent: Run | None = None) -> Candidate:
        parent = parent or Run(
            self.problem, self.seconds, self.seed, self.solver, solver_options=self.solver_options
        )
        rng = np.random.default_rng(self.seed)
        try:
            parent.check()
            with parent.enforced():
                sampled = self.sampler.draw(self.problem, rng, self.samples)
        except OutOfTime:
            return Candidate(None, None)
        own = parent.subrun(sampled, self.seconds)
        with suppress(OutOfTime), own.enforced(GRACE_SECONDS):
            if (plan := self.sampler.solve(sampled, own)) is not None:
                own.offer(plan)
        if own.plan is None:
            return Candidate(None, own.bound)
        return Candidate(self.sampler.lift(self.problem, sampled, own.plan), own.bound)


def in_turn(replications: Sequence[Replication], run: Run) -> Iterator[Candidate]:
    """Run replications one after another, while there is time."""
    for replication in replications:
        if run.expired:
            return
        yield replication(run)


def at_once(replications: Sequence[Replication], run: Run, workers: Workers) -> Iterator[Candidate]:
    """Run replications on `workers`, and yield in order those that end in time."""
    futures = [workers.start(Job(pack(replication))) for replication in replications]
    try:
        for future in futures:
            while not run.expired and not wait([future], _POLL_SECONDS).done:
                pass
            yield workers.result(future) if future.done() else Candidate(None, None)
    finally:
        for future in futures:
            future.cancel()


def sample_average(
    problem: Problem,
    run: Run,
    sampler: Sampler,
    samples: int = 50,
    replications: int = 5,
    confidence: float = 0.95,
    *,
    rivals: Iterable[Any] = (),
    executor: Any = None,
    with_bound: bool = True,
) -> Any:
    """Solve several samples, offer and return the best of their plans and `rivals`; report a bound.

    The bound goes into ``details``, since it holds only with the given `confidence`. With an
    `executor` the replications run in parallel, and give the same candidates.
    """
    samples, count = checks.count(samples, "samples"), checks.count(replications, "replications")
    for what, number, most in (
        ("samples", samples, MOST_SAMPLES),
        ("replications", count, MOST_REPLICATIONS),
    ):
        if number > most:
            raise TooLargeError(
                f"{what} must be at most {most:,}, not {number:,}; the method auto chooses its own"
            )
    confidence = check_confidence(confidence)
    *seeds, choosing_seed = run.rng.integers(2**63, size=count + 1).tolist()
    solving = run.subrun(problem, _SOLVING_SHARE * run.remaining)
    workers = None if executor is None else Workers.of(executor)
    seconds = solving.remaining / math.ceil(count / (workers.count if workers else 1))
    tasks = [
        Replication(problem, sampler, samples, seed, seconds, run.solver, run.solver_options)
        for seed in seeds
    ]
    waiting = run.subrun(problem, _WAITING_SHARE * run.remaining)
    candidates: list[Candidate] = []
    try:
        for candidate in at_once(tasks, waiting, workers) if workers else in_turn(tasks, solving):
            candidates.append(candidate)
    except KeyboardInterrupt:
        run.interrupt()

    if with_bound:
        bounds = takewhile(lambda bound: bound is not None, (one.bound for one in candidates))
        report_statistical_bound(run, np.array(list(bounds), dtype=np.float64), confidence, samples)
    if plans := [one.plan for one in candidates if one.plan is not None] + list(rivals):
        run.offer(best := best_of(problem, run, plans, choosing_seed))
        return best
    if run.plan is None:
        run.note("no replication found a plan in its share of the time")
    return None


class SampledStages(Stages[P]):
    """An ``auto`` whose rounds solve ever larger samples, until they no longer change the plan."""

    rounds_without_limit = 1

    def challenge(self, rival: Any, sampler: Sampler, samples: int) -> None:
        """Offer the best of `rival` and of the plans for `samples` outcomes, doubled each round.

        The search is settled if `rival` wins, or the round gains no more than a standard error.
        Only the first round gives a statistical bound: the best of several would hold less often.
        """
        run, before, best = self.run, self.run.value, None
        if samples > 1 and not run.expired:
            samples = min(samples << self.round, MOST_SAMPLES)
            best = sample_average(
                self.problem, run, sampler, samples, rivals=[rival], with_bound=not self.round
            )
        elif rival != run.plan:
            run.offer(rival)
        gain = math.inf if before is None or run.value is None else abs(before - run.value)
        self.is_settled = best == rival or gain <= (run.stderr or 0.0)


def best_of(problem: Problem, run: Run, plans: Sequence[Any], seed: int) -> Any:
    """Return the plan that does best on one common sample, leaving time to value it afresh."""
    distinct = [plan for k, plan in enumerate(plans) if plan not in plans[:k]]
    sign = 1 if problem.sense == "min" else -1
    best, least, slowest = distinct[0], math.inf, 0.0
    for plan in distinct if len(distinct) > 1 else ():
        if run.remaining <= 2 * slowest:
            break
        started = run.elapsed
        try:
            score = sign * problem.estimate(plan, np.random.default_rng(seed)).value
        except OutOfTime:
            break
        slowest = max(slowest, run.elapsed - started)
        if score < least:
            best, least = plan, score
    return best


def check_confidence(confidence: Any) -> float:
    if not 0.5 <= (number := checks.real(confidence, "the confidence")) < 1:
        raise InputError(f"the confidence must be at least 0.5 and below 1, not {number:g}")
    return number


def report_statistical_bound(
    run: Run, bounds: Any, confidence: float = 0.95, samples: int = 1
) -> None:
    """Report a one-sided Student limit, given independent figures whose mean bounds the optimum.

    Each figure rests on `samples` outcomes. To miss a costly outcome only weakens a lower bound,
    but to miss a cheap one would break it. So the margin allows for one that costs nothing.
    """
    from scipy.special import stdtrit

    if len(bounds) < 2:
        run.note("no statistical bound: it needs two replications that each give a bound")
        return
    mean, stderr, count = Estimate.of(bounds)
    margin = float(stdtrit(count - 1, confidence)) * (stderr or 0.0)
    drawn = count * samples
    if not hardly_vary(bounds):
        drawn = max(drawn, _TRUSTED_OUTCOMES)
    margin = max(margin, abs(mean) * (1 - (1 - confidence) ** (1 / drawn)))
    if run.problem.sense == "min":
        limit = max(mean - margin, 0.0 if min(bounds) >= 0 else -math.inf)
    else:
        limit = mean + margin
    run.details |= {"statistical_bound": limit, "confidence": confidence}
    run.note(
        f"the statistical bound {limit:.6g} is not certain: it holds with about "
        f"{100 * confidence:g}% confidence, from {count:,} replications"
    )
