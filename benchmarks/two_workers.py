"""Time one study with one worker and with two: as local jobs, and on a Dask cluster on loopback.

The times include starting each worker's own processes, but not the cluster. Needs stochnet[dask].
Exits with an error if a run fails, or if the plans differ.
"""

import argparse
import sys
import time

from distributed import LocalCluster

import stochnet as sn

KIND, METHODS = "penalty-facility-location", ["lp-rounding", "auto"]


def timed(problems, **where):
    """Return the seconds and the plans. With no time limit, a plan depends on its seed alone."""
    started = time.perf_counter()
    study = sn.bench(problems, METHODS, time_limit=float("inf"), **where)
    seconds = time.perf_counter() - started
    if study.interrupted or any(row.plan is None for row in study.rows):
        sys.exit(f"not every run gave a plan:\n{study}")
    return seconds, [row.plan for row in study.rows]


def locally(problems, workers):
    return timed(problems, jobs=workers)


def on_a_cluster(problems, workers):
    with LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        return timed(problems, scheduler=cluster.scheduler_address)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=200)
    problems = [sn.generate(KIND, "large", seed) for seed in range(parser.parse_args().instances)]
    timed(problems[:1])  # compiles the kernels, if that is still to be done
    plans = []
    for name, run in (("--jobs", locally), ("--scheduler", on_a_cluster)):
        (one, first), (two, second) = run(problems, 1), run(problems, 2)
        plans += [first, second]
        print(f"{name}: one worker {one:.1f} s, two {two:.1f} s, {one / two:.2f}× as fast")
    if any(other != plans[0] for other in plans):
        sys.exit("the plans differ")
    print(f"All four studies gave the same {len(plans[0])} plans.")


if __name__ == "__main__":
    main()
