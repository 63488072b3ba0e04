"""``dp``, ``rdp`` and ``adaptive-rdp`` against enumeration, and against the papers' recurrences."""

import functools
import math
import signal
import threading

import pytest

import stochnet as sn
from stochnet import Action, Barrier
from stochnet.algorithms.river.published import tables
from stochnet.core.clock import CLOCK
from support import rivers
from support.reference import data_file

objectives = pytest.mark.parametrize("objective", ["upstream", "connectivity"])


def assert_guarantee(result, optimum, loss):
    assert result.guarantee == pytest.approx(1 / (1 - loss))
    assert (1 - loss) * optimum <= result.value * (1 + 1e-9)
    assert optimum <= result.bound * (1 + 1e-9)
    assert result.bound <= result.guarantee * result.value * (1 + 1e-9)


@objectives
def test_dp_is_exact(objective):
    for seed in range(60):
        problem = rivers.random_problem(seed, objective, 8)
        result = sn.solve(problem, "dp")
        assert (result.status, result.guarantee) == ("optimal", 1)
        assert result.value == pytest.approx(rivers.optimum(problem)), seed


@pytest.mark.parametrize(
    ("objective", "options", "loss"),
    [
        ("upstream", {}, 0.1),
        ("upstream", {"epsilon": 0.9}, 0.9),
        ("upstream", {"epsilon": 0.9, "scaling": "lemma3"}, 0.9),
        ("upstream", {"epsilon": 0.1, "beta": 5}, 0.5),
        ("connectivity", {}, 0.1),
        ("connectivity", {"epsilon": 0.9}, 0.9),
    ],
)
def test_rdp_keeps_its_guarantee_also_where_it_is_not_optimal(objective, options, loss):
    missed = 0
    for problem, optimum in solved_rivers(objective):
        result = sn.solve(problem, "rdp", **options)
        assert_guarantee(result, optimum, loss)
        missed += result.value < optimum * (1 - 1e-9)
    assert missed


@functools.cache
def solved_rivers(objective):
    problems = [rivers.random_problem(seed, objective, 25) for seed in range(60)]
    return [(problem, sn.solve(problem, "dp").value) for problem in problems]


def rounded_upstream(problem, plan, step):
    """Eq. 4 of the upstream paper, for a river with one mouth."""

    def value(b):
        state = next((a for a in b.actions if a.name == plan.get(b.id)), b)
        above = sum(value(c) for c in problem.barriers if c.downstream == b.id)
        z = state.passability[0] * (b.habitat[0] + above)
        return z if b.downstream is None else step(b) * math.floor(z / step(b))

    return value(problem.barriers[0])


def rounded_connectivity(problem, plan, epsilon):
    """Eqs. 5 to 7 of the connectivity paper, for a binary tree. Leaves and the mouth are exact."""

    def seen_from_below(b):
        state = next((a for a in b.actions if a.name == plan.get(b.id)), b)
        children = [seen_from_below(c) for c in problem.barriers if c.downstream == b.id]
        (nu_v, mu_v, z_v), (nu_w, mu_w, z_w), *_ = [*children, (0, 0, 0), (0, 0, 0)]
        h = b.habitat[0]
        nu, mu = nu_v + nu_w + h, mu_v + mu_w + h
        z = z_v + z_w + mu_v * nu_w + mu_w * nu_v + h * nu + h * mu - h * h
        if children and b.downstream is not None:
            steps = [epsilon / 3 * h, epsilon / 3 * h, epsilon / 3 * h * h]
            nu, mu, z = (k * math.floor(x / k) for x, k in zip((nu, mu, z), steps, strict=True))
        return state.passability[0] * nu, state.passability_down[0] * mu, z

    return seen_from_below(problem.barriers[0])[2]


def binary_river(seed, objective):
    """Eight barriers in heap order, with positive habitats."""
    drawn = rivers.generated(7, 0, objective, seed=seed, asymmetric=True).barriers
    barriers = [
        b._replace(id=v, downstream=(v - 1) // 2 if v else None, passability=0.1 + 0.0917 * v)
        for v, b in enumerate(drawn)
    ]
    return sn.BarrierRemoval(barriers, 35, objective)


@pytest.mark.parametrize("seed", range(4))
def test_rdp_maximises_the_rounded_value_of_eq_4(seed):
    problem = binary_river(seed, "upstream")
    habitat = [b.habitat[0] for b in problem.barriers]
    children = [sum(c.downstream == b.id for c in problem.barriers) for b in problem.barriers]

    def lemma4(b):
        return 0.37 * habitat[b.downstream] / children[b.downstream]

    for options, step in [
        ({"epsilon": 0.37}, lemma4),
        ({"epsilon": 0.37, "scaling": "lemma3"}, lambda b: 0.37 * min(habitat) / 2),
        ({"beta": 37}, lambda b: 10 * lemma4(b)),
        ({"alpha": 451.7}, lambda b: 451.7),
    ]:
        result = sn.solve(problem, "rdp", **options)
        best = max(rounded_upstream(problem, plan, step) for plan in rivers.plans(problem))
        assert rounded_upstream(problem, result.plan.actions, step) == pytest.approx(best)
        assert result.bound == (pytest.approx(best / 0.63) if "epsilon" in options else None)


@pytest.mark.parametrize("seed", range(4))
def test_rdp_maximises_the_rounded_value_of_eq_6(seed):
    problem = binary_river(seed, "connectivity")
    result = sn.solve(problem, "rdp", epsilon=0.37)
    best = max(rounded_connectivity(problem, plan, 0.37) for plan in rivers.plans(problem))
    assert rounded_connectivity(problem, result.plan.actions, 0.37) == pytest.approx(best)
    assert result.bound == pytest.approx(best / 0.63)


def test_the_mouth_is_not_rounded():
    """Its step by Lemma 3 would be 0.25, and both plans would round to 0."""
    problem = sn.BarrierRemoval([Barrier("dam", None, 1, 0.01, [Action("ladder", 1, 0.2)])], 1)
    assert sn.solve(problem, "rdp", epsilon=0.5, scaling="lemma3").value == 0.2


@objectives
def test_many_rivers_are_rounded_at_the_sea(objective):
    """A subset sum: all 2⁶⁰ plans differ in cost, and each is the best for its cost."""
    barriers = []
    for v in range(60):
        size = 1 + math.sqrt(v + 0.123) % 1
        barriers += [
            Barrier(f"mouth {v}", None, 1, 1),
            Barrier(v, f"mouth {v}", size, 0, [Action("remove", size)]),
        ]
    problem = sn.BarrierRemoval(barriers, 30, objective)
    unrepaired = problem.evaluate({"actions": {}})
    at_most = unrepaired + (30 if objective == "upstream" else 60)
    assert_guarantee(sn.solve(problem, "rdp"), at_most, 0.1)
    if objective == "connectivity":
        assert sn.solve(problem, "adaptive-rdp").value > 0.99 * at_most
    with pytest.raises(sn.TooLargeError, match="auto"):
        sn.solve(problem, "dp")


@pytest.mark.parametrize("options", [{"alpha": 2000}, {"beta": 40}])
def test_relaxed_steps_claim_nothing(options):
    problem = rivers.generated(60, 150, "upstream")
    result = sn.solve(problem, "rdp", **options)
    assert (result.status, result.bound, result.guarantee) == ("feasible", None, None)
    assert "no guarantee" in result.notes[0]
    assert result.value < sn.solve(problem, "dp").value


@pytest.mark.parametrize("asymmetric", [False, True])
def test_adaptive_rdp_improves_with_its_levels_and_claims_nothing(asymmetric):
    problem = rivers.generated(80, 200, "connectivity", asymmetric=asymmetric)
    optimum = sn.solve(problem, "dp").value
    coarse, default, fine = (
        sn.solve(problem, "adaptive-rdp", levels=levels) for levels in ("2,2,6", None, [10**6] * 3)
    )
    assert coarse.value < 0.99 * optimum < default.value
    assert fine.value == pytest.approx(optimum)
    assert (fine.status, fine.bound, fine.guarantee) == ("feasible", None, None)


def test_adaptive_rdp_on_awkward_rivers():
    for seed in range(40):
        problem = rivers.random_problem(seed, "connectivity", 8)
        result = sn.solve(problem, "adaptive-rdp", levels=[10**9] * 3)
        assert result.value == pytest.approx(rivers.optimum(problem)), seed


@objectives
def test_a_river_deeper_than_the_recursion_limit(objective):
    barriers = [Barrier(v, v - 1 if v else None, 1, 1) for v in range(1500)]
    barriers[700] = Barrier(700, 699, 1, 0, [Action("remove", 1)])
    assert sn.solve(sn.BarrierRemoval(barriers, 1, objective), "dp").plan.actions == {700: "remove"}


def test_known_optima():
    path = data_file("river/synthetic/watershed-609.csv")
    problem = sn.read(path, budget=1000)
    assert sn.solve(problem, "dp").value == pytest.approx(320014.81552)
    assert_guarantee(sn.solve(problem, "rdp"), 320014.81552, 0.1)
    adaptive = sn.solve(problem, "adaptive-rdp", objective="connectivity")
    assert 0.95 < adaptive.value / 109765081710 <= 1


def test_one_species_of_several_may_be_weighted():
    barriers = rivers.random_river(3, species=2)
    problem = sn.BarrierRemoval(barriers, 10, weights=[0, 2])
    result = sn.solve(problem, "dp")
    assert (result.status, result.value) == ("optimal", pytest.approx(rivers.optimum(problem)))
    with pytest.raises(sn.UnsuitedError, match="auto takes several"):
        sn.solve(problem, "dp", weights=[1, 2])


@pytest.mark.parametrize(
    ("method", "objective", "options", "message"),
    [
        ("rdp", "upstream", {"epsilon": 1}, "between 0 and 1"),
        ("rdp", "upstream", {"epsilon": "small"}, "epsilon"),
        ("rdp", "upstream", {"alpha": 0}, "positive"),
        ("rdp", "upstream", {"alpha": 1, "beta": 2}, "leave out"),
        ("rdp", "upstream", {"scaling": "lemma5"}, "lemma3"),
        ("rdp", "connectivity", {"alpha": 1}, "adaptive-rdp"),
        ("adaptive-rdp", "upstream", {}, "use rdp"),
        ("adaptive-rdp", "connectivity", {"levels": "50,50"}, "three numbers"),
        ("adaptive-rdp", "connectivity", {"levels": [50, 0, 1]}, "at least 1"),
    ],
)
def test_refusals(method, objective, options, message):
    with pytest.raises(sn.InputError, match=message):
        sn.solve(rivers.random_problem(0, objective), method, **options)


def test_too_many_tuples_are_refused():
    with pytest.raises(sn.TooLargeError, match="auto"):
        sn.solve(rivers.generated(1500, 3000, "connectivity", asymmetric=True), "dp")


@pytest.fixture
def one_long_join(monkeypatch):
    """Two rivers with 2¹⁷ plans each, none of which dominates another."""
    monkeypatch.setattr(tables, "MOST_PAIRS", math.inf)
    barriers = [Barrier(river, None, 0, 1) for river in "ab"]
    for river in "ab":
        barriers += [
            Barrier(f"{river}{v}", river, 2**v, 0, [Action("remove", 2**v)]) for v in range(17)
        ]
    sn.solve(sn.BarrierRemoval(barriers, 1), "dp")  # compiles
    return sn.BarrierRemoval(barriers, 2**18)


def when_the_long_join_begins(monkeypatch, event):
    """Call `event` just before that join. Returns the list of the results' sizes."""
    merge, sizes = tables._merge, []

    def watched(left, right, *rest):
        if len(right) < 2**17:
            return merge(left, right, *rest)
        event()
        sizes.append(len(kept := merge(left, right, *rest)))
        return kept

    monkeypatch.setattr(tables, "_merge", watched)
    return sizes


def test_the_time_limit_holds_inside_a_join(one_long_join, monkeypatch):
    now = CLOCK.now
    sizes = when_the_long_join_begins(
        monkeypatch, lambda: monkeypatch.setattr(CLOCK, "now", lambda: now() + 1000)
    )
    result = sn.solve(one_long_join, "dp", time_limit=1000)
    assert (result.status, result.bound) == ("unknown", None)
    assert sizes[0] < 2**18 - 1


def test_ctrl_c_is_heard_inside_a_join(one_long_join, monkeypatch):
    ctrl_c = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    sizes = when_the_long_join_begins(monkeypatch, ctrl_c.start)
    assert sn.solve(one_long_join, "dp").interrupted
    assert all(size < 2**18 - 1 for size in sizes)
