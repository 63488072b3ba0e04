"""Time 20 budgets in one call on Washington's culverts. A suite would make a run of each."""

import time
import tomllib
from pathlib import Path

from makers import DATA

import stochnet as sn

if __name__ == "__main__":
    suite = tomllib.loads(Path(__file__).with_name("river.toml").read_text(encoding="utf-8"))
    flags = next(table["flags"] for table in suite["instances"] if table["group"] == "washington")
    problem = sn.read(DATA / "river" / "washington" / "culverts.csv", **flags)
    sn.solve(problem, budget=1e6)  # loads the kernels
    started = time.perf_counter()
    curve = sn.solve(problem, budget="5e6:100e6:5e6")
    seconds, proved = time.perf_counter() - started, sum(r.status == "optimal" for r in curve)
    print(f"{proved} of {len(curve)} budgets proved in {seconds:.1f} s")
