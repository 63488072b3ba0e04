"""What the preplanning searches gain after their first round, where no model can finish them."""

import networkx as nx
import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.engine.sample_average import SampledStages, Sampler
from stochnet.algorithms.preplanning import flow
from stochnet.algorithms.preplanning.bin_packing.listed import ListedStages
from stochnet.algorithms.preplanning.vertex_cover import listed
from stochnet.models import formulation


def values_after(stages, problem, rounds):
    values = []
    for count in rounds:
        search = stages(problem, run := sn.Run(problem))
        search.rounds_without_limit = count
        search.solve()
        values.append(run.value)
    return values


def test_perturbation_improves_a_cover(monkeypatch):
    monkeypatch.setattr(formulation, "MOST_VARIABLES", 0)
    scenarios = [(0.25, list(nx.gnm_random_graph(30, 50, seed=k).edges)) for k in range(4)]
    problem = sn.PreplanVertexCover(dict.fromkeys(range(30), 1), scenarios, 1.5)
    first, later = values_after(listed._Stages, problem, [1, 100])
    assert later < first


def test_a_perturbed_flow_stays_feasible(monkeypatch):
    problem = sn.generate("preplan-flow")
    optimum = sn.solve(problem, "mip").value
    for name in ("MOST_VARIABLES", "_QUICK_MODEL"):
        monkeypatch.setattr(flow, name, 0)
    first, later = values_after(flow._Stages, problem, [1, 3])
    assert optimum * (1 - 1e-9) <= later < first


def test_repacking_saves_bins(monkeypatch):
    monkeypatch.setattr(formulation, "MOST_VARIABLES", 0)
    sizes = np.random.default_rng(0).integers(200, 501, 150).tolist()
    problem = sn.PreplanBinPacking(None, 2, capacity=1000, scenarios=[(1, sizes)])
    first, later = values_after(ListedStages, problem, [1, 10])
    assert sum(sizes) / 1000 <= later < first


@pytest.mark.parametrize(("rival", "sizes"), [((0,), [4]), ((1,), [4, 8])])
def test_samples_double_until_they_keep_the_plan(rival, sizes):
    """Every sample says to buy the star's centre."""
    problem, drawn = sn.PreplanVertexCover.independent(nx.star_graph(6), 0.5, 4), set()
    centre = problem.as_plan({"first_stage": (0,)})

    def draw(problem, rng, count):
        drawn.add(count)
        return problem

    class Search(SampledStages):
        rounds_without_limit = 9

        def improve(self):
            sampler = Sampler(draw, lambda *_: centre, lambda *_: centre)
            self.challenge(self.run.plan or problem.as_plan({"first_stage": rival}), sampler, 4)

    Search(problem, run := sn.Run(problem)).solve()
    assert (sorted(drawn), run.plan) == (sizes, centre)
