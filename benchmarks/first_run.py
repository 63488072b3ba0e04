"""Time the first `stochnet solve` of a river, which compiles the kernels, and then the second."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from makers import river

import stochnet as sn


def seconds_to_solve(file, cache):
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "stochnet", "solve", file],
        env=os.environ | {"NUMBA_CACHE_DIR": cache},
        check=True,
        stdout=subprocess.DEVNULL,
    )
    return time.perf_counter() - started


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sn.write(river(609, "upstream", budget=250), file := Path(folder, "river.json"))
        first, second = seconds_to_solve(file, folder), seconds_to_solve(file, folder)
    print(f"first {first:.1f} s, second {second:.1f} s: compiling adds {first - second:.1f} s")
