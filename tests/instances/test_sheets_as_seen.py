"""What a person sees in a sheet is what is read; otherwise a message names the cell."""

import datetime
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import load_workbook
from openpyxl.styles import Font

import stochnet as sn
from stochnet.benchmarking.known import read_known

FIXTURES = Path(__file__).parents[1] / "fixtures" / "tables"
HEADER = ["id", "downstream", "habitat", "passability", "cost"]
RIVER = [HEADER, ["A", None, 1, 0.1, 100], ["B", "A", 10, 0.5, 50], ["C", "A", 20, 0.5, 60]]
EDGES = [["from", "to", "km"], ["R", "A", 10], ["A", "B", 5], ["R", "B", 20]]
SCENARIOS = "scenario,probability,inflation,terminals"


def text(rows):
    return "".join(",".join("" if x is None else str(x) for x in row) + "\n" for row in rows)


@pytest.fixture
def book(save):
    """Write a workbook of one sheet, with some cells changed, formatted or merged."""

    def write(rows=RIVER, merge=(), formats=None, name="book.xlsx", edit=None, **cells):
        made = load_workbook(path := save({"Sheet": rows}, name))
        for address, value in cells.items():
            made.active[address] = value
        for address, number_format in (formats or {}).items():
            made.active[address].number_format = number_format
        for span in merge:
            made.active.merge_cells(span)
        if edit:
            edit(made.active)
        made.save(path)
        return path

    return write


@pytest.fixture
def river(save):
    return sn.read(save(text(RIVER), "river.csv"))


@pytest.fixture
def network(save):
    def read(scenarios, **flags):
        given = save(scenarios, "scenarios.csv") if isinstance(scenarios, str) else scenarios
        return sn.read(save(text(EDGES), "edges.csv"), scenarios=given, root="R", **flags)

    return read


def notes(problem):
    return "\n".join(problem.reading_notes)


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as given:
        parts = {name: given.read(name) for name in given.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w") as made:
        for name, part in parts.items():
            made.writestr(name, part.replace(old, new))
    return path


@pytest.mark.parametrize("span", ["B3:B4", "E3:E4", "D3:D4"])
def test_a_merged_cell_serves_every_row_that_it_spans(book, span):
    assert sn.solve(sn.read(book(merge=[span]), budget=60)).value == pytest.approx(2.6)


def test_merges_that_only_lay_a_table_out(book, river):
    wide = [["Habitat survey"], *([*row[:3], None, *row[3:]] for row in RIVER)]
    problem = sn.read(book(wide, ["A1:F1", "C2:D2", "C3:D3", "C5:D5"]))
    assert (problem, notes(problem)) == (river, "")
    tall = [row for full in EDGES for row in (full, [])]
    spans = [f"{x}{r}:{x}{r + 1}" for x in "ABC" for r in (1, 3, 5, 7)]
    assert len(sn.read(book(tall, spans), terminals="R,B").network.edges) == 3


def test_a_header_of_two_tiers(book):
    rows = [
        ["id", "downstream", "habitat", "passability", None, "Repair"],
        [None, None, "(km)", "(now)", "after", "cost", "action"],
        ["A", None, 1, 0.1, 0.8, 100, "ladder"],
    ]
    (barrier,) = sn.read(book(rows, ["A1:A2", "B1:B2", "D1:E1", "F1:G1"])).barriers
    assert (barrier.passability, barrier.actions[0][:3]) == ((0.1,), ("ladder", 100, (0.8,)))


def test_a_remark_merged_beside_the_header_swallows_no_row(book, river):
    problem = sn.read(book(merge=["G1:G3"], G1="checked in May"))
    assert problem.river.ids == river.river.ids


def test_a_heading_between_rows_is_skipped_and_named(book, river):
    problem = sn.read(book([*RIVER[:2], ["North fork"], *RIVER[2:]], ["A3:E3"]))
    assert problem == river
    assert "row 3: one merged cell" in notes(problem)


def test_merged_cells_in_other_tables(book, network, save):
    rows = [SCENARIOS.split(","), ["a", 0.5, 2, "A"], ["b", 0.5, None, "B"]]
    assert [s.inflation for s in network(book(rows, ["C2:C3"])).scenarios] == [2, 2]
    costs = book([["id", "cost"], ["B", 7], ["C"]], ["B2:B3"])
    assert sn.read(save(text(RIVER)), costs=costs).barriers[2].actions[0].cost == 7


@pytest.mark.parametrize("cell", ["A4", "B4", "C4", "D4", "E4"])
@pytest.mark.parametrize(("value", "cause"), [("=E3*2", "no stored result"), ("#REF!", "an error")])
def test_a_cell_without_a_value_is_refused(book, cell, value, cause):
    header = HEADER["ABCDE".index(cell[0])]
    with pytest.raises(sn.InputError, match=f"'{header}', row 4.*{cause}"):
        sn.read(book(**{cell: value}), missing_as_mouth=True, unknown_passability=0.5)


@pytest.mark.parametrize("value", ["=A2", "#N/A"])
def test_a_cell_without_a_value_is_no_name(book, network, river, value):
    for read in [
        lambda: sn.read(book(EDGES, B3=value), terminals="R,B"),
        lambda: network(book([SCENARIOS.split(","), [], [value, 1, 2, "A"]])),
        lambda: read_known(book([["file", "value"], [], [value, 1]])),
        lambda: sn.read_plan(book([["id"], ["A"], [value]]), river),
    ]:
        with pytest.raises(sn.InputError, match=r"row 3.*(no stored result|shows an error)"):
            read()


def test_an_error_in_a_column_that_is_not_used_does_no_harm(book, river):
    problem = sn.read(book(F1="ratio", F2="#DIV/0!", F3="=C3/E3"))
    assert problem.river.cost.tolist() == river.river.cost.tolist()


def test_a_zero_that_stands_in_for_a_result(book):
    with pytest.raises(sn.InputError, match=r"'cost', row 4.*'=E3\*2'.*no stored result"):
        sn.read(FIXTURES / "xlsxwriter-formula.xlsx")
    path = rewritten(book(E3="=5*10", E4="=0*1"), b"5*10</f><v />", b"5*10</f><v>50</v>")
    problem = sn.read(rewritten(path, b"0*1</f><v />", b"0*1</f><v>0</v>"))
    assert "cell E4: the 0 that is stored" in notes(problem)
    problem = sn.read(rewritten(path, b' fullCalcOnLoad="1"', b""))
    assert ([b.actions[0].cost for b in problem.barriers], notes(problem)) == ([100, 50, 0], "")


def test_a_formula_that_gives_an_empty_text_is_a_blank(book, river):
    path = rewritten(book(B2='=""'), b'<c r="B2"', b'<c r="B2" t="str"')
    assert sn.read(path) == river


def test_percentages_are_read_as_shown(book, river):
    formats = {"D3": "0%", "D4": '0"%"'}
    assert sn.read(book(formats=formats, D2=10, D4=50), passability_in_percent=True) == river
    assert sn.read(book(formats=formats, D2="10%", D4=50)) == river
    assert sn.read(book(formats={"D3": "0.0%"}, D1="Passability (%)", D2=10, D4=50)) == river
    assert "1 is read as 100%" in notes(sn.read(book(D1="passability %")))


def test_a_percentage_among_plain_probabilities(book, network):
    rows = [["scenario", "probability (%)", "inflation", "terminals"], ["a", 75, 2, "A"]]
    path = book([*rows, ["b", 0.25, 2, "B"]], formats={"B3": "0%"})
    assert [s.probability for s in network(path).scenarios] == [0.75, 0.25]


@pytest.mark.parametrize(
    ("header", "cell"), [("inflation (%)", "5"), ("Inflation %", "105"), ("inflation", "5%")]
)
def test_an_inflation_in_percent_is_in_doubt(network, header, cell):
    table = f"scenario,probability,{header},terminals\na,1,{cell},A\n"
    with pytest.raises(sn.InputError, match=r"row 2.*rise in price.*1\.05"):
        network(table)
    assert network(table, inflation=2).scenarios[0].inflation == 2


def test_an_inflation_formatted_as_a_percentage(book, network):
    rows = [SCENARIOS.split(","), ["a", 1, 1.5, "A"]]
    problem = network(book(rows, formats={"C2": "0%"}))
    assert problem.scenarios[0].inflation == 1.5
    assert "100% is today's price" in notes(problem)
    with pytest.raises(sn.InputError, match="'5%'"):
        network(book(rows, formats={"C2": "0%"}, C2=0.05))


def test_ids_as_a_spreadsheet_shows_them(book):
    problem = sn.read(book(formats={"A3": "000"}, A3=7, A4=datetime.date(2020, 3, 1)))
    assert list(problem.river.ids) == ["A", "007", "2020-03-01"]
    assert "column 'id', row 4" in notes(problem)


def test_what_is_hidden_or_struck_out_is_read_and_named(book, river):
    def edit(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["E"].hidden = True
        sheet["A4"].font = Font(strike=True)

    for problem in (sn.read(book(edit=edit)), sn.read(FIXTURES / "rivers.xls", sheet="hidden")):
        assert problem == river
        for part in ("row 3: hidden", "column E: hidden", "cell A4: struck out"):
            assert part in notes(problem)


def test_the_older_format(river):
    path = FIXTURES / "rivers.xls"
    assert sn.read(path, sheet="merged") == river
    assert sn.read(path, sheet="percent", passability_in_percent=True) == river
    for sheet, cause in [("formula", "no stored result"), ("error", "shows an error")]:
        with pytest.raises(sn.InputError, match=f"'cost', row 4.*{cause}"):
            sn.read(path, sheet=sheet)


@pytest.mark.parametrize("position", [1, 3, 4])
@pytest.mark.parametrize(
    "row",
    [
        *([x, None, 31, None, 210] for x in ("TOTAL:", "Total habitat", "Σ", "Basin 1 total")),
        *([x, "-", 10.3, 0.37, 70] for x in ("Average", "Avg.", "Mean per barrier", "Moyenne")),
        ["Sub-total North", None, 5, None, 5],
        ["Total stream length", None, 30, None, None],
        ["Total river", None, 31, None, 210],
        ["All barriers", None, 31, None, 210],
        ["Max", None, 20, 0.5, 100],
    ],
    ids=lambda row: row[0],
)
def test_a_summary_is_no_barrier(save, row, position):
    rows = [*RIVER[:position], row, *RIVER[position:]]
    with pytest.raises(sn.InputError, match=f"row {position + 1} .*totals or averages"):
        sn.read(save(text(rows)), unknown_passability=0.5)


def test_a_row_that_sums_by_formula_needs_no_label(book):
    path = book([*RIVER, ["North", None, "=SUM(C3:C4)", 1]])
    with pytest.raises(sn.InputError, match=r"row 5 .*totals"):
        sn.read(rewritten(path, b"C4)</f><v />", b"C4)</f><v>30</v>"))


def test_each_subtotal_is_named(save):
    rows = [*RIVER, ["North total", None, 31, 1, 210], ["D", None, 4, 0, 9]]
    with pytest.raises(sn.InputError, match=r"rows 5 .*, 7 .*totals"):
        sn.read(save(text([*rows, ["South total", None, 4, 1, 9]])))


@pytest.mark.parametrize(
    "row", [["Total Creek", None], ["Mean Brook dam", None], ["Summit", None], ["Total", "A"]]
)
def test_a_barrier_may_be_named_like_a_summary(save, row):
    problem = sn.read(save(text([*RIVER, [*row, 31, 0.5, 7]])))
    assert (len(problem.barriers), notes(problem)) == (4, "")


@pytest.mark.parametrize("row", [["Max", None, 3, 0.5, 7], ["Basin", None, 31, 0.5, 210]])
def test_a_row_that_may_be_a_summary_is_named(save, row):
    assert "row 5" in notes(sn.read(save(text([*RIVER, row]))))


def test_summaries_in_a_networks_tables(save, network):
    with pytest.raises(sn.InputError, match=r"row 5: .*totals"):
        sn.read(save(text([*EDGES, ["Total", "all links", 35]])), terminals="R,B")
    assert not notes(sn.read(save(text([*EDGES, ["Total", "B", 35]])), terminals="R,B"))
    with pytest.raises(sn.InputError, match=r"row 4: .*totals"):
        network(f"{SCENARIOS}\na,.5,2,A\nb,.5,2,B\nTotal,1,2,\n")
    assert len(network(f"{SCENARIOS}\nAverage,.5,2,A\nMax,.5,2,B\n").scenarios) == 2


def test_two_sheets_that_fit_need_a_choice(save, river):
    fuller = [[*HEADER, "downstream_id"], ["Z", None, 1, 1, 1]]
    optipass = [["ID", "REG", "DSID", "HAB", "PRE", "NPROJ", "COST", "POST"]]
    for other in (fuller, [*optipass, ["Z", "R", "NA", 1, 0, 1, 5, 1]]):
        path = save({"2019": other, "2020": RIVER}, "two.xlsx")
        with pytest.raises(sn.InputError, match="'2019', '2020'; name one with --sheet"):
            sn.read(path)
        assert sn.read(path, sheet="2020") == river
    costs = save({"a": [["id", "cost"], ["A", 1]], "b": [["id", "barrier", "cost"]]}, "costs.xlsx")
    with pytest.raises(sn.InputError, match="--costs-sheet"):
        sn.read(save(text(RIVER)), costs=costs)
    problem = sn.read(save({"old": EDGES[:3], "edges": EDGES}, "net.xlsx"), terminals="R,B")
    assert "not from 'old'" in notes(problem)


@pytest.mark.parametrize(
    ("last", "rows"),
    [
        ("notes", "A,,1,0.1,$120,000\nB,A,2,0.5,900,ok\n"),
        ("owner", "A,,1,0.1,1,500\nB,A,2,0.5,900,state\n"),
        ("year", "A,,1,0.1,120,000\nB,A,2,0.5,900,2020\n"),
        ("", "A,,1,0.1,$1,250\nB,A,2,0.5,900,\n"),
    ],
)
def test_a_number_cut_at_its_comma(save, last, rows):
    with pytest.raises(sn.InputError, match=r"'cost', row 2: .*cut in two"):
        sn.read(save(text([[*HEADER, last]]) + rows))


def test_numbers_that_only_stand_side_by_side(save):
    for last, cells in [("county", ("007", "115")), ("road", ("300", "12"))]:
        rows = [[*HEADER, last], ["A", None, 1, 0, 120, cells[0]], ["B", "A", 1, 0, 9, cells[1]]]
        assert not notes(sn.read(save(text(rows))))
    rows = "habitat,downstream,id,passability,cost\n5,sink,100,1,NA\n7,100,200,1,300\n"
    assert not notes(sn.read(save(rows)))
    problem = sn.read(save(text([[*HEADER, "notes"], ["A", None, 1, 0, 5, 75]])))
    assert "5,75 is read as 5" in notes(problem)


def test_cells_outside_the_table_are_named(book, save):
    assert "cell G3: '0.9' stands under no header" in notes(sn.read(book(G3=0.9)))
    problem = sn.read(save(text([RIVER[3], *RIVER[:3]])))
    assert "row 1: above the header" in notes(problem)
    assert not notes(sn.read(save(pd.DataFrame(RIVER[1:], columns=HEADER).to_csv())))


def test_terminals_that_spill_out_of_their_cell(network, book, save):
    spilled = f"{SCENARIOS},,\na,.5,2,A,B,\nb,.5,2,A,,\n"
    sheet = book([SCENARIOS.split(","), ["a", 1, 2, "A", "B"]])
    for given in (spilled, sheet, pd.read_csv(save(spilled))):
        with pytest.raises(sn.InputError, match=r"'B': this node stands under no header"):
            network(given)
    assert "'B' is not read as a terminal" in notes(network(f"{SCENARIOS},notes\na,1,2,A,B\n"))
    (scenario,) = network(f"{SCENARIOS},terminal 2\na,1,2,A,B\n").scenarios
    assert set(scenario.terminals) == {"A", "B"}


@pytest.mark.parametrize(
    ("header", "name"),
    [
        *((x, "passability_after") for x in ("new passability", "PostPass", "pasability_after")),
        ("Downstream passability", "passability_down"),
        ("new downstream passage", "passability_down_after"),
        ("Actions", "action"),
        ("cost (2030)", "cost"),
        *((x, None) for x in ("fraction", "bypass", "post office", "cost_source", "habitat_area")),
    ],
)
def test_a_river_column_that_nearly_matches(save, header, name):
    problem = sn.read(save(text([[*HEADER, header], ["A", None, 1, 0.1, 1, 0.5]])))
    assert f"--column '{name}={header}'" in notes(problem) if name else not notes(problem)


def test_other_columns_that_nearly_match(network, save, caplog):
    assert "'budget=Max budget'" in notes(network(f"{SCENARIOS},Max budget\na,1,2,A,5\n"))
    assert "'demand=demnad'" in notes(network(f"{SCENARIOS},demnad\na,1,2,A,5\n"))
    edges = save("from,to,km,OneWayStreet\nR,B,1,yes\n")
    assert "call it 'oneway'" in notes(sn.read(edges, terminals="R,B"))
    read_known(save("file,value,status\na.stp,5,best-known\n"))
    assert "call it 'kind'" in caplog.text


@pytest.mark.parametrize(
    ("header", "cell", "arc"),
    [
        *(("oneway", x, "'R' to 'B'") for x in ("yes", "T", "1.0", "TRUE", "FT")),
        *(("One way?", x, "'B' to 'R'") for x in ("-1", "reverse", "TF")),
        *(("oneway", x, None) for x in ("no", "F", "0", "", "B")),
        *[("two_way", "no", "'R' to 'B'"), ("direction", "<-", "'B' to 'R'")],
        *[("direction", "north", None), ("type", "fibre", None), ("two_way", "yes", None)],
    ],
)
def test_one_way_spellings(save, header, cell, arc):
    path = save(f"from,to,km,{header}\nR,B,10,{cell}\n")
    if arc:
        with pytest.raises(sn.InputError, match=f"from {arc} is directed"):
            sn.read(path, terminals="R,B")
    assert sn.solve(sn.read(path, terminals="R,B", undirected=bool(arc))).value == 10


@pytest.mark.parametrize("cells", [("reversible", "no"), ("2", "1"), ("T", "B"), ("N", "FT")])
def test_an_unclear_direction_is_not_guessed(save, cells):
    path = save("from,to,km,oneway\nR,A,1,{}\nA,B,1,{}\n".format(*cells))
    with pytest.raises(sn.InputError, match=r"'oneway', row 2: .*does not say"):
        sn.read(path, terminals="R,B")


def test_a_few_shrinking_habitats_do_not_look_cumulative(save):
    rows = "m,,100,1,\na,m,60,.5,10\nb,a,20,.5,10\nc,b,5,.5,10\nd,m,15,.5,10\ne,d,2,.5,10\n"
    assert not notes(sn.read(save(text([HEADER]) + rows)))


def test_optipass_forces_barriers_in_and_out(save):
    rows = ["A,R,1,NA,1,0.5,1,1,100,1", "B,R,1,NA,9,0.5,1,0,100,1", "C,S,1,NA,20,0.5,1,-1,100,1"]
    path = save("\n".join(["BARID,REG,FOCUS,DSID,HAB,PRE,NPROJ,ACTION,COST,POST", *rows, ""]))
    assert sn.solve(sn.read(path, budget=200)).value == 20
    assert sn.solve(sn.read(path, budget=200, exclude=["B"])).plan.actions == {"A": "repair"}
    assert not sn.read(path, region="S").force


@pytest.mark.parametrize(
    "plan",
    [
        "id,action,selected\nA,repair,yes\nB,repair,no\nC,repair,no\n",
        "Selected?,id,action\n✓,A,repair\n,B,repair\n,C,repair\n",
        "id,repair,Include (y/n)\nA,repair,Y\nB,repair,N\n",
        "id,action,fix\nA,,1\nB,,0\n",
        "id,action,selected\nA,other,FALSE\nA,repair,TRUE\n",
        "id,include\nA,x\nB,\n",
    ],
)
def test_ticks_beside_other_columns(save, river, plan):
    assert river.evaluate(sn.read_plan(save(plan), river)) == 16


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("id,action,selected\nA,repair,maybe\n", "'selected', row 2: 'maybe'"),
        ("id,selected,chosen\nA,yes,no\n", "row 2: the ticks .* disagree"),
        ("A,repair,yes\nB,repair,no\n", "row 2: 'no' stands under no header"),
    ],
)
def test_unclear_ticks(save, river, plan, message):
    with pytest.raises(sn.PlanError, match=message):
        sn.read_plan(save(plan), river)


def test_ticks_under_another_name_are_named(save, river, caplog):
    sn.read_plan(save("id,approved\nA,yes\nB,no\n"), river)
    assert "'approved' holds ticks" in caplog.text


def test_the_inventorys_own_ticks_do_not_undo_a_written_plan(save, tmp_path):
    rows = [[*HEADER, "selected"], *([*row, "no"] for row in RIVER[1:])]
    result = sn.solve(problem := sn.read(save(text(rows)), budget=100))
    sn.write(result, tmp_path / "plan.csv")
    assert sn.read_plan(tmp_path / "plan.csv", problem).actions == {"A": "repair"}


def test_a_plan_in_a_workbook(save, book, river):
    ticks = book([["id", "selected"], ["A", "yes"], ["B"], ["C", "no"]], ["B2:B3"])
    assert set(sn.read_plan(ticks, river).actions) == {"A", "B"}
    path = save({"About": [["Our list"]], "List": [["id"], ["A"]]}, "one.xlsx")
    assert set(sn.read_plan(path, river).actions) == {"A"}
    with pytest.raises(sn.InputError, match="'old', 'new'; call the right one 'plan'"):
        sn.read_plan(save({"old": [["A"]], "new": [["B"]]}, "two.xlsx"), river)


def test_ticks_in_a_plan_of_purchases(save):
    problem = sn.read(save(text(EDGES), "edges.csv"), terminals="R,B")
    plan = sn.read_plan(save("from,to,buy\nR,A,yes\nA,B,yes\nR,B,no\n"), problem)
    assert problem.evaluate(plan) == 15
