"""Every sort of file: as people save it, and cut short."""

import gzip
import re
import unicodedata
from pathlib import Path

import pytest

import stochnet as sn
from stochnet.instances.catalogue import formats
from support import samples
from support.samples import SAMPLES

TABLES = [name for name, sample in SAMPLES.items() if sample.suffix == ".csv"]
STRUCTURED = ["graphml", "json", "plan", "suite", "results"]
SPACED = [name for name in SAMPLES if name not in TABLES + STRUCTURED]


def commas(text):
    return re.sub(r"\b(\d+)\.(\d+)\b", r"\1,\2", text)


def grouped(text, mark):
    return re.sub(r"\b(\d\d?)(\d{3})\b", rf"\1{mark}\2", text)


def in_cells(text, delimiter):
    rows = [line.split() for line in text.splitlines()]
    width = max(map(len, rows))
    return "".join(delimiter.join(row + [""] * (width - len(row))) + "\r\n" for row in rows)


def semicolons(text):
    return commas(text.replace("Mill; Ford", '"Mill; Ford"').replace(",", ";"))


ANY_FILE = {
    "two marks": lambda text: ("\ufeff" + text).encode("utf-8-sig"),
    "packed UTF-16": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
    "old line ends": lambda text: "\r" + text.replace("\n", "\r") + "\x1a",
    "a code fence": lambda text: f"```text\n{text}```\n",
}
ANY_SPACED = {
    "a title": lambda text: f"My network, 2024 edition\n\n{text}# the end\n",
    "comma-separated": lambda text: in_cells(text, ","),
    "decimal commas": lambda text: in_cells(commas(text), "\t"),
    "a French sheet": lambda text: grouped(in_cells(commas(text), ";"), "\xa0"),
    "thousands": lambda text: grouped(text, ","),
    "floats": lambda text: re.sub(r"(?<![\w.])(\d+)(?![\w.])", r"\1.0", text),
    "a web page": lambda text: text.upper().replace(" ", "\xa0"),
}
ANY_TABLE = {
    "a title": lambda text: "Spring survey\n\n" + text.replace("\n", ",,\n,,\n"),
    "a German sheet": lambda text: grouped(semicolons(text), "."),
    "thousands": lambda text: re.sub(r"\b(\d\d?)(\d{3}(\.\d+)?)\b", r'"\1,\2"', text),
    "floated ids": lambda text: re.sub(r"\b(70000\d|1[012])\b(?!\.)", r"\1.0", text),
}


def test_every_format_has_a_sample():
    assert formats().keys() <= SAMPLES.keys()


@pytest.mark.parametrize("name", SAMPLES)
def test_however_it_is_saved(load, name):
    ways = ANY_FILE | (ANY_TABLE if name in TABLES else ANY_SPACED if name in SPACED else {})
    expected = load(name, SAMPLES[name].text)
    for way, saved in ways.items():
        assert load(name, saved(SAMPLES[name].text)) == expected, way


def test_the_decimal_mark_is_shown_by_other_numbers_or_stated(save):
    def costs(first, second, **flags):
        text = samples.STP.replace("2 4", f"2 {first}").replace("3 1.5", f"3 {second}")
        return sn.read(save(text), **flags).network.cost.tolist()

    assert costs("1,200", "0,5") == [1.2, 0.5]
    assert costs("1,200", "0.5") == [1200, 0.5]
    assert costs("1.200", "7") == [1.2, 7]
    assert costs("1.200", "7", decimal="comma") == [1200, 7]
    for first, second in [("1,200", "7"), ("1.200", "0,5")]:
        with pytest.raises(sn.InputError, match=r"line 8: .* give --decimal"):
            costs(first, second)


# Tsiligirides's files have no count, and a suite may lack any line. EOF is optional.
@pytest.mark.parametrize(
    "name", [name for name in SPACED + STRUCTURED if name not in ("tsiligirides", "suite")]
)
def test_a_cut_file_never_passes_for_a_whole_one(load, caplog, name):
    text = SAMPLES[name].text
    whole, starts = load(name, text), [match.end() for match in re.finditer("\n", text)][:-1]
    inside = range(starts[-1] + 1, len(text) - 1)
    for end in [*(starts[2:] if name != "results" else ()), *inside[:: 1 + len(inside) // 12]]:
        caplog.clear()
        try:
            read = load(name, text[:end])
        except sn.InputError as error:
            assert re.search(r"line \d", str(error)), text[:end]
        else:
            assert read == whole or re.search("cut", caplog.text), text[:end]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("stp", "Terminals 2", "Terminals 3", "line 12: 3 terminals are announced"),
        ("stp scenarios", "SE 2 3\n", "", "line 3: 2 edges are announced, but there are 1 SE"),
        ("stp prizes", "Terminals 2", "Terminals 1", "line 12: 1 terminals are announced"),
        ("dimacs-flow", "min 3 3", "min 3 2", "line 2: 2 arcs are announced"),
        ("orlib-facility", "2 2\n", "2 1\n", "line 6: there are more numbers"),
        ("ufllib", "2 2 0", "3 2 0", "line 4: the file ends after 8 of the 12"),
        ("orlib-set-cover", "2 4\n5", "1 4\n5", "line 5: there are more numbers"),
        ("pace-vertex-cover", "12 3", "12 2", "line 2: 2 edges are announced"),
        ("orlib-bin-packing", " 3 ", " 2 ", "line 6: there is more than"),
        ("tsplib", "N : 3", "N : 4", "line 10: the NODE_SCORE_SECTION lists 3 nodes"),
        ("tsplib", "EOF\n", "EOF\n" + samples.TSPLIB, "line 23: a section follows EOF"),
        ("tsplib matrix", "N: 3", "N: 2", "line 4: the EDGE_WEIGHT_SECTION holds 3"),
        ("tsiligirides", " 15\n", "", "line 5: expected 'x y score'"),
        ("chao", "n 3", "n 2", "line 1: 2 nodes are announced"),
        ("graphml", "<graph ", '<graph parse.edges="3" ', "line 4: 3 edges are stated"),
        ("barrier-table", ",80\n", "", "row 4: the file ends after 4 of this row's 5 cells"),
        ("edge-list", "1300", "1,300", "row 3: there are more cells"),
        ("json", "3]\n", "3],\n", "line 7, .* remove the comma"),
        ("json", "{", "// mine\n{", "line 1, .* has no comments"),
        ("suite", "3] }\n", "", "line 10; is it cut short"),
        ("results", "12.5}", "12.5", "line 2 is damaged"),
        ("results", '"mip"', "[]", "line 2 is damaged"),
        ("results", '"value"', '"notes"', "line 2 is damaged"),
        ("results", '"value"', '"machine"', "line 2 is damaged"),
    ],
    ids=lambda value: value[:16],
)
def test_a_fault_is_named_with_its_line(load, name, old, new, message):
    with pytest.raises(sn.InputError, match=message):
        load(name, SAMPLES[name].text.replace(old, new))


def test_a_packed_results_file_is_recognised(save):
    study = sn.bench(save(gzip.compress(samples.RESULTS.encode("utf-16")), "runs.jsonl.gz"))
    assert [(row.value, row.bound) for row in study.rows] == [(12.5, None), (None, 1300)]


@pytest.mark.filterwarnings("error")
def test_a_cost_that_overflows_for_each_unit_of_demand(load):
    with pytest.raises(sn.InputError, match="line 4: the demand of client 1 is too small"):
        load("orlib-facility", samples.FACILITIES.replace("\n4\n", "\n1e-320\n"))


def test_scenarios_without_any_terminal_are_refused(load):
    with pytest.raises(sn.InputError, match="no scenario has a terminal"):
        load("scenarios", "scenario,probability,inflation,terminals\ndry,0.5,2,\nwet,0.5,2,\n")


def test_a_suite_copied_from_a_page_keeps_the_spaces_in_its_texts(load):
    title, [(group, names, _)] = load("suite", samples.SUITE.replace(" ", "\xa0"))
    assert (title, group, len(names)) == ("Two\xa0prices", "made\xa0up", 4)


def test_labels_that_look_the_same_are_one_node(save):
    name = "São João"
    edges = f"from,to,cost\na,{name},1\n{unicodedata.normalize('NFD', name)},b,2\n"
    problem = sn.read(save(edges), terminals=["a", name.replace(" ", "\xa0")])
    assert list(problem.network.nodes.labels) == ["a", name, "b"]
    assert problem.terminals == ("a", name)


@pytest.mark.parametrize("slip", ["MILL", "Mill.", "\uff2dill"])
def test_a_likely_slip_in_a_label_reaches_the_results_notes(save, slip):
    problem = sn.read(save(f"from,to,cost\na,Mill,1\n{slip},a,2\n"), terminals="a,Mill")
    notes = sn.solve(problem, "spanning-tree").notes
    assert any(f"'Mill' and {slip!r} are read as two nodes" in note for note in notes)


def test_an_input_is_never_overwritten(load):
    Path("theirs.json").write_text(samples.JSON)
    problem = sn.read("theirs.json")
    sn.read("edges.csv", scenarios="scenarios.csv", root="Mill")
    result = sn.solve(problem, "spanning-tree")
    Path("edges.csv").write_text(samples.EDGES + "Ford,Weir,1\n")  # edited since
    Path("link.json").hardlink_to("theirs.json")
    for _ in range(2):  # as a notebook's cell is run again
        sn.write(problem, "ours.json")
        assert sn.read("ours.json") == problem
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for item, path in [(problem, "theirs.json"), *((result, path) for path in before)]:
        if Path(path).name not in ("barriers.csv", "connectivity.csv", "habitats.csv"):
            with pytest.raises(sn.InputError, match="is an input"):
                sn.write(item, path)
    assert before == {path: path.read_bytes() for path in Path().iterdir()}
