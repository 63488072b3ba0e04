"""`Workers`: one executor for local processes, a Dask cluster, or an executor of the user's."""

import logging
import math
import os
import pickle
import warnings
from concurrent.futures import (
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import ExitStack, suppress
from typing import Any, Self

from stochnet.core.errors import InputError, SolverError
from stochnet.core.extras import optional_import
from stochnet.core.workers.environment import total_gigabytes
from stochnet.core.workers.jobs import Job, Outcome
from stochnet.core.workers.launcher import Launcher, attempt

_MEMORY_SHARE = 0.8
_CONNECTING_SECONDS = 15
_WAITING_FOR_WORKERS_SECONDS = 120


class Workers:
    """Where runs go: `jobs` processes on this machine, or the Dask cluster at `scheduler`.

    Pass it as ``executor=`` to `bench`, or to the method ``saa``. Use it in a ``with`` block.
    """

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        self._resources = ExitStack()
        self._client: Any = None
        self._count = 1 if jobs is None else jobs
        if scheduler is not None and jobs is not None:
            raise InputError("give jobs or a scheduler, not both")
        if type(self._count) is not int or self._count < 1:
            raise InputError(f"jobs must be a whole number, at least 1, not {jobs!r}")
        with ExitStack() as resources:
            self._pool = (
                self._local(resources) if scheduler is None else self._dask(scheduler, resources)
            )
            self._resources = resources.pop_all()

    @classmethod
    def of(cls, executor: Any) -> "Workers":
        """Adopt a Dask client or a `concurrent.futures` executor, which stays the caller's."""
        if isinstance(executor, Workers):
            return executor
        workers = cls.__new__(cls)
        workers._resources = ExitStack()
        workers._count = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
        workers._client = executor if hasattr(executor, "get_executor") else None
        workers._pool = executor.get_executor(pure=False) if workers._client else executor
        if not isinstance(workers._pool, Executor):
            raise InputError(
                "executor= takes stochnet.Workers, a Dask client or a concurrent.futures "
                f"executor, not {type(executor).__name__}"
            )
        return workers

    def _local(self, resources: ExitStack) -> Executor:
        launchers: list[Launcher] = []
        pool = ThreadPoolExecutor(self._count, "stochnet-worker", lambda: launchers.pop().adopt())
        resources.callback(pool.shutdown)
        for _ in range(self._count):
            launchers.append(Launcher())
            resources.callback(launchers[-1].close)
        resources.callback(pool.shutdown, wait=False, cancel_futures=True)
        for launcher in launchers:
            launcher.wait_until_ready()
        return pool

    def _dask(self, address: str, resources: ExitStack) -> Executor:
        distributed = optional_import("distributed", package="distributed", needed_for="a cluster")
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECTING_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        resources.callback(self._client.close)
        try:
            self._client.wait_for_workers(1, timeout=_WAITING_FOR_WORKERS_SECONDS)
        except TimeoutError:
            raise InputError(f"the scheduler at {address} has no workers") from None
        if any(threads > 1 for threads in self._client.nthreads().values()):
            logging.getLogger("stochnet").warning(
                "a worker has several threads, whose runs will slow each other; "
                "start workers with --nthreads 1"
            )
        return self._client.get_executor(pure=False)

    @property
    def count(self) -> int:
        """How many jobs run at once. A cluster may grow and shrink."""
        if self._client is not None and self._client.status == "running":
            with suppress(OSError):  # the jobs will say that the cluster is lost
                self._count = max(1, sum(self._client.nthreads().values()))
        return self._count

    @property
    def is_local(self) -> bool:
        return isinstance(self._pool, ThreadPoolExecutor | ProcessPoolExecutor)

    @property
    def gigabytes(self) -> float:
        """A job's fair share of its machine's memory, as far as that is known."""
        if self.is_local:
            return _MEMORY_SHARE * total_gigabytes() / self.count
        workers = self._client.scheduler_info()["workers"].values() if self._client else []
        shares = [w["memory_limit"] / w["nthreads"] / 1e9 for w in workers if w["memory_limit"]]
        return _MEMORY_SHARE * min(shares, default=math.inf)

    def start(self, job: Job) -> Future[Outcome]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # the instance must travel
            return self._pool.submit(attempt, job)

    @staticmethod
    def outcome(finished: Future[Outcome]) -> Outcome:
        """Return a job's outcome. A job that was lost with the cluster has none."""
        try:
            return finished.result()
        except (Exception, CancelledError) as error:
            if type(error).__name__ == "KilledWorker":
                return Outcome("crashed", "several workers in turn died during this run")
            raise SolverError(f"the workers were lost: {error!r}") from None

    @classmethod
    def result(cls, finished: Future[Outcome]) -> Any:
        """Return what a job's call returned, or raise what it raised."""
        outcome = cls.outcome(finished)
        if outcome.ending == "returned":
            return pickle.loads(outcome.pickled)
        if outcome.ending == "raised" and outcome.pickled:
            raise pickle.loads(outcome.pickled)
        raise SolverError(f"a worker failed: {outcome.message}")

    def close(self) -> None:
        """End the local processes with their runs, or leave the cluster."""
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
