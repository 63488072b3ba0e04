import pytest

import stochnet as sn
from stochnet.problems.river.budgets import parse_budgets
from support.rivers import naive_value, plans, random_river

NOTHING = {"actions": {}}
DAM = sn.Barrier("dam", None, 4, 0.5, [sn.Action("ladder", 2, 0.75), sn.Action("remove", 5)])
FALLS = sn.Barrier("falls", "dam", 2, 0.5)


@pytest.mark.parametrize("objective", ["upstream", "connectivity"])
@pytest.mark.parametrize("seed", range(20))
def test_values_agree_with_multiplying_along_every_path(seed, objective):
    species = 1 + seed % 3
    barriers = random_river(seed, 9, species=species, asymmetric=seed % 2 == 0)
    problem = sn.BarrierRemoval(barriers, 12, objective, weights=[3, 0.5, 1][:species])
    every = plans(problem)
    for actions in every[:: 1 + len(every) // 15]:
        assert problem.evaluate({"actions": actions}) == pytest.approx(
            naive_value(problem, actions)
        )


@pytest.mark.parametrize("below", [lambda v: v - 1, lambda v: 0], ids=["deep", "wide"])
def test_huge_trees(below):
    n = 5000  # deeper than Python may recurse
    barriers = [sn.Barrier(v, below(v) if v else None, 1, 1) for v in reversed(range(n))]
    problem = sn.BarrierRemoval(barriers)
    assert problem.evaluate(NOTHING) == n
    assert problem.replace(objective="connectivity").evaluate(NOTHING) == n * n


def test_rivers_are_not_joined_through_the_sea():
    problem = sn.BarrierRemoval([("a", None, 3, 1), ("b", None, 1, 0.5)], 0, "connectivity")
    assert problem.evaluate(NOTHING) == 9 + 1
    figures = problem.describe(NOTHING)
    assert (figures["PC"], figures["DCId"]) == (10 / 16, 100 * 3.5 / 4)


@pytest.mark.parametrize("seed", range(4))
def test_json_round_trip(tmp_path, seed):
    barriers = random_river(seed, species=1 + seed % 2, asymmetric=seed > 1)
    barriers += [
        DAM._replace(id=(1, "é"), info={"owner": "007", "year": 1950}, location=(-123.5, 46)),
        DAM._replace(id=7, downstream=(1, "é")),
    ]
    problem = sn.BarrierRemoval(
        barriers, "0:4:2", "connectivity", budget_unit="barriers", force=[7], exclude=[(1, "é")]
    )
    sn.write(problem, tmp_path / "river.json")
    again = sn.read(tmp_path / "river.json")
    assert again == problem
    assert (again.barriers, again.budget, again.force) == (problem.barriers, (0, 2, 4), (7,))


@pytest.mark.parametrize(
    ("settings", "actions", "message"),
    [
        ({"budget": 4}, {"dam": "remove"}, "spends 5"),
        ({"budget": 0, "budget_unit": "barriers"}, {"dam": "remove"}, "spends 1"),
        ({"force": "dam"}, {}, "force or exclude"),
        ({"exclude": "dam,falls"}, {"dam": "ladder"}, "force or exclude"),
        ({}, {"dam": "lift"}, "it has 'ladder', 'remove'"),
        ({}, {"falls": "remove"}, "cannot be repaired"),
        ({}, {"weir": "remove"}, "no barrier 'weir'"),
    ],
)
def test_bad_plans(settings, actions, message):
    with pytest.raises(sn.PlanError, match=message):
        sn.BarrierRemoval([DAM, FALLS], **settings).evaluate({"actions": actions})


@pytest.mark.parametrize(
    ("barriers", "settings", "message"),
    [
        ([], {}, "no barriers"),
        ([DAM, DAM], {}, "used twice"),
        ([FALLS], {}, "not listed"),
        ([DAM._replace(downstream="falls"), FALLS], {}, "loop"),
        ([DAM._replace(passability=(33.0,))], {}, "between 0 and 1"),
        ([DAM._replace(habitat=(-1.0,))], {}, "negative"),
        ([DAM._replace(habitat=(float("nan"),))], {}, "finite"),
        ([DAM, FALLS._replace(habitat=(1.0, 2.0))], {}, "2 values for 1 species"),
        ([DAM], {"weights": "3,1"}, "2 weights"),
        ([DAM], {"weights": {"coho": 1}}, "name 'coho'"),
        ([DAM], {"force": "dam", "exclude": "dam"}, "both"),
        ([DAM, FALLS], {"force": "falls"}, "no repair"),
        ([DAM], {"budget": "1,000"}, "one amount or a list"),
        ([DAM], {"budget": "5:1:1"}, "start ≤ stop"),
        ([DAM], {"budget": -1}, "negative"),
    ],
)
def test_bad_data(barriers, settings, message):
    with pytest.raises(sn.InputError, match=message):
        sn.BarrierRemoval(barriers, **settings)


def test_forced_repairs_must_fit_the_budget():
    sn.BarrierRemoval([DAM], 2, force="dam").check_feasible()
    with pytest.raises(sn.InfeasibleError, match="at least 2"):
        sn.BarrierRemoval([DAM], 1, force="dam").check_feasible()


def test_budgets():
    assert parse_budgets("$5e3") == 5000
    assert parse_budgets("100,200") == (100, 200)
    assert parse_budgets("0:0.3:0.1") == (0, 0.1, 0.2, 0.3)
    assert parse_budgets("0:5:2") == (0, 2, 4, 5)
