"""The exact model of both objectives: chains of probabilities, linearised."""

from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.environ as pyo

from stochnet.models.formulation import pinning
from stochnet.models.methods import formulation
from stochnet.models.river.links import JUNCTION, Chains
from stochnet.models.river.repairs import add_repairs, decode, encode, overspending
from stochnet.models.watchdog import Model
from stochnet.problems.river import BarrierPlan, BarrierRemoval
from stochnet.problems.river.gains import without_useless_repairs

_NEGLIGIBLE = 1e-10
_LEEWAY = 2e-6
"""Without it, presolve substitutes along the chains, and rounding errors cut valid plans off."""


def _size(problem: BarrierRemoval) -> int:
    river, directions = problem.river, 1 if problem.objective == "upstream" else 2
    return len(river.cost) + directions * len(river.species) * (len(river) + len(river.cost))


def _measure(problem: BarrierRemoval, m: Any, plan: BarrierPlan) -> Iterator[tuple[Any, float]]:
    river = problem.river
    scores = river.upstream if problem.objective == "upstream" else river.connectivity
    return zip(m.species_habitat.values(), scores(problem.choice(plan)).tolist(), strict=True)


def _exact_model(problem: BarrierRemoval) -> Any:
    return chain_model(problem, exact=True)


@formulation(
    BarrierRemoval,
    "chain",
    decode=decode,
    encode=encode,
    recheck=overspending,
    tidy=without_useless_repairs,
    size=_size,
    measure=_measure,
    for_users={"build": _exact_model},
)
def chain_model(problem: BarrierRemoval, *, exact: bool = False) -> Any:
    """Each link's product, output = passability × input, split by its barrier's options.

        max  Σ_l weight · worth_l · output_l
        s.t. input_l = constant_l + Σ_(i feeds l) output_i ≥ Σ_o part_(l,o)
             least input_l · taken_o ≤ part_(l,o) ≤ most input_l · taken_o
             output_l = Σ_o passability_(l,o) · part_(l,o)

    with one option o taken at each barrier, within the budget. Products of passabilities soon
    fall below a solver's tolerances, so `output` and `part` are measured from 0, the least that
    they can be, to 1, the most that the budget might buy. If `exact`, the parts add up to the whole
    input, so habitat is true even where nothing pushes it up.
    """
    m = Model(name="barrier-removal")
    taken, chains = add_repairs(m, problem), Chains(problem)
    links = {i: link for i, link in enumerate(chains.links) if link.span > 0}
    m.species = pyo.RangeSet(0, len(problem.river.species) - 1)
    m.links = pyo.Set(initialize=list(links))
    parts = [(i, o) for i, link in links.items() if link.input_span for o in link.passability]
    m.parts = pyo.Set(dimen=2, initialize=parts)
    m.output = pyo.Var(m.links, bounds=(0, 1))
    m.part = pyo.Var(m.parts, bounds=(0, 1))

    def unsplit(i: int, least: float = 0.0) -> Any:
        link = links[i]
        fed = ((links[f].span / link.input_span, m.output[f]) for f in link.feeders if f in links)
        parts = ((span / link.input_span, m.part[i, o]) for o, span in link.part_span.items())
        return _sum((c, x) for c, x in fed if c > least) - _sum(parts)

    @m.Constraint(m.links)
    def split(m: Any, i: int) -> Any:
        """Σ_o part[l, o] ≤ input_l"""
        return unsplit(i) >= 0 if links[i].input_span else pyo.Constraint.Skip

    if exact:

        @m.Constraint([i for i, link in links.items() if link.input_span])
        def nothing_lost(m: Any, i: int) -> Any:
            """Σ_o part[l, o] ≥ input_l"""
            return unsplit(i, _LEEWAY) <= _LEEWAY

        pinning(m.nothing_lost)

    @m.Constraint(m.parts)
    def only_if_taken(m: Any, i: int, o: int) -> Any:
        """part[l, o] ≤ taken_o"""
        return pyo.Constraint.Skip if o == JUNCTION else m.part[i, o] <= taken[o]

    @m.Constraint(m.links)
    def passing(m: Any, i: int) -> Any:
        """output[l] = Σ_o passability_o · (least input · taken_o + part[l, o])"""
        link, terms = links[i], []
        low = min(link.passability.values())
        for o, chance in link.passability.items():
            if chance > low:
                terms.append(((chance - low) * link.least_input / link.span, taken[o]))
            if link.input_span:
                terms.append((chance * link.part_span[o] / link.span, m.part[i, o]))
        return m.output[i] == _sum(terms)

    @m.Expression(m.species)
    def species_habitat(m: Any, k: int) -> Any:
        least = chains.constant[k] + sum(x.worth * x.least for x in chains.links if x.species == k)
        terms = [(x.worth * x.span, m.output[i]) for i, x in links.items() if x.species == k]
        return least + _sum(terms, scale=max([least, *(worth for worth, _ in terms)]))

    weights = problem.weights.tolist()
    m.habitat = pyo.Expression(expr=sum(w * m.species_habitat[k] for k, w in enumerate(weights)))
    m.objective = pyo.Objective(expr=m.habitat, sense=pyo.maximize)
    return m


def _sum(terms: Iterable[tuple[float, Any]], scale: float = 1.0) -> Any:
    """Return Σ coefficient × variable, without the terms that are too small for a solver."""
    return pyo.quicksum(c * x for c, x in terms if c > _NEGLIGIBLE * scale)
