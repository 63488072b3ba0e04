"""A program whose threads all make its first call at once: ``cold_start.py FOLDER VERB:KIND...``.

It loads nothing of stochnet beforehand, and prints the answers as JSON.
"""

import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import stochnet as sn


def carry_out(task, folder):
    """`folder` holds each kind's problem as ``KIND.json``."""
    verb, kind = task.split(":")
    if verb == "generate":
        return sn.generate(kind).kind
    problem = sn.read(folder / f"{kind}.json")
    if verb == "model":
        return sn.model(problem).nconstraints()
    if verb == "compare":
        return [result.status for result in sn.compare(problem)]
    if verb == "export":
        sn.export(problem, path := folder / f"{kind}.lp")
        return path.stat().st_size
    result = sn.solve(problem, "mip" if verb == "mip" else "auto")
    if verb in ("html", "xlsx"):
        sn.write(result, folder / f"{kind}.{verb}")
    return result.value


if __name__ == "__main__":
    folder, *tasks = sys.argv[1:]
    start = threading.Barrier(len(tasks))
    sys.setswitchinterval(1e-4)

    def at_once(task):
        start.wait()
        return carry_out(task, Path(folder))

    with ThreadPoolExecutor(len(tasks)) as pool:
        print(json.dumps(list(pool.map(at_once, tasks))))
