"""The outcome of the dual ascent: tight forests, sites that are paid for, and the moats."""

from typing import NamedTuple

import numpy as np

from stochnet.algorithms.facility.group.published.events import (
    MOAT,
    SITE,
    USED,
    VISIT,
    State,
    ascend,
)
from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import TooLargeError
from stochnet.core.run import Run
from stochnet.problems.facility.group import GroupFacilityLocation
from stochnet.problems.facility.group.certificate import Certificate, Nest

_FIRST_VISITS, _MOST_VISITS = 1 << 18, 1 << 24
_BRIEF, _CLOCK_ERROR = 1e-4, 4e-15
"""As fractions of the time at which a moat ends."""


class Forest(NamedTuple):
    weight: float
    tight: list[int]
    first_paid: list[int]
    """The site that was paid for first in each tree."""


class Ascent:
    """Grows the moats of a feasible problem until every component is frozen."""

    def __init__(self, problem: GroupFacilityLocation, run: Run) -> None:
        state = _grown(problem, run)
        self._cost, self._first_stub = state.cost.tolist(), state.first_stub
        used, weights = state.used[0], problem.resource_weights
        paid = np.flatnonzero(state.sites["paid_at"] < np.inf)
        paid = paid[np.argsort(state.sites["rank"][paid], kind="stable")]
        self.paid_at = dict(zip(paid.tolist(), state.sites["paid_at"][paid].tolist(), strict=True))
        """The tentatively open sites, in the order of their times."""

        tight, firsts = state.tight[: used["tight"]], state.firsts[: used["firsts"]]
        visits, moats = state.visits[: used["visits"]], state.moats[: used["moats"]]
        visits = visits[visits["leader"] >= 0]
        owners = (tight[:, 0], firsts[:, 0], visits["resource"], moats["resource"])
        groups = zip(weights, *(_groups(owner, len(weights)) for owner in owners), strict=True)
        self.forests, nests = [], []
        number = np.full(len(moats) + 1, -1)  # within the resource; the last stands for no moat
        for r, (weight, edges, sites, seen, own) in enumerate(groups):
            run.check()
            self.forests.append(Forest(weight, tight[edges, 1].tolist(), firsts[sites, 1].tolist()))
            number[own] = np.arange(len(own))
            width = weight * _safe_durations(moats["born"][own], moats["ended"][own])
            parent, innermost = number[moats["parent"][own]], number[visits["innermost"][seen]]
            nests.append(Nest(r, width, parent, visits["node"][seen], innermost))
        self.certificate = Certificate(problem, tuple(nests))

    def length(self, forest: Forest, edge: int) -> float:
        """Return the time that one moat takes to cross an edge. A stub's price has no weight."""
        return self._cost[edge] if edge < self._first_stub else self._cost[edge] / forest.weight


def _safe_durations(born: Floats, ended: Floats) -> Floats:
    """Return how long each moat grew, less the clock's rounding error where that matters.

    A late event is timed to a few units of the last digit, which can exceed a cheap edge's whole
    cost. Only brief moats cross such an edge, so only they are narrowed.
    """
    duration = ended - born
    return np.maximum(duration - _CLOCK_ERROR * ended * (duration < _BRIEF * ended), 0.0)


def _groups(owner: Ints, count: int) -> list[Ints]:
    ends = np.bincount(owner, minlength=count).cumsum()
    return np.split(np.argsort(owner, kind="stable"), ends)[:-1]


def _grown(problem: GroupFacilityLocation, run: Run) -> State:
    """Run the ascent, with more room each time that it runs out."""
    by_resource = enumerate(problem.client_numbers)
    pairs = [(r, node) for r, nodes in by_resource for node in dict.fromkeys(nodes.tolist())]
    clients = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    sites = problem.sites
    room = min((len(problem.resources) + 1) * sites.root + sites.first_gate + 2, _FIRST_VISITS)
    while not ascend(state := _new_state(problem, room), clients, run.stop):
        run.check()
        if room >= _MOST_VISITS:
            raise TooLargeError(
                f"the resources' moats reach more than {_MOST_VISITS:,} nodes in all; "
                "the method auto can do without them"
            )
        room = min(4 * room, _MOST_VISITS)
    return state


def _new_state(problem: GroupFacilityLocation, room: int) -> State:
    sites = problem.sites
    bills = np.zeros(len(sites), SITE)
    bills["owed"], bills["first_payer"], bills["rank"] = sites.fixed, -1, -1
    bills["paid_at"] = np.where(sites.fixed == 0, 0.0, np.inf)
    site_at = np.full(sites.root, -1)
    site_at[sites.node] = np.arange(len(sites))
    return State(
        sites.graph,
        sites.prices(1.0)[: sites.first_gate].copy(),
        sites.first_stub,
        np.array(problem.resource_weights, dtype=float),
        site_at,
        bills,
        np.empty(room, VISIT),
        np.full(2 * room + 1, -1),
        np.empty(2 * room, MOAT),
        np.empty((2 * room, 2), np.int64),
        np.empty((room, 2), np.int64),
        np.zeros(1, USED),
    )
