"""Public river files, against the figures that other programs give for them."""

import re

import pytest

import stochnet as sn
from support.reference import data_file, expected
from support.rivers import WASHINGTON, read_reference

NOTHING = {"actions": {}}
PAD = {"id": "PAD_ID", "downstream": "DS_ID", "passability": "BarStatus"}
STATUS = "Total=0,Partial=0.5,Temporal=0.5,Temporal & Partial=0.5,Temporal & Total=0"


def read(name, **flags):
    return sn.read(data_file(f"river/{name}"), **flags)


@pytest.mark.parametrize("run", range(6))
@pytest.mark.parametrize(("example", "weights"), [(1, None), (4, "3,1")])
def test_optipass_examples(example, weights, run):
    output = data_file(f"river/optipass/Example_{example}/example_{run}.txt").read_text()
    figures = dict(re.findall(r"^(?:WT_)?(\w+):\t([\d.]+)", output, re.M))
    name = f"optipass/Example_{example}/Example{example}.txt"
    problem = read(name, weights=weights, budget=figures["BUDGET"])
    result = sn.solve(problem, "mip")
    assert result.value == pytest.approx(float(figures["PTNL_HABITAT"]), abs=1e-4)
    assert result.details["gain"] == pytest.approx(float(figures["NETGAIN"]), abs=1e-4)
    assert set(result.plan.actions) == set(re.findall(r"^(\w)\t1$", output, re.M))
    for target in ("1", "2") if weights else ():
        habitat = float(figures[f"TARGET{target}"])
        assert result.details[f"habitat:T{target}"] == pytest.approx(habitat, abs=1e-4)


def test_california_as_optipass_input():
    problem = read("california/fishpass_project_5_input.csv")
    assert problem.evaluate(NOTHING) == pytest.approx(773.4125, abs=5e-5)


def test_california_as_a_legacy_workbook():
    problem = read(
        "california/FISHPass_Input_20180410.xls",
        column=PAD | {"habitat": "Miles_Upst"},
        passability_class=STATUS.replace("& Total=0", "& Total=0.5"),
        costs=data_file("river/california/barrier_cost_711.csv"),
    )
    assert problem.evaluate(NOTHING) == pytest.approx(773.4125, abs=5e-5)
    assert problem.barriers[problem.barrier_index("700004")].actions[0].cost == 780_000


def test_the_two_faults_of_californias_raw_table():
    flags = {"column": PAD | {"habitat": "Miles_Upstream"}, "passability_class": STATUS}
    with pytest.raises(sn.InputError, match=r"(?s)2 things.*habitat is blank.*own down.*'707169'"):
        read("california/pad_4135.csv", **flags)


def test_fipex():
    figures = read("fipex/FIPEX_connectivity.csv").describe(NOTHING)
    published = data_file("river/fipex/DCIa.csv").read_text().split()[1].split(",")
    assert [figures["DCIp"], figures["DCId"]] == pytest.approx(list(map(float, published)))


@pytest.mark.parametrize(
    ("habitat", "indices"), [("length", [93.72, 90.63]), ("weighted_length", [95.60, 90.54])]
)
def test_dci(habitat, indices):
    column = {"id": "segment", "downstream": "downstream_segment", "habitat": habitat}
    problem = read("dci/testnet_segments_dci_convention.csv", column=column, unknown_passability=1)
    figures = problem.describe(NOTHING)
    assert [figures["DCIp"], figures["DCId"]] == pytest.approx(indices, abs=0.005)


def test_washington():
    problem = read_reference("river/washington/culverts.csv")
    assert (len(problem.barriers), (problem.river.parent < 0).sum()) == (7592, 1705)
    assert problem.evaluate(NOTHING) == pytest.approx(
        float(expected("river/washington")[0]["optimum"])
    )
    assert all(barrier.location and barrier.actions for barrier in problem.barriers)
    assert not problem.reading_notes
    column = WASHINGTON | {"habitat": "hfull_length"}
    (note,) = read("washington/culverts.csv", column=column, unknown_passability=0.5).reading_notes
    assert "looks cumulative" in note
