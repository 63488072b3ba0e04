"""What holds for every model that `sn.model` hands out.

STOCHNET_PLANS sets how many plans are tried on each; a few hundred exhaust the smaller cases.
"""

import os
import random

import networkx as nx
import pyomo.environ as pyo
import pytest

import stochnet as sn
from stochnet.core import registry
from stochnet.core.run import Run
from stochnet.models.formulation import all_formulations
from stochnet.models.plan_check import judge, loaded, plan_values
from stochnet.models.solver import Solver
from stochnet.models.user_models import fill_unused, origin_of
from support import prizes, side_conditions, tiny
from support.kinds import Form, all_cases
from support.valid_plans import valid_plans

PLANS = int(os.environ.get("STOCHNET_PLANS", "3"))
CASES = {
    name: lambda seed, case=case: case.make(seed, Form()) for name, case in all_cases().items()
}
CASES |= {
    f"prizes {form}": lambda seed, form=form: prizes.case(seed, form, 5)[0] for form in prizes.FORMS
}
CASES |= {
    "penalty concave": lambda seed: side_conditions.penalty_case("plane", "concave", seed, 3, 5),
    "stops without prizes": lambda seed: sn.Orienteering.from_points(
        [(0, 0), (1, 0), (1, 1), (0, 2), (2, seed)], [0, 0, 3, 0, 1], 6
    ),
    "far and worthless stops": lambda seed: sn.DiscountedTSP.from_points(
        [(0, 0), (1, 0), (1, 0), (0, 2), (40, seed)], [0, 2, 3, 0, 1], 0.5
    ),
    "edges with ways round": lambda seed: sn.BudgetTree(
        tiny.weighted([(0, 1, 1), (1, 2, 1), (0, 2, 5), (2, 3, 1 + seed)]), 1, 7, root=0
    ),
    "nine clients": lambda seed: sn.InformationNetwork(
        nx.cycle_graph(3),
        0,
        {i: 1 + (i + seed) % 2 for i in range(9)},
        sn.ConcaveOfWeight(),
        weight=None,
    ),
}

CHOICES = {"arc", "assign", "assigned", "buy", "first_stage", "flow", "open", "recourse"}
CHOICES |= {"repair", "route", "takes"}
"""The variables that spell a plan out, where `encode` sets them. All else must follow."""


def formulations(problem):
    registry.load_family(type(problem))
    return [one for kind, one in all_formulations() if kind is type(problem)] or [
        one for kind, one in all_formulations() if isinstance(problem, kind)
    ]


def is_one_sided(problem):
    """Whether the model only bounds the cost of recourse from below."""
    is_independent = problem.kind == "preplan-vertex-cover" and not hasattr(
        problem, "scenario_edges"
    )
    return is_independent or problem.kind in ("steiner-predesign", "preplan-bin-packing")


def choices(problem, m, plan):
    values = origin_of(m, problem).formulation.encode(problem, m, plan)
    names = CHOICES - ({"recourse"} if is_one_sided(problem) else set())
    return [(x, value) for x, value in values if x.parent_component().name in names]


def models_and_plans(name):
    for seed in range(2):
        problem = CASES[name](seed)
        plans = valid_plans(problem, PLANS, seed)
        assert len(plans) > 1
        for formulation in formulations(problem):
            if not formulation.restriction:
                m = sn.model(problem, formulation.name)
                yield from ((problem, formulation.name, m, *pair) for pair in plans)


@pytest.mark.parametrize("name", CASES)
def test_any_valid_plan_is_admitted_valued_and_read_back(name):
    for problem, formulation, m, plan, value in models_and_plans(name):
        values = choices(problem, m, plan)
        with loaded(m, values):
            result = sn.solve(problem, model=m)
        assert result.value == pytest.approx(value), plan
        if formulation != "price":
            assert (result.status, result.bound) == ("optimal", pytest.approx(value)), plan
        read_back = [value for _, value in choices(problem, m, result.plan)]
        assert read_back == pytest.approx([value for _, value in values])
        assert judge(m, plan, Run(problem)) == ([], pytest.approx(result.bound))


@pytest.mark.parametrize("name", CASES)
def test_a_plan_leaves_each_component_only_its_true_value(name):
    """If a random combination of the components has one value, then so has each."""
    rng = random.Random(0)
    for problem, _, m, plan, _ in models_and_plans(name):
        m.objective.set_value(sum(m.component_data_objects(pyo.Expression)))
        true = plan_values(m, plan, Run(problem))
        parts = [*m.component_data_objects(pyo.Expression), *(part for part, _ in true)]
        parts += m.in_use.values() if hasattr(m, "in_use") else []
        m.objective.set_value(sum(rng.uniform(1, 2) * part for part in parts))
        extremes = []
        for sense in [pyo.minimize] if is_one_sided(problem) else [pyo.minimize, pyo.maximize]:
            m.objective.sense = sense
            with loaded(m, choices(problem, m, plan)):
                solution = origin_of(m, problem).formulation.solve(problem, Solver(m, Run(problem)))
                fill_unused(m)
                held = [pyo.value(part) for part, _ in true]
            assert held == pytest.approx([value for _, value in true], rel=1e-4, abs=1e-5), plan
            extremes.append(solution.objective)
        assert extremes[0] == pytest.approx(extremes[-1], rel=1e-4), plan


@pytest.mark.parametrize("name", CASES)
def test_an_unchanged_model_has_the_optimum_and_no_weaker_an_lp(name):
    problem = CASES[name](2)
    sign = 1 if problem.sense == "min" else -1
    for formulation in formulations(problem):
        ours, theirs = (
            {"formulation": formulation.name},
            {"model": sn.model(problem, formulation.name)},
        )
        own, handed = (
            sn.solve(problem, "lp", **how).relaxation.objective for how in (ours, theirs)
        )
        if problem.kind != "maybecast":  # its own LP counts on the plan being a tree
            assert sign * handed >= sign * own - 1e-6 * abs(own)
        own, handed = (sn.solve(problem, "mip", **how) for how in (ours, theirs))
        assert (handed.status, handed.bound) == (own.status, pytest.approx(own.bound))
