"""Time whole `stochnet` processes, once the kernels are compiled, against a bare import."""

import math
import os
import statistics
import subprocess
import sys
import tempfile
import time

REPEATS = 7
STOCHNET = [sys.executable, "-m", "stochnet"]
IMPORT = "import numba, scipy.sparse.csgraph"
LINES = ["solve barriers.csv --budget 1e6", "--help", "solve --help", "list"]


def seconds(command, folder):
    """Return the median wall and processor times, after one run that fills the caches.

    Windows does not report a child's processor time.
    """
    environment = {name: x for name, x in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    walls, processors = [], []
    for _ in range(1 + REPEATS):
        started, used = time.perf_counter(), sum(os.times()[2:4])
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
        walls.append(time.perf_counter() - started)
        processors.append(sum(os.times()[2:4]) - used)
    return statistics.median(walls[1:]), statistics.median(processors[1:])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([*STOCHNET, "examples", folder], check=True, capture_output=True)
        times = {IMPORT: seconds([sys.executable, "-c", IMPORT], folder)}
        times |= {f"stochnet {x}": seconds([*STOCHNET, *x.split()], folder) for x in LINES}
    for name, (wall, processor) in times.items():
        print(
            f"{name:<42} wall {wall:.2f} s, {wall / times[IMPORT][0]:.2f}×; "
            f"processor {processor:.2f} s, {processor / (times[IMPORT][1] or math.nan):.2f}×"
        )
