"""`bench`: from instances and methods to a checked study."""

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from stochnet.benchmarking import store
from stochnet.benchmarking.runner import Runner
from stochnet.benchmarking.sources import loose_suite
from stochnet.benchmarking.study import Study
from stochnet.benchmarking.suite import Suite, checked_settings, entrants_of
from stochnet.benchmarking.suite_files import read_suite
from stochnet.core.errors import InputError, StudyError, unknown_name
from stochnet.core.workers import Workers
from stochnet.instances.flags import FLAGS
from stochnet.instances.text import PathLike

_MOST_READERS = 8


def bench(
    sources: Any,
    methods: Any = None,
    *,
    seeds: int | Iterable[int] | None = None,
    time_limit: float | None = None,
    hard_limit: float | None = None,
    memory_limit: float | None = None,
    solver: str | None = None,
    known: PathLike | None = None,
    only: Iterable[str] = (),
    results: PathLike | None = None,
    retry: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Any = None,
    progress: bool = True,
    **flags: Any,
) -> Study:
    """Run `methods` on every instance, each run in its own process, and return the `Study`.

    `sources` are files, folders, globs or problems, a dict of them by name, one TOML suite, or one
    results file to look at. `flags` go to `read`. What is given here overrides the suite; what
    neither gives is all methods, the seed 0, 60 s and HiGHS.

    A run is killed at `hard_limit` seconds or `memory_limit` gigabytes. Rows are appended to the
    file `results`, and a run that it holds is not made again, unless it failed and `retry` is set.
    Runs go to `jobs` local processes, to the Dask cluster at `scheduler`, or to `executor`.

    A value that beats a valid bound, or a broken guarantee, raises `StudyError` at the end.
    """
    given = {"seeds": seeds, "time_limit": time_limit, "solver": solver}
    overrides = checked_settings(given | {"hard_limit": hard_limit, "memory_limit": memory_limit})
    sources = sources if isinstance(sources, Mapping) else _listed(sources)
    if (stored := stored_study(sources, only, [overrides, flags, methods, known])) is not None:
        return _passed(stored)
    suite = suite_of(sources, methods, known, only, flags)
    return _passed(run_study(suite, overrides, results, retry, jobs, scheduler, executor, progress))


def stored_study(sources: Any, only: Iterable[str], for_runs: Iterable[object]) -> Study | None:
    """Return the study in `sources`, if they are results files. They take nothing `for_runs`."""
    paths = _listed(sources)
    if not paths or not all(
        isinstance(p, str | os.PathLike) and store.is_results_file(p) for p in paths
    ):
        return None
    if any(for_runs):
        raise InputError("a results file is shown as it is; give instances to make runs")
    rows = [row for path in paths for row in store.read_rows(path)]
    groups = dict.fromkeys(row.group for row in rows)
    for name in (wanted := set(_names(only))) - groups.keys():
        raise unknown_name("group", name, groups)
    return Study(
        [row for row in rows if not wanted or row.group in wanted], inputs=list(map(str, paths))
    )


def suite_of(
    sources: Any,
    methods: Any,
    known: PathLike | None,
    only: Iterable[str],
    flags: Mapping[str, Any],
    outputs: Iterable[PathLike] = (),
) -> Suite:
    flags = {name: value for name, value in flags.items() if value is not None}
    for name in flags.keys() - {"kind", "format", *FLAGS}:
        raise unknown_name("flag", name, FLAGS)
    listed = _listed(sources)
    if any(
        isinstance(one, str | os.PathLike) and Path(one).suffix.lower() == ".toml" for one in listed
    ):
        if len(listed) > 1 or flags or known is not None:
            raise InputError("a suite comes alone: it names its own files, flags and known values")
        suite = read_suite(listed[0], _names(only))
    elif _names(only):
        raise InputError("only picks groups of a suite")
    else:
        suite = loose_suite(
            sources if isinstance(sources, Mapping) else listed, flags, known, outputs
        )
    if methods is None:
        return suite
    groups = [dataclasses.replace(one, entrants=entrants_of(methods)) for one in suite.groups]
    return dataclasses.replace(suite, groups=groups)


def run_study(
    suite: Suite,
    overrides: Mapping[str, Any],
    results: PathLike | None,
    retry: bool,
    jobs: int | None,
    scheduler: str | None,
    executor: Any = None,
    progress: bool = True,
) -> Study:
    if sum(way is not None for way in (jobs, scheduler, executor)) > 1:
        raise InputError("give only one of jobs, a scheduler and an executor")
    file = Path(results or "")
    if not file.exists() and file.suffix.lower() not in ("", ".jsonl", ".ndjson", ".json"):
        raise InputError(f"{results}: a results file holds JSON Lines; end the name in .jsonl")
    interrupted = False
    with ExitStack() as stack:
        runner = Runner(
            suite, overrides, *stack.enter_context(store.opened(results)), retry, progress
        )
        try:
            if executor is None:
                workers = stack.enter_context(Workers(jobs, scheduler))
            else:
                workers = Workers.of(executor)
            if workers.is_local:
                runner.load(workers)
            else:
                with Workers(_readers(workers)) as here:  # a cluster need not see our files
                    runner.load(here)
            runner.run(workers)
        except KeyboardInterrupt:
            interrupted = True
    inputs = [*suite.inputs, *([] if results is None else [str(results)])]
    return Study(
        runner.rows(), suite.title, made=runner.made, interrupted=interrupted, inputs=inputs
    )


def _readers(cluster: Workers) -> int:
    return min(cluster.count, os.cpu_count() or 1, _MOST_READERS)


def _passed(study: Study) -> Study:
    if study.faults:
        error = StudyError("the study failed:\n" + "\n".join(study.faults))
        error.study = study
        raise error
    return study


def _listed(sources: Any) -> Sequence[Any]:
    if isinstance(sources, Mapping):
        return []
    is_several = isinstance(sources, Iterable) and not isinstance(sources, str)
    return list(sources) if is_several else [sources]


def _names(only: Iterable[str]) -> list[str]:
    names = [only] if isinstance(only, str) else only
    return [name.strip() for text in names for name in text.split(",") if name.strip()]
