"""Plans that break a limit are handed over, and never ranked."""

import json
import math

import pytest

import stochnet as sn
from stochnet.cli import run as run_command
from stochnet.core.limits import Assessment, Overrun


@pytest.fixture
def problem(own_registry):
    class Spending(sn.Problem):
        """A plan is the amounts spent in two stages. Each unit, up to a budget, saves 1 of 20."""

        kind = "spending"

        def assess(self, plan):
            stages = [("stage 1", 4, plan["amounts"][0]), ("stage 2", 0, plan["amounts"][1])]
            overruns = tuple(Overrun(*stage) for stage in stages if stage[2] > stage[1])
            return Assessment(20 - sum(plan["amounts"]), overruns)

        def evaluate(self, plan):
            cost, overruns = self.assess(plan)
            if overruns:
                raise sn.PlanError(str(overruns[0]))
            return cost

        @classmethod
        def from_json(cls, data):
            return cls()

    @sn.method(Spending, "loose")
    def loose(problem, run, amounts=(6, 0), overrun=2, bound=-math.inf):
        run.prove(bound)
        run.offer_bicriterion({"amounts": amounts}, guarantee=3, overrun_guarantee=overrun)

    @sn.method(Spending, "exact")
    def exact(problem, run):
        run.prove(16)
        return {"amounts": (4, 0)}

    return Spending()


@pytest.mark.parametrize(("bound", "status"), [(None, "unknown"), (16, "bound")])
def test_a_plan_over_the_limit_is_not_the_results_plan(problem, bound, status):
    result = sn.solve(problem, "loose", bound=bound)
    assert (result.status, result.bound) == (status, bound)
    assert result.plan is result.value is result.gap is result.guarantee is None
    found = result.bicriterion
    assert (found.cost, found.overrun, found.guarantee, found.overrun_guarantee) == (14, 1.5, 3, 2)
    assert "stage 1 is 6, above its limit of 4" in str(result)


def test_a_plan_within_the_limits_is_an_ordinary_one(problem):
    result = sn.solve(problem, "loose", amounts=(3, 0))
    assert (result.status, result.value, result.guarantee) == ("feasible", 17, 3)
    assert result.bicriterion is None
    assert "bicriterion" not in result.to_json()


def test_the_stated_factor_is_checked(problem):
    with pytest.raises(sn.PlanError, match=r"stage 1 is 9, .* more than the stated factor of 2"):
        sn.solve(problem, "loose", amounts=(9, 0))


def test_every_overrun_is_listed_with_the_worst_first(problem):
    found = sn.solve(problem, "loose", amounts=(6, 1), overrun=math.inf).bicriterion
    assert [(one.name, one.factor) for one in found.overruns] == [
        ("stage 2", math.inf),
        ("stage 1", 1.5),
    ]
    assert json.loads(json.dumps(found.to_json(), allow_nan=False))["overrun"] is None


def test_a_comparison_does_not_rank_it(problem):
    table = sn.compare(problem)
    assert (table.optimum, table["exact"].bound, table.ratio(table["loose"])) == (16, 16, None)
    assert "loose: not feasible: a plan of cost 14" in str(table)


def test_the_command_line_prints_and_writes_it(problem, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.json").write_text('{"version": 1, "kind": "spending"}')
    assert run_command(["solve", "in.json", "--method", "loose", "--json", "-o", "out.json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["plan"], printed["bicriterion"]["cost"]) == (None, 14)
    assert sn.read_plan("out.json", problem) == {"amounts": (6, 0)}
    assert run_command(["evaluate", "in.json", "out.json"]) == 2
    assert "above its limit of 4" in capsys.readouterr().err
