"""The sample average model: the habitat that is connected in a few random states of the river."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from stochnet.core.arrays import Floats
from stochnet.core.errors import TooLargeError
from stochnet.models.formulation import Formulation
from stochnet.models.river.repairs import add_repairs, decode, encode, overspending
from stochnet.models.watchdog import Model
from stochnet.problems.river import BarrierRemoval
from stochnet.problems.river.gains import without_useless_repairs
from stochnet.problems.river.spending import usable_options

MOST_JOURNEYS = 250_000
"""Over all samples. With more, a solver finds hardly any plan in minutes."""

_Gate = tuple[int, ...]
"""The options that open a barrier in one sample and direction; none, if it needs no opening."""


@dataclass
class _Route:
    """All journeys, in any sample, that need the same gates: those of route `before`, and one."""

    before: int
    gate: _Gate
    reward: float = 0.0


def sampled_model(problem: BarrierRemoval, samples: int, seed: int) -> Any:
    """The habitat that is connected in the samples, on average.

        max  Σ_r reward_r · passable[r] / samples
        s.t. passable[r] ≤ passable[r without its last gate]
             passable[r] ≤ Σ taken_o, over the options o that open that gate

    A sample draws one uniform number per barrier, which is open under the options whose
    passability exceeds it. A journey from s to t earns h_s · h_t, or h_t from the sea. Journeys
    through the same gates share a route r; route 0 has no gate.
    """
    journeys = islice(_all_journeys(problem, samples, seed), MOST_JOURNEYS + 1)
    if samples > MOST_JOURNEYS or sum(1 for _ in journeys) > MOST_JOURNEYS:
        raise TooLargeError(
            f"the samples would hold more than {MOST_JOURNEYS:,} journeys between habitats; "
            "take fewer samples, or use the method auto"
        )
    routes = _routes(_all_journeys(problem, samples, seed))

    m = Model(name="barrier-removal-sampled")
    taken = add_repairs(m, problem)
    m.routes = pyo.Set(initialize=range(1, len(routes)))
    m.passable = pyo.Var(m.routes, bounds=(0, 1))

    @m.Constraint(m.routes)
    def step_by_step(m: Any, r: int) -> Any:
        """passable[r] ≤ passable[r without its last gate]"""
        before = routes[r].before
        return m.passable[r] <= m.passable[before] if before else pyo.Constraint.Skip

    @m.Constraint(m.routes)
    def only_if_open(m: Any, r: int) -> Any:
        """passable[r] ≤ Σ taken_o"""
        return m.passable[r] <= sum(taken[option] for option in routes[r].gate)

    earned = pyo.quicksum(routes[r].reward / samples * m.passable[r] for r in m.routes)
    m.habitat = pyo.Expression(expr=routes[0].reward / samples + earned)
    m.objective = pyo.Objective(expr=m.habitat, sense=pyo.maximize)
    return m


SAMPLED = Formulation(
    "sampled", sampled_model, decode, encode, recheck=overspending, tidy=without_useless_repairs
)
"""Not registered for ``mip``: it needs a seed, and its optimum bounds nothing."""


class _Journey(NamedTuple):
    """It extends the latest journey that has one step fewer."""

    steps: int
    gate: _Gate
    reward: float


def _routes(journeys: Iterable[_Journey]) -> list[_Route]:
    """Group journeys by their set of gates, which is written as the bits of a number."""
    routes, route_of, bit_of = [_Route(0, ())], {0: 0}, dict[_Gate, int]()
    path = [0]
    for steps, gate, reward in journeys:
        del path[steps + 1 :]
        gates = path[-1] | 1 << bit_of.setdefault(gate, len(bit_of)) if gate else path[-1]
        if gates not in route_of:
            route_of[gates] = len(routes)
            routes.append(_Route(route_of[path[-1]], gate))
        routes[route_of[gates]].reward += reward
        path.append(gates)
    return routes


def _all_journeys(problem: BarrierRemoval, samples: int, seed: int) -> Iterator[_Journey]:
    rng = np.random.default_rng(seed)
    for _ in range(samples):
        draws = rng.random(len(problem.river))
        for k in np.flatnonzero(problem.weights).tolist():
            yield from _journeys(problem, k, draws)


def _journeys(problem: BarrierRemoval, k: int, draws: Floats) -> Iterator[_Journey]:
    """Yield, depth first, the journeys that some plan makes possible in one sample."""
    habitat, ways = _regions(problem, k, draws)
    sources = {len(problem.river): 1.0} if problem.objective == "upstream" else habitat
    for source, amount in sources.items():
        if not (worth := amount * float(problem.weights[k])):
            continue
        stack: list[tuple[int, int, int, _Gate]] = [(source, source, 0, ())]
        while stack:
            target, before, steps, gate = stack.pop()
            yield _Journey(steps, gate, worth * habitat[target])
            stack += [(to, target, steps + 1, way) for to, way in ways[target] if to != before]


def _regions(
    problem: BarrierRemoval, k: int, draws: Floats
) -> tuple[dict[int, float], dict[int, list[tuple[int, _Gate]]]]:
    """Return each region's habitat and its ways out.

    A region is the habitats that are joined whatever is done, and is named by its lowest barrier.
    """
    river, usable = problem.river, usable_options(problem).tolist()
    sea, from_sea = len(river), problem.objective == "upstream"
    ups, downs = ((p[k] > draws[river.barrier_of]).tolist() for p in (river.up, river.down))
    region, habitat = [sea] * (sea + 1), {sea: 0.0}
    ways: dict[int, list[tuple[int, _Gate]]] = {sea: []}
    for v in river.order.tolist():
        below, options = region[river.parent[v]], [o for o in river.options(v) if usable[o]]
        up = [o for o in options if ups[o] and (from_sea or below != sea)]
        down = [o for o in options if downs[o] and not from_sea and below != sea]
        if up == options and (from_sea or down == options):
            region[v] = below
        else:
            region[v], habitat[v], ways[v] = v, 0.0, []
            for start, end, opening in ((below, v, up), (v, below, down)):
                if opening:
                    ways[start].append((end, () if opening == options else tuple(opening)))
        habitat[region[v]] += float(river.habitat[k, v])
    return habitat, ways
