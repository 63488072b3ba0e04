"""Carrying out a suite: load its instances, then make the runs that the results file lacks."""

import dataclasses
import logging
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, TypeVar

from tqdm import tqdm

from stochnet.benchmarking.definitions import Definitions
from stochnet.benchmarking.instances import Instance, Loaded, load
from stochnet.benchmarking.known import KnownTable
from stochnet.benchmarking.rows import Row
from stochnet.benchmarking.runs import Planned, finished_row, plan_runs, told_apart, unreadable_row
from stochnet.benchmarking.suite import Group, Suite
from stochnet.core.errors import unknown_name
from stochnet.core.registry import present_name
from stochnet.core.workers import Job, Outcome, Workers

T = TypeVar("T")

_LOADING_SECONDS = 600.0
_WAKING_SECONDS = 1.0


@dataclasses.dataclass
class Runner:
    suite: Suite
    overrides: Mapping[str, Any]
    earlier: Sequence[Row]
    append: Callable[[Row], None]
    retry: bool = False
    progress: bool = True

    def __post_init__(self) -> None:
        self._definitions = Definitions()
        self._done = {row.key: row for row in self.earlier if not (self.retry and row.failed)}
        self._shown = {row.slot: row for row in self.earlier}
        self._planned: list[Planned] = []
        self._unreadable: list[Row] = []
        self.made = 0
        """How many runs were made, rather than found in the results file."""

    def rows(self) -> list[Row]:
        """Return the finished rows, in the suite's order."""
        done = [one for one in self._planned if one.row.key in self._done]
        return [one.relabelled(self._done[one.row.key]) for one in done] + self._unreadable

    def load(self, workers: Workers) -> None:
        """Read or make every instance, here, and plan its runs."""
        wanted = [(group, source) for group in self.suite.groups for source in group.instances]
        loaded: dict[int, list[Loaded]] = {}
        jobs = ((n, self._loading(*pair, workers)) for n, pair in enumerate(wanted))
        with self._bar("reading", "instance", len(wanted)) as bar:
            for n, outcome in _as_they_end(workers, jobs):
                bar.update()
                if outcome.ending != "returned":
                    self._unreadable.append(unreadable_row(*wanted[n], outcome))
                    continue
                loaded[n] = pickle.loads(outcome.pickled)
                if outcome.output:
                    logging.getLogger("stochnet").warning(f"{wanted[n][1].name}: {outcome.output}")
        for n in sorted(loaded):
            for one in loaded[n]:
                self._planned += plan_runs(*wanted[n], one, self.overrides, self._definitions)
        self._planned = told_apart(self._planned)
        self._check_methods()
        self._unreadable = sorted(self._unreadable, key=lambda row: row.instance)
        for row in self._unreadable:
            self._store(self._done.get(row.key, row))

    def run(self, workers: Workers) -> None:
        """Make the missing runs. One that several groups share is made once."""
        sharing: dict[str, list[Planned]] = {}
        for one in self._planned:
            if one.row.key in self._done:
                self._store(one.relabelled(self._done[one.row.key]))
            else:
                sharing.setdefault(one.row.key, []).append(one)
        gigabytes = workers.gigabytes
        jobs = ((key, same[0].job(self._definitions, gigabytes)) for key, same in sharing.items())
        found = len(self._planned) - sum(map(len, sharing.values()))
        with self._bar("running", "run", len(self._planned), found) as bar:
            for key, outcome in _as_they_end(workers, jobs):
                row = finished_row(sharing[key][0].row, outcome)
                for one in sharing[key]:
                    self._store(one.relabelled(row))
                self._done[key] = row
                self.made += 1
                bar.set_postfix_str(f"{row.place[-50:]}: {row.status}", refresh=False)
                bar.update(len(sharing[key]))

    def _store(self, row: Row) -> None:
        """Append `row`, unless the file already has it in its slot."""
        if self._shown.get(row.slot) != row:
            self.append(row)
            self._shown[row.slot] = row

    def _loading(self, group: Group, source: Instance, workers: Workers) -> Job:
        columns = group.known.columns if isinstance(group.known, KnownTable) else ()
        call = self._definitions.call(load, source, columns)
        return Job(call, _LOADING_SECONDS, workers.gigabytes)

    def _check_methods(self) -> None:
        """Refuse a method that no instance has. If some have it, the others skip it."""
        known = dict.fromkeys(name for one in self._planned for name in one.instance.methods)
        for one in self._planned:
            if present_name(one.row.method or "", known) not in known:
                raise unknown_name(f"{one.row.kind} method", one.row.method, known)

    def _bar(self, what: str, unit: str, total: int, initial: int = 0) -> Any:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        hidden = not (self.progress and is_watched)
        return tqdm(
            desc=what,
            unit=unit,
            total=total,
            initial=initial,
            leave=False,
            disable=hidden,
            dynamic_ncols=True,
        )


def _as_they_end(workers: Workers, jobs: Iterable[tuple[T, Job]]) -> Iterator[tuple[T, Outcome]]:
    """Give each worker its next job when it is free, so that no data wait on a cluster."""
    waiting, running = iter(jobs), dict[Future[Outcome], T]()
    try:
        while True:
            for _ in range(workers.count - len(running)):
                if (one := next(waiting, None)) is not None:
                    running[workers.start(one[1])] = one[0]
            if not running:
                return
            for future in wait(running, _WAKING_SECONDS, FIRST_COMPLETED).done:
                yield running.pop(future), workers.outcome(future)
    finally:
        for future in running:
            future.cancel()
