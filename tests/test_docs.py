"""The code in the README, the docs and the examples runs as shown."""

import re
import shlex
from pathlib import Path

import pytest

import stochnet as sn
from stochnet.cli import run
from support.reference import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch, own_registry):
    (tmp_path / "instances").symlink_to(ROOT / "instances")
    monkeypatch.chdir(tmp_path)


@pages_with("python")
def test_python(page):
    namespace = {"__name__": "docs"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)


@pages_with("console")
def test_commands(page):
    for block in blocks(page, "console"):
        for command in re.findall(r"^\$ stochnet (.*)", block.replace("\\\n", ""), re.M):
            assert run(shlex.split(command)) == 0, command


@pages_with("json")
def test_instances(page, tmp_path):
    for block in blocks(page, "json"):
        (tmp_path / "instance.json").write_text(block, encoding="utf-8")
        assert sn.solve(sn.read("instance.json")).status == "optimal"


def test_the_readme_shows_what_its_first_command_prints(capsys):
    def without_timings(text):
        return [re.sub(r"\d+\.\d\d$", "", line).split() for line in text.splitlines()]

    command = blocks(PAGES[0], "sh")[0].rpartition("/stochnet ")[2]
    assert run(shlex.split(command)) == 0
    assert without_timings(capsys.readouterr().out) == without_timings(blocks(PAGES[0], "text")[0])


def test_the_network_guide_shows_its_table_and_what_its_command_prints(capsys):
    page = ROOT / "docs" / "network-planning.md"
    assert run(["examples", "."]) == 0
    assert blocks(page, "csv") == [Path("scenarios.csv").read_text()]
    assert run(shlex.split("solve links.csv --scenarios scenarios.csv --root Exchange")) == 0
    assert set(blocks(page, "text")[0].splitlines()) <= set(capsys.readouterr().out.splitlines())


def test_the_layouts_of_scenarios_agree():
    read = []
    for table in blocks(ROOT / "docs" / "network-input.md", "csv")[1:]:
        Path("table.csv").write_text(table)
        links, kind = "instances/examples/links.csv", "stochastic-network-design"
        read.append(sn.read(links, scenarios="table.csv", root="Exchange", kind=kind).scenarios)
    listed, by_row, by_column = read
    assert by_row == by_column and dict(by_row[1].terminals) == {"Airport": 5}
    assert [set(dict(s.terminals)) for s in listed] == [set(dict(s.terminals)) for s in by_row]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w-]", "", x.lower().replace(" ", "-")) for x in headings]
