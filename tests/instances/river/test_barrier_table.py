"""The barrier table: its columns, its flags, and what is dirty about it."""

import json

import pytest

import stochnet as sn
from stochnet.cli import run

HEADER = "id,downstream,habitat,passability,cost\n"
ACTIONS = "id,downstream,habitat,passability,action,cost,passability_after\n"


@pytest.fixture
def read(save):
    return lambda rows, header=HEADER, **flags: sn.read(save(header + rows), **flags)


def repairs(problem):
    return {b.id: [(a.name, a.cost, *a.passability) for a in b.actions] for b in problem.barriers}


def test_every_column(read):
    header = ACTIONS.strip() + ",passability_down,passability_down_after,Site_Lat,Site_Lon,Owner\n"
    (barrier,) = read("a,,2,0.1,ladder,5,0.6,0.7,0.9,46.5,-123,State\n", header).barriers
    ladder = sn.Action("ladder", 5, (0.6,), (0.9,))
    assert barrier == ("a", None, (2,), (0.1,), (ladder,), (0.7,), {"Owner": "State"}, (-123, 46.5))


def test_the_same_river_in_every_dress(read, save):
    plain = read("7,,1250.5,0.33,1200\n8,7,0,0,0\n")
    european = "Survey\n ID ;Downstream;Habitat (km);PASSABILITY;Cost;\n"
    assert read("7;;1.250,5;0,33;1.200 €;\n;;;;;\n8;7;0;0;0;\n", european) == plain
    assert read('7.0,NA,"1,250.5",33%,"$1,200"\n8.0,7.0,-1e-15,0%,0\n') == plain
    rows = [HEADER.strip().split(","), [7, None, 1250.5, "33%", 1200], [8.0, "7", 0, 0, 0]]
    assert sn.read(save({"About": [["A survey"]], "Data": rows}, "river.xlsx")) == plain


@pytest.mark.parametrize("mouth", ["", "NA", "n/a", "Sink", "0", "0.0", "<Null>"])
def test_mouths(read, mouth):
    assert read(f"b 2,007,1,1,\n007,{mouth},1,1,\n").river.parent.tolist() == [1, -1]


@pytest.mark.parametrize("label", ["0", "Sink", "NA"])
def test_a_word_for_a_mouth_may_be_an_id(read, label):
    assert read(f"{label},,1,1,\nb,{label},1,1,\n").river.parent.tolist() == [-1, 0]


def test_every_fault_is_named_at_once(read):
    rows = [
        *("a,b,1,1,", "b,a,1,1,", "c,c,1,1,", "d,zz,1,1,"),
        *("e,a,1,1,", "e,b,1,1,", "f,,1,1,", "f,,2,1,", "g,,1,0,5", "g,,1,0,6"),
        *("h,,,1,", "i,,1,Unknown,", "j,,1,,", "k,,1,33,", "l,,1,Total,", "m,,-1,150%,TBD"),
        *(",,1,1,", "n,,5%,1,-3", "Total,,99,1,"),
    ]
    with pytest.raises(sn.InputError, match=r"table\.csv: 17 things") as caught:
        read("\n".join(rows))
    lines = str(caught.value).splitlines()
    for parts in [
        ("loop", "'a' (row 2), 'b' (row 3)"),
        ("own downstream", "'c' (row 4)"),
        ("'downstream'", "(row 5)", "'zz'", "--missing-as-mouth"),
        ("braids", "rows 6 (id 'e'), 7"),
        ("'habitat', rows 8 (id 'f'), 9", "conflict"),
        ("rows 10 (id 'g'), 11", "conflict"),
        ("'habitat', row 12", "blank"),
        ("rows 13 (id 'i'), 14", "--unknown-passability"),
        ("row 15", "'33'", "33%", "--passability-in-percent"),
        ("row 16", "'Total'", "--passability-class"),
        ("'habitat', row 17", "negative"),
        ("'passability', row 17", "between 0 and 1"),
        ("'cost', row 17", "'TBD'"),
        ("'id', row 18", "blank"),
        ("'habitat', row 19", "percentage"),
        ("'cost', row 19", "negative"),
        ("row 20", "totals"),
    ]:
        assert any(all(part in line for part in parts) for line in lines), parts


def test_flags_that_mend(read, caplog):
    problem = read(
        "a,zz,1,33,\nb,a,1,unknown,\nc,a,1,Temporal & partial,\nd,a,1,1,\ne,a,1,99,\n",
        missing_as_mouth=True,
        unknown_passability="50%",
        passability_class=["temporal & Partial=0.25,99=0"],
        passability_in_percent=True,
    )
    assert problem.river.up.tolist() == [[0.33, 0.5, 0.25, 0.01, 0]]
    assert problem.barriers[0].downstream is None
    assert "taken as mouths: 'zz'" in caplog.text


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("", {}, "no barriers"),
        ("a,,1,33,,5,1", {"passability_in_percent": True}, "'passability_after'.*nothing"),
        ("a,,1,0,,5,Unknown", {"unknown_passability": 0.5}, "'passability_after', row 2"),
        ("a,,1,0,x,5,1\na,,1,0,x,5,0.5", {}, "conflict"),
        ("a,,1,0", {"unknown_passability": 50}, "from 0 to 1"),
        ("a,,1,0", {"column": "habitat"}, "NAME=HEADER"),
        ("a,,1,0", {"column": "habitats=x"}, "did you mean 'habitat'"),
        ("a,,1,0", {"column": "cost=costs"}, r"finds no column \(did you mean 'cost'"),
        ("a,,1,0", {"column": "habitat=cost,habitat=id"}, "twice"),
        ("a,,1,0", {"sheet": "x"}, "for workbooks"),
        ("a,,1,0", {"region": "x"}, "--column region=HEADER"),
        ("a,,1,0", {"habitat_file": "x"}, "--habitat-file does not apply"),
        ("a,,1,0", {"costs": "nowhere.csv"}, "--costs nowhere.csv: cannot be read"),
        ("a,,1,0", {"costs": {"b": 1}}, "no id in the column"),
        ("a,,1,0,x\na,,1,0,y", {"costs": {"a": 1}}, "several actions"),
        ("a,,1,0\nb,a,2,0", {"cumulative_habitat": True}, "less than .* at 'a'"),
    ],
)
def test_refusals(read, rows, flags, message):
    with pytest.raises(sn.InputError, match=message):
        read(rows, ACTIONS, **flags)


def test_other_headers(read):
    header = "id,site,below,km,habitat,pass\n"
    with pytest.raises(sn.InputError, match=r"--column downstream=HEADER.*'below'"):
        read("1,a,,2,good,1", header)
    column = {"id": "site", "downstream": "Below", "habitat": "km", "passability": "pass"}
    (barrier,) = read("1,a,,2,good,1", header, column=column).barriers
    assert (barrier.id, barrier.habitat, barrier.info) == (
        "a",
        (2,),
        {"id": "1", "habitat": "good"},
    )


def test_rows_of_numbers_are_not_taken_for_a_barrier_table(read):
    with pytest.raises(sn.InputError, match="none of the known formats"):
        read("1e3\t2e3\t3e3\n", "55\t1\n")


def test_several_actions(read):
    rows = "b,,,,remove,9,\na,,1,0,,2,0.5\nb,a,1,0,ladder,3,0.6\n"
    rows += "a,,1,0,,4,\na,,1.0,0%,,4,\nc,a,1,0,x,NA,"
    assert repairs(read(rows, ACTIONS)) == {
        "b": [("remove", 9, 1), ("ladder", 3, 0.6)],
        "a": [("repair", 2, 0.5), ("repair 2", 4, 1)],
        "c": [],
    }


def test_several_species(read):
    header = (
        "id,downstream,Habitat: Coho,habitat:chum,passability,jump,cost,passability_after:chum\n"
    )
    row = "a,,10,4,0.5,0.8,1,0.75"
    problem = read(row, header, column="passability:Coho=jump", weights="chum=1,Coho=3")
    assert problem.river.species == ("Coho", "chum")
    assert problem.evaluate({"actions": {}}) == 3 * 8 + 2
    assert problem.evaluate({"actions": {"a": "repair"}}) == 3 * 10 + 3
    with pytest.raises(sn.InputError, match="'passability_after:chun' is for a species"):
        read(row, header.replace("after:chum", "after:chun"))
    with pytest.raises(sn.InputError, match="no column 'passability:chum'"):
        read(row, header.replace("passability,", "passability:coho,"))


def test_costs_from_a_second_file(read, save, caplog):
    rows = "01,,1,0,,5,0.8\n02,01,1,0,,6,\n03,01,1,0,ladder,,0.5\n04,01,1,0,,,"
    costs = save("Site;Action;Price\n1;;1,5\n3;ladder;2\n3;remove;3\n9;;4\n", "costs.csv")
    problem = read(rows, ACTIONS, costs=costs, column=["costs_id=Site", "cost=Price"])
    assert repairs(problem) == {
        "01": [("repair", 1.5, 0.8)],
        "02": [("repair", 6, 1)],
        "03": [("ladder", 2, 0.5), ("remove", 3, 1)],
        "04": [],
    }
    assert "1 of the 4 costs" in caplog.text
    with pytest.raises(sn.InputError, match=r"(?s)costs\.csv.*row 4 .*'lots'.*rows 2 .*conflict"):
        read(rows, ACTIONS, costs=save("id,cost\n01,1\n01,2\n02,lots\n", "costs.csv"))


def test_counting_barriers_needs_no_costs(read, caplog):
    rows, header = "m,,1,1\na,m,1,0\n", "id,downstream,habitat,passability\n"
    assert repairs(read(rows, header, budget_unit="barriers")) == {"m": [], "a": [("repair", 1, 1)]}
    assert not caplog.text
    assert repairs(read(rows, header)) == {"m": [], "a": []}
    assert "there are no costs" in caplog.text


def test_cumulative_habitat(read, caplog):
    own = read("a,,1,0,1\nb,a,2,0,1\nc,b,3,0,1\nd,c,4,0,1\ne,b,5,0,1\n")
    read("a,,1,0,1\nb,a,1,0,1\nc,b,1,0,1\nd,c,1,0,1\n")
    rows = "a,,15,0,1\nb,a,14,0,1\nc,b,7,0,1\nd,c,4,0,1\ne,b,5,0,1\n"
    assert read(rows, cumulative_habitat=True) == own
    assert not caplog.text
    read(rows)
    assert "looks cumulative" in caplog.text


def test_warnings_about_columns_that_go_unused(read, caplog):
    problem = read("a,,1,0,1,0.5,46°N,3", HEADER.strip() + ",Post pass,lat,lon\n")
    assert problem.barriers[0].location is None
    assert "--column 'passability_after=Post pass'" in caplog.text
    assert "coordinates in row 2" in caplog.text


def test_on_the_command_line(save, capsys):
    path = save("site,downstream,habitat,passability\na,x,1,?\nb,a,5,Total\nc,a,9,0\nd,a,2,0\n")
    flags = (
        "--column id=site --unknown-passability 0.5 --passability-class Total=0 --missing-as-mouth "
        "--budget 2 --budget-unit barriers --force d --exclude c --encoding cp1250 --method mip"
    )
    assert run(["solve", str(path), *flags.split(), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["plan"] == {
        "actions": {"b": "repair", "d": "repair"}
    }
