"""A kind that costs nothing to solve, and methods that misbehave, for tests of studies."""

import json
from pathlib import Path

PLUGIN = '''
import ctypes, os, time
import stochnet as sn


class Pick(sn.Problem):
    """Choose one of some costs."""

    kind = "pick"

    def __init__(self, costs):
        self.costs = list(costs)

    def evaluate(self, plan):
        return self.costs[plan]

    def to_json(self):
        return {"costs": self.costs}

    @classmethod
    def from_json(cls, data):
        return cls(data["costs"])


def ladder(top, seed=0):
    return Pick(range(top + seed, 0, -1))


@sn.method(Pick, "best")
def best(problem, run):
    run.prove(min(problem.costs))
    return problem.costs.index(min(problem.costs))


@sn.method(Pick, "first")
def first(problem, run, claim=None, log=None, pause=0):
    time.sleep(pause)
    if log:
        with open(log, "a") as file:
            print(problem.costs, run.seed, file=file)
    run.guarantee = claim
    return 0


@sn.method(Pick, "lucky")
def lucky(problem, run, pause=0):
    time.sleep(pause)
    return int(run.rng.integers(len(problem.costs)))


@sn.method(Pick, "boast")
def boast(problem, run):
    run.prove(max(problem.costs) + 1)
    return 0


@sn.method(Pick, "hang")
def hang(problem, run):
    ctypes.PyDLL(None).sleep(1000)  # holds the interpreter's lock


@sn.method(Pick, "crash")
def crash(problem, run):
    os.abort()


@sn.method(Pick, "raise")
def divide(problem, run):
    return 1 // 0


@sn.method(Pick, "hog")
def hog(problem, run):
    held = b"x" * 900_000_000
    time.sleep(30)
'''


def write_pick(path, costs):
    data = {"format": "stochnet-instance", "version": 1, "kind": "pick", "costs": costs}
    Path(path).write_text(json.dumps(data))


def logged(path):
    return Path(path).read_text().splitlines() if Path(path).exists() else []
