import random

import numpy as np
import pytest

import stochnet as sn
from stochnet.algorithms.river import envelope, program
from stochnet.algorithms.river.program import Program
from stochnet.algorithms.river.steps import X
from stochnet.core.run import Run
from stochnet.instances.river.generator import watershed
from stochnet.models import formulation
from support import reference
from support.rivers import optimum, random_river, read_reference

OBJECTIVES = ["upstream", "connectivity"]


def awkward_problem(seed, objective, n=8):
    rng = random.Random(seed)
    species = rng.choice([1, 1, 2, 3])
    barriers = random_river(
        seed, n, species=species, asymmetric=rng.random() < 0.5, integer_costs=rng.random() < 0.5
    )
    repairable = [barrier.id for barrier in barriers if barrier.actions]
    by_count = rng.random() < 0.2
    return sn.BarrierRemoval(
        barriers,
        rng.randint(0, n // 2) if by_count else rng.randint(0, 3 * n),
        objective,
        weights=[rng.choice([0, 1, 1, 2.5]) for _ in range(species)],
        budget_unit="barriers" if by_count else "money",
        force=repairable[:1] if rng.random() < 0.3 else [],
        exclude=repairable[1:2] if rng.random() < 0.3 else [],
    )


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_auto_proves_what_enumeration_finds(objective):
    for seed in range(120):
        problem = awkward_problem(seed, objective)
        result, best = sn.solve(problem), optimum(problem)
        if best is None:
            assert result.status == "infeasible"
            continue
        assert (result.status, result.notes) == ("optimal", []), seed
        assert result.value == pytest.approx(best, rel=1e-6), seed
        assert result.bound >= best * (1 - 1e-12), seed


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(6))
def test_auto_agrees_with_the_mip_beyond_enumeration(objective, seed):
    barriers = random_river(seed, 32, asymmetric=seed % 2, integer_costs=seed < 2)
    problem = sn.BarrierRemoval(barriers, 20, objective)
    assert sn.solve(problem).value == pytest.approx(sn.solve(problem, "mip").value, rel=2e-6)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("asymmetric", [False, True])
def test_a_coarse_pass_loses_no_more_than_its_error(objective, asymmetric):
    losses = []
    for seed in range(12):
        barriers = watershed(np.random.default_rng(seed), 60, asymmetric=asymmetric)
        problem = sn.BarrierRemoval(barriers, 120, objective)
        best, passes = sn.solve(problem).value, Program(problem, Run(problem))
        for error in (0.9 * best, 0.2 * best):
            relaxed = passes.relax(best / 300, error)
            found = passes.within_budget(relaxed, error, target=best)
            assert relaxed.bound >= best
            assert found.value == pytest.approx(problem.evaluate(problem.plan(found.choice)))
            losses.append((best - found.value) / error)
    assert 0.001 < max(losses) <= 1


@pytest.mark.parametrize("d", [1, 2, 3])
def test_the_envelope_knows_every_plane_that_tops_it(d):
    rng = np.random.default_rng(d)
    points, faces = envelope.new_envelope(d)
    count = envelope.reset(points, faces, np.array([[0.0] * d, [2.0] * d]))
    samples = np.vstack([rng.uniform(0, 2, (500, d)), rng.integers(0, 3, (100, d))])
    highest = np.full(len(samples), -np.inf)
    for number in range(60):  # whole numbers make many planes meet in one point
        row = np.concatenate([np.zeros(X), rng.integers(0, 5, d)])
        z = float(rng.integers(0, 3) - row @ row // 4)
        heights = z + samples @ row[X:]
        if envelope.rises_above(points, count, z - 1e-9, row):
            count = envelope.insert(points, faces, count, z, row, number)
        else:
            assert (heights <= highest + 1e-8).all()
        highest = np.maximum(highest, heights)
    assert points[d, :count].max() == pytest.approx(highest.max())


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(("money", "length"), [(1e-6, 1e6), (1e6, 1e-6)])
def test_units_do_not_matter(objective, money, length):
    barriers = watershed(np.random.default_rng(1), 80, asymmetric=True)
    scaled = [
        b._replace(
            habitat=b.habitat * length, actions=[a._replace(cost=a.cost * money) for a in b.actions]
        )
        for b in barriers
    ]
    plain = sn.solve(sn.BarrierRemoval(barriers, 150, objective))
    other = sn.solve(sn.BarrierRemoval(scaled, 150 * money, objective))
    assert other.status == "optimal"
    factor = length if objective == "upstream" else length**2
    assert other.value == pytest.approx(plain.value * factor, rel=1e-6)


def test_an_optimum_far_below_the_total_habitat_is_proved():
    chain = [
        sn.Barrier(v, v - 1 if v else None, 1e9 * (v == 29), 0.01, [sn.Action("fix", 1)])
        for v in range(30)
    ]
    result = sn.solve(sn.BarrierRemoval(chain, 10))
    assert result.status == "optimal"
    assert result.value == pytest.approx(1e9 * 0.01**20, rel=1e-6, abs=0)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_many_species_go_on_to_the_mip_and_say_so(objective):
    problem = sn.BarrierRemoval(random_river(3, 8, species=10), 12, objective)
    result = sn.solve(problem)
    assert result.value == pytest.approx(optimum(problem), rel=1e-6)
    assert result.status == "optimal"
    assert "the MIP took over" in result.notes[0]


def test_without_the_mip_groups_of_species_lower_the_bound(monkeypatch):
    monkeypatch.setattr(program, "_MOST_DIMENSIONS", 2)
    monkeypatch.setattr(formulation, "MOST_VARIABLES", 0)
    problem = sn.BarrierRemoval(random_river(3, 12, species=4), 12)
    one_by_one = sum(sn.solve(problem.replace(weights=row)).value for row in np.eye(4))
    result = sn.solve(problem)
    assert result.value <= optimum(problem) <= result.bound * (1 + 1e-9) < one_by_one


def test_auto_stops_at_the_requested_gap():
    barriers = watershed(np.random.default_rng(0), 200, asymmetric=True)
    result = sn.solve(sn.BarrierRemoval(barriers, 300, "connectivity"), gap=0.2)
    assert 1e-6 < result.gap <= 0.2


def test_tables_that_outgrow_their_memory_go_on_to_the_mip(monkeypatch):
    problem = sn.BarrierRemoval(watershed(np.random.default_rng(2), 150), 300)
    best = sn.solve(problem).value
    monkeypatch.setattr(program, "_MOST_BYTES", 1)
    monkeypatch.setattr(program, "_FIRST_ROOM", 0)
    result = sn.solve(problem)
    assert result.value == pytest.approx(best, rel=2e-6)
    assert "too many states" in result.notes[0]


def test_the_time_limit_leaves_a_plan_and_a_bound():
    barriers = watershed(np.random.default_rng(0), 6000, asymmetric=True)
    result = sn.solve(sn.BarrierRemoval(barriers, 4000, "connectivity"), time_limit=0.5)
    assert result.status == "feasible"
    assert result.value < result.bound
    assert "stopped at the time limit" in result.notes[0]


@pytest.mark.parametrize("folder", ["river/synthetic", "river/washington"])
def test_reference_optima(folder):
    for row in reference.expected(folder):
        if "8132" in row["file"] and row["objective"] == "connectivity" and float(row["budget"]):
            continue  # left to the benchmark
        problem = read_reference(f"{folder}/{row['file']}")
        result = sn.solve(problem, budget=float(row["budget"]), objective=row["objective"])
        assert result.status == "optimal"
        assert result.value == pytest.approx(float(row["optimum"]), rel=1e-6), row
