"""What a benchmark file holds beyond the problem that is read: used, refused or noted."""

import pytest

import stochnet as sn
from stochnet.core.registry import methods
from stochnet.core.run import Run
from stochnet.saved_plans import evaluate_file
from support.samples import PCSTP, SSTP, STP, TSPLIB

CAPACITIES = "2 2\n5 1.\n5 1.\n4\n4. 20.\n4\n4. 20.\n"


def with_section(text, name, body):
    return text.replace("EOF", f"SECTION {name}\n{body}\nEND\nEOF")


def presolved(text=STP, fixed=100):
    return with_section(text, "Presolve", f"Fixed {fixed}\nLower 3\nOrgNodes 9\nEA 1 2 4 1")


@pytest.mark.parametrize("text", [STP, PCSTP])
def test_every_method_adds_the_fixed_cost(save, text):
    plain, problem = sn.read(save(text, "a.stp")), sn.read(save(presolved(text), "b.stp"))
    assert problem != plain and not problem.reading_notes
    for method in methods(type(problem)):
        bare, result = sn.solve(plain, method), sn.solve(problem, method)
        assert (result.status, result.guarantee) == (bare.status, bare.guarantee), method
        for figure in ("value", "bound"):
            wanted = None if (x := getattr(bare, figure)) is None else pytest.approx(x + 100)
            assert getattr(result, figure) == wanted, method


def test_the_fixed_cost_is_stored_and_a_recast_says_that_it_is_left_out(save, tmp_path):
    problem = sn.read(path := save(presolved(), "a.stp"))
    sn.write(problem, tmp_path / "a.json")
    assert sn.solve(sn.read(tmp_path / "a.json")).value == 105.5
    recast = sn.read(path, kind="maybecast", probability=0.5)
    assert "the offset of 100 is left out" in recast.reading_notes[0]


@pytest.mark.parametrize("kind", ["steiner", "prize-collecting-steiner"])
def test_a_large_offset_does_not_end_the_search_early(kind):
    plain = sn.generate(kind, seed=2)
    problem = type(plain).from_json(plain.to_json() | {"offset": 1e12})
    assert plain.evaluate(sn.solve(problem).plan) == pytest.approx(sn.solve(plain).value)


def test_a_plan_with_an_offset_is_seen_at_once_and_survives_ctrl_c(save, monkeypatch):
    problem, seen, offer = sn.read(save(presolved())), [], Run.offer

    def interrupted(run, plan):
        value = offer(run, plan)
        if run.problem is problem:
            seen.append(value)
            raise KeyboardInterrupt
        return value

    monkeypatch.setattr(Run, "offer", interrupted)
    result = sn.solve(problem)
    assert (seen, result.value, result.interrupted) == ([105.5], 105.5, True)


@pytest.mark.parametrize("name", ["Solution", "Drawing", "Tree Decomposition"])
def test_harmless_sections(save, name):
    problem = sn.read(save(with_section(STP, name, "Value 5\nS 1\nE 1 2"), "a.stp"))
    assert problem == sn.read(save(STP)) and not problem.reading_notes


MWCS = STP.replace(" 4\n", "\n").replace(" 1.5", "").replace("T 1\nT 3", "T 1 3.5\nT 3 -1")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MWCS, "line 13: .* maximum-weight connected subgraph"),
        (
            MWCS.replace('Name "tiny"', 'Problem "Maximum Node Weight Connected Subgraph"'),
            "line 3: .* maximum-weight connected subgraph",
        ),
        (STP.replace("T 3", "T 3\nGroups 2"), "line 15: the keyword 'Groups' .* group Steiner"),
        (STP.replace("T 3", "T 3\nTG 1 2"), "group Steiner"),
        (STP.replace("T 3", "T 3\nBudget 4"), "with a budget"),
        (STP.replace("T 3", "T 3\nTR 2 5"), "compulsory terminals"),
        (STP.replace("E 1 2 4", "AA 1 2 4 5"), "directed arcs"),
        (STP.replace("Edges 2", "Edges 2\nHopLimit 1"), "a hop limit"),
        (STP.replace('Name "tiny"', "MaxDegree 1"), "degree limits"),
        (with_section(STP, "HopConstraint", "Limit 1"), "a hop limit"),
        (with_section(STP, "MaximumDegrees", "MD 1"), "degree limits"),
        (with_section(STP, "NodeWeights", "NW 1"), "costs on its nodes"),
        (with_section(STP, "Colours", "K 1"), "the section 'Colours' is not supported"),
        (STP + "SECTION Presolve\nFixed 3\nEND\n", "a section follows EOF"),
        (STP.replace("Edges 2", "Edges 2\nFixed 3"), "Fixed line stands outside its section"),
        (presolved(fixed=-1), "the fixed cost must not be negative"),
        (presolved(SSTP), "a fixed cost is not supported in a file with scenarios"),
        (with_section(SSTP, "Terminals", "Terminals 1\nT 2"), "belongs in an ST line"),
    ],
    ids=lambda value: value[-30:],
)
def test_another_steiner_problem_is_refused_by_name(save, text, message):
    with pytest.raises(sn.InputError, match=message):
        sn.read(save(text))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (STP.replace("T 3", "T 3\nAvoid 2"), "unknown keyword 'Avoid' are left out, from line 15"),
        (with_section(STP, "Presolve", "Shift 2"), "unknown keyword 'Shift'"),
        (STP.replace('Name "tiny"', 'Problem "Group Steiner Tree"'), "calls this a group Steiner"),
        (TSPLIB.replace("TYPE : OP", "TYPE : CVRP\nCAPACITY : 5"), "'TYPE CVRP', 'CAPACITY'"),
        (TSPLIB.replace("EOF", "TIME_WINDOW_SECTION\n1 0 9\nEOF"), "'TIME_WINDOW_SECTION'"),
        (TSPLIB.replace("EOF", "EDGE_WEIGHT_SECTION\n1 2 3\nEOF"), "'EDGE_WEIGHT_SECTION'"),
        (TSPLIB.replace("DIMENSION", "VEHICLES 2\nDIMENSION"), "'VEHICLES'"),
    ],
    ids=lambda value: value[-30:],
)
def test_what_is_left_out_is_noted(save, text, note):
    (found,) = sn.read(save(text)).reading_notes
    assert note in found


def test_a_plan_is_checked_against_the_dropped_capacities(save):
    problem = sn.read(save(CAPACITIES))
    result = sn.solve(problem)
    assert (result.status, result.value) == ("optimal", 9)
    dropped, broken = result.notes
    assert "capacities are dropped" in dropped
    assert "breaks" in broken and "facility 1, which serves 8 with a capacity of 5" in broken
    apart = save('{"open": [1, 2], "assignment": [[1, 1], [2, 2]]}', "plan.json")
    assert "keeps within the capacities" in evaluate_file(apart, problem).notes[-1]


@pytest.mark.parametrize(
    "flags",
    [{"kind": "gathering", "lower_bound": 1}, {"kind": "penalty-facility-location", "penalty": 99}],
)
def test_related_kinds_check_the_capacities_too(save, flags):
    notes = sn.solve(sn.read(save(CAPACITIES), **flags)).notes
    assert any("serves 8 with a capacity of 5" in note for note in notes)


@pytest.mark.parametrize("capacity", ["8", "0", "capacity"])
def test_capacities_that_limit_nothing_need_no_note(save, capacity):
    assert not sn.solve(sn.read(save(CAPACITIES.replace("5 1.", f"{capacity} 1.")))).notes
