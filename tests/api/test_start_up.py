"""A process loads what its command uses, and little else."""

import json
import subprocess
import sys
from collections import Counter

import pytest

import stochnet as sn
from stochnet.cli import listing, run
from stochnet.core import registry
from support.reference import ROOT

RIVER = ROOT / "instances" / "examples" / "barriers.csv"


def run_afresh(program):
    """Return what a new process prints, and the modules that it has loaded by then."""
    code = f"{program}\nimport sys; print(*sys.modules)"
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    *printed, modules = ended.stdout.splitlines()
    return "\n".join(printed), set(modules.split())


def command(*arguments):
    return run_afresh(f"from stochnet.cli import run; assert run({[*map(str, arguments)]}) == 0")


@pytest.mark.parametrize(
    ("line", "shown"),
    [("--help", "compare"), ("solve --help", "--budget"), ("list", "lp-rounding")],
)
def test_help_and_list_load_no_kind_and_no_heavy_package(line, shown):
    printed, modules = command(*line.split())
    assert shown in printed
    assert not {"numpy", "pyomo", "numba", "networkx", "scipy", "stochnet.problems"} & modules


def test_solving_a_river_loads_no_model_and_no_other_kinds_methods():
    printed, modules = command("solve", RIVER, "--budget", "1e6")
    assert "optimal" in printed
    unused = {"pyomo", "highspy", "networkx", "matplotlib", "openpyxl", "psutil", "scipy.sparse"}
    unused |= {"stochnet.models", "stochnet.baselines", "stochnet.benchmarking"}
    for family in set(registry.FAMILIES) - {"river"}:
        unused |= {f"stochnet.algorithms.{family}", f"stochnet.output.{family}"}
    assert not unused & modules


def test_a_model_is_loaded_outside_the_time_limit():
    printed, _ = run_afresh(f"""if True:
        import stochnet as sn
        from stochnet.core.clock import CLOCK

        class Watch:
            def find_spec(self, name, *_):
                if name in ("pyomo", "stochnet.models.river"):
                    print(name, CLOCK.now() == CLOCK.now())

        import sys; sys.meta_path.insert(0, Watch())
        print(sn.solve(sn.read({str(RIVER)!r}, budget=1e5), "saa").has_plan)
    """)
    assert "pyomo True" in printed.splitlines() and "pyomo False" not in printed
    assert printed.endswith("\nTrue")


def test_no_layer_overrides_anothers_method():
    """A method is taken from the first layer that has it, while the others are not loaded."""
    for problem_type in registry.kinds().values():
        registry.load_family(problem_type)
    built_in = [(t, one) for t, one in registry.all_methods() if registry.is_built_in(one.function)]
    for problem_type, _ in built_in:
        homes = {
            (one.name, one.function.__module__.split(".")[1])
            for owner, one in built_in
            if issubclass(problem_type, owner)
        }
        assert max(Counter(name for name, _ in homes).values()) == 1, problem_type


def test_the_recorded_listing_is_the_registrys():
    printed, _ = run_afresh(
        "import json; from stochnet.cli import listing; print(json.dumps(listing.registered()))"
    )
    recorded = json.loads(listing.RECORD.read_text(encoding="utf-8"))
    renew = "run `python -m stochnet.cli.listing`"
    assert listing.text(recorded) == listing.text(json.loads(printed)), renew
    assert tuple(recorded) == registry.FAMILIES


def test_list_shows_what_a_user_has_added(own_registry, capsys):
    class Lottery(sn.Problem):
        kind = "lottery"

        def evaluate(self, plan):
            return 0.0

    @sn.method(sn.Steiner, "mine")
    def mine(problem, run):
        """A tree of my own."""

    assert run(["list"]) == 0
    printed = capsys.readouterr().out
    assert "A tree of my own." in printed.partition("== preplanning ==")[0]
    assert "lottery" in printed.partition("== your own ==")[2].split()
