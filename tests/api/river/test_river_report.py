"""The report, opened in headless Chromium."""

import dataclasses
import html
import json
import os
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest

import stochnet as sn
from stochnet.output.river import report
from support.reference import ROOT
from support.rivers import generated

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--window-size=1400,900"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
LISTEN = "<script>var errors = []; onerror = (message) => errors.push(message);</script>"
PROBE = """<script>
const texts = (selector) => [...document.querySelectorAll(selector)].map((e) => e.textContent);
const listed = () => texts("#list td:first-child");
const search = (text) => { byId("search").value = text; byId("search").oninput(); };
const pixels = (...colour) => {
  const { width, height } = byId("map");
  const all = byId("map").getContext("2d").getImageData(0, 0, width, height).data;
  return all.filter((_, i) => i % 4 === 0 && colour.every((c, k) => all[i + k] === c)).length;
};
const [red, blue] = [() => pixels(194, 24, 91), () => pixels(16, 82, 150)];
const seen = {};
try { STEPS } catch (error) { errors.push(String(error)); }
document.body.replaceChildren(JSON.stringify({ seen, errors }));
</script>"""


@pytest.fixture(scope="module")
def browse(tmp_path_factory):
    """Open a page, run some steps in it, and return what they put in `seen`."""
    if (browser := next(filter(None, map(shutil.which, BROWSERS)), None)) is None:
        pytest.skip("Chromium is not installed")
    folder = tmp_path_factory.mktemp("browser")

    def dump(page):
        (copy := folder / "page.html").write_text(page, encoding="utf-8")
        command = [browser, *FLAGS, f"--user-data-dir={folder}/user", "--dump-dom", copy.as_uri()]
        return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout

    if "works" not in dump("works"):
        pytest.skip(f"{browser} cannot open a page here")

    def call(path, steps):
        page = Path(path).read_text(encoding="utf-8").replace("<head>", "<head>" + LISTEN, 1)
        body = re.search("<body>(.*)</body>", dump(page + PROBE.replace("STEPS", steps)), re.S)
        answer = json.loads(html.unescape(body[1]))
        assert answer["errors"] == []
        return answer["seen"]

    return call


def test_the_page_needs_nothing_else(planner):
    planner("solve barriers.csv --budget 0,5e5 --method greedy --report plan.html")
    page = Path("plan.html").read_text(encoding="utf-8")
    assert "default-src 'none'" in page
    assert not re.search(r"https?:|\b(src|href)=|url\(|@import|\{\{\w+\}\}", page)


def test_the_pages_parts_are_packaged():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    (pattern,) = settings["tool"]["setuptools"]["package-data"]["stochnet.output.river"]
    folder = ROOT / "api" / "output" / "river"
    assert set(folder.glob(pattern)) == set((folder / "page").rglob("*"))


def test_curve_map_and_list_follow_the_budget(planner, browse):
    line = "solve barriers.csv --budget 0:1e6:5e5 --method mip --report plan.html --json"
    _, middle, last = planner(line)
    seen = browse(
        "plan.html",
        """
        const look = () => ({ list: listed(), red: red(), blue: blue(), top: texts("#figures b") });
        seen.title = byId("map-title").textContent;
        seen.points = texts("#curve .point").length;
        seen.last = look();
        byId("today").click();
        seen.today = look();
        byId("today").click();
        byId("smaller").click();
        seen.middle = look();
        document.querySelector("#list tbody tr").click();
        seen.tip = byId("tip").textContent;
        search("utility");
        seen.found = listed();
        search("");
        document.querySelector("#curve .point").onclick();
        seen.none = look();
        """,
    )
    assert (seen["title"], seen["points"]) == ("Map", 3)
    assert set(seen["last"]["list"]) == set(last["plan"]["actions"])
    assert set(seen["middle"]["list"]) == set(middle["plan"]["actions"])
    assert seen["middle"]["top"] == ["489,000", "12.123", "38.24", "23.6", "Proved best"]
    assert seen["last"]["blue"] > 2 * seen["today"]["blue"] > 0
    assert seen["last"]["red"] > seen["none"]["red"] == len(seen["none"]["list"]) == 0
    assert seen["tip"].startswith("C3") and "owner: private" in seen["tip"]
    assert seen["found"] == ["D8", "D16"]


def test_a_list_is_set_beside_the_best_plan_for_its_cost(planner, browse):
    Path("mine.csv").write_text("C6\nC7\n")
    mine = planner("evaluate barriers.csv mine.csv --report plan.html --json")["details"]
    best = planner(f"solve barriers.csv --budget {mine['cost']} --json")["details"]
    seen = browse("plan.html", 'seen.top = texts("#figures b"); seen.list = listed();')
    assert seen["list"] == ["C6", "C7"]
    assert seen["top"][-1] == f"{100 * mine['gain'] / best['gain']:.3g}%"


@pytest.mark.parametrize("objective", ["upstream", "connectivity"])
def test_the_maps_colours_add_up_to_the_value(browse, tmp_path, objective):
    problem = generated(30, [100], objective, asymmetric=True)
    curve, habitat = sn.solve(problem, "greedy"), problem.river.habitat[0]
    sn.write(curve, tmp_path / "plan.html")
    colours = browse(tmp_path / "plan.html", "seen.colours = map.chance;")["colours"]
    scale = 1 if objective == "upstream" else habitat.sum()
    assert scale * habitat @ colours == pytest.approx(curve[0].value)


def test_a_search_cut_short_stays_off_the_curve(planner, monkeypatch):
    def stopped_early(problem, time_limit):
        idle = sn.solve(problem.replace(budget=0), "greedy")
        return dataclasses.replace(idle, bound=2 * idle.value)

    monkeypatch.setattr(report, "solve", stopped_early)
    planner("solve barriers.csv --budget 5e5 --method greedy --report plan.html")
    assert Path("plan.html").read_text(encoding="utf-8").count('"asked":') == 1


def test_users_text_is_shown_and_never_run(awkward_river, browse, tmp_path):
    problem = awkward_river.replace(budget=[awkward_river.budget])
    sn.write(sn.solve(problem, "greedy"), tmp_path / "plan.html")
    seen = browse(
        tmp_path / "plan.html",
        """
        seen.tips = data.ids.map((_, v) => (map.focus(v), texts("#tip b")[0]));
        [seen.list, seen.ran, seen.images] = [listed(), "ran" in window, texts("img").length];
        """,
    )
    assert sorted(seen["list"]) == sorted(seen["tips"]) == sorted(problem.river.ids)
    assert (seen["ran"], seen["images"]) == (False, 0)


SHAPES = {
    "one": (1, lambda v: None),
    "chain": (8000, lambda v: v - 1),
    "star": (8000, lambda v: 0),
    "forest": (8000, lambda v: None if v < 900 else v // 3),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_schematic_of_any_shape_stays_usable(browse, tmp_path, shape):
    size, below = SHAPES[shape]
    fix = [sn.Action("fix", 1)]
    barriers = [
        (f"B{v}", f"B{below(v)}" if v and below(v) is not None else None) for v in range(size)
    ]
    river = sn.BarrierRemoval([(*link, 1, 0.5, fix) for link in barriers])
    forced = river.river.ids[:3000]
    problem = river.replace(budget=[len(forced)], force=forced)
    sn.write(sn.solve(problem, "greedy"), tmp_path / "plan.html")
    assert (tmp_path / "plan.html").stat().st_size < 1e6
    seen = browse(
        tmp_path / "plan.html",
        """
        const [width, height] = map.size;
        seen.title = byId("map-title").textContent;
        seen.places = new Set(map.places.map(String)).size;
        seen.inView = map.screen.every(([x, y]) => x > 0 && x < width && y > 0 && y < height);
        [seen.red, seen.rows] = [red(), listed().length];
        choose(current);
        search(data.ids.at(-1));
        seen.found = listed()[0];
        """,
    )
    assert (seen["title"], seen["places"], seen["inView"]) == ("Schematic", size, True)
    assert (seen["rows"], seen["found"]) == (min(size, 200), f"B{size - 1}")
    assert seen["red"] > 0
