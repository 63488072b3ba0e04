"""Pages, and tables in notebooks."""

import base64
import html
import re
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pytest

import stochnet as sn
from support import kinds

LABELS = ["<script>a()</script>", "$x^$", "東京", "a\"b'c", "_\x00"]


def cells(page):
    rows = re.findall(r"<tr>(.*?)</tr>", page)
    return [[html.unescape(c) for c in re.findall(r"<t[dh].*?>(.*?)</t[dh]>", r)] for r in rows]


def page_of(item, tmp_path):
    sn.write(item, tmp_path / "page.html")
    return (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.filterwarnings("error")
def test_labels_stay_text_in_the_table_and_the_picture(tmp_path):
    result = sn.solve(sn.Steiner(nx.cycle_graph(LABELS), LABELS, weight=None), "spanning-tree")
    result.notes.append("<img src=x>")
    page = page_of(result, tmp_path)
    assert "<script" not in page and "<img src=x" not in page
    assert {*LABELS[:4], "_\\x00"} <= {cell for row in cells(page) for cell in row}
    assert ["value", "4"] in cells(page) and ["value", "4"] in cells(result._repr_html_())
    [source] = re.findall(r'(?:src|href)="(.*?)"', page)
    picture = ElementTree.fromstring(base64.b64decode(source.partition("base64,")[2]))
    assert "東京" in picture.itertext()
    assert result.plot()._repr_png_().startswith(b"\x89PNG")  # "$x^$" is not valid mathtext


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "kind",
    ["facility-location", "orienteering", "submodular-set-cover", "preplan-flow", "maybecast"],
)
def test_labels_stay_text_in_each_familys_page(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(kinds, "AWKWARD", [f"<script>$x^{i}^$\x1b" for i in range(20)])
    problem = kinds.all_cases()[kind].make(0, kinds.Form(awkward=True))
    page = page_of(sn.solve(problem, "mip"), tmp_path)
    assert "<script" not in page and "\x1b" not in page and "&lt;script&gt;$x^" in page
    [source] = re.findall('base64,(.*?)"', page)
    assert not any("script" in x.tag for x in ElementTree.XML(base64.b64decode(source)).iter())


def test_evaluate_and_compare_write_reports(planner):
    planner("generate submodular-set-cover -o sets.json")
    value = planner("solve sets.json --method greedy -o plan.json --json")["value"]
    planner("evaluate sets.json plan.json --report check.html")
    rows = cells(Path("check.html").read_text("utf-8"))
    chosen = rows[rows.index(["chosen", "cost", "covers"]) + 1 :]
    assert sum(float(row[1]) for row in chosen) == pytest.approx(value, rel=1e-5)

    text = planner("compare sets.json --methods greedy,cheapest-alone --report all.html")
    page = Path("all.html").read_text("utf-8")
    assert cells(page)[1:] == [line.split() for line in text.splitlines()[2:4]]
    assert page.count("<img") == 1
    assert "must end in .html" in planner("compare sets.json --report all.pdf", code=2)


def test_an_infeasible_problem_gets_a_page_that_says_why(planner):
    sn.write(sn.Steiner(nx.empty_graph(2), [0, 1]), "apart.json")
    planner("solve apart.json -o plan.json --report page.html", code=3)
    assert "no path joins 0 to terminal 1" in Path("page.html").read_text("utf-8")
    assert not Path("plan.json").exists()


def test_a_plan_that_breaks_limits_is_shown_as_such(tmp_path, own_registry):
    @sn.method(sn.Gathering, "loose")
    def loose(problem, run):
        plan = {"open": [0, 1], "assignment": [(0, 0), (1, 1)]}
        run.offer_bicriterion(plan, guarantee=None, overrun_guarantee=2)

    result = sn.solve(sn.Gathering(sn.FacilityLocation([0, 0], [[1, 5], [5, 1]]), 2), "loose")
    assert "not feasible" in result.plot().get_suptitle()
    page = page_of(result, tmp_path)
    assert "Plan that breaks limits: assignment" in page
    assert ["the demand at 0", "2", "1"] in cells(page)


def test_an_own_kind_has_a_page_and_may_add_a_picture(tmp_path, own_registry):
    class Loads(sn.Problem):
        kind = "loads"

        def evaluate(self, plan):
            return max(plan["loads"])

    sn.method(Loads, "even")(lambda problem, run: {"loads": [3, 2], "rule": "<even>"})
    result = sn.solve(Loads(), "even")
    page = page_of(result, tmp_path)
    assert "<img" not in page
    assert cells(page)[-5:] == [["rule"], ["<even>"], ["number", "entry"], ["1", "3"], ["2", "2"]]
    with pytest.raises(sn.UnsuitedError, match="draw_plan"):
        result.plot()
    Loads.draw_plan = lambda self, plan, figure: figure.subplots().plot(plan["loads"])
    assert list(result.plot().axes[0].lines[0].get_ydata()) == [3, 2]


def test_a_notebook_shows_the_tables_that_the_terminal_does(awkward_river):
    curve = sn.solve(awkward_river, "greedy", budget=[1, 2])
    for item in (curve, sn.compare(awkward_river, ["greedy", "greedy-ratio"])):
        assert cells(item._repr_html_())[1:] == [x.split() for x in str(item).splitlines()[2:4]]
