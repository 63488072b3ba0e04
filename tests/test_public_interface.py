"""The public names, arguments and flags are those in fixtures/interface.txt.

A released line must never go, and may only gain optional arguments. To record new ones, run this
file as a script.
"""

import ast
import dataclasses
import inspect
import re
from contextlib import suppress
from pathlib import Path

import click

import stochnet as sn
from stochnet.benchmarking.rows import Row
from stochnet.cli.verbs import stochnet
from stochnet.core import registry
from stochnet.core.limits import Bicriterion
from stochnet.core.recourse import Recourse
from stochnet.instances import catalogue
from stochnet.instances.flags import FLAGS
from stochnet.models.formulation import Formulation, all_formulations
from support.kinds import Form, all_cases
from support.reference import ROOT
from support.tiny import hub_example

RECORD = Path(__file__).parent / "fixtures" / "interface.txt"
RETURNED = [Bicriterion, Recourse, Row]
"""Types that users get, and never name."""
NEVER_BUILT = {"Comparison", "Curve", "Decomposition", "Relaxation", "Result", "Run", "Study"}
INTERNAL = {"columns", "has_plan", "named", "of_outcomes", "plus", "promised_factor", "remarks"}
INTERNAL |= {"bind", "from_steiner", "shown_plan", "slot", "summary", "user_model"}
ONLY = {
    "Run": "check elapsed expired finished note offer offer_bicriterion prove remaining",
    "Workers": "close",
    "BranchAndBound": "bound cutoff done give_up raise_current search step",
    "Stages": "bound construct finish improve is_ready reduce rounds_without_limit solve",
    "SubgradientAscent": "bound climb has_stalled step",
    "Rounding": "cutoff error of step up",
    "Row": "failed gap to_json",
}
IN_GUIDES = {"edges", "nodes", "scenario_edges", "scenarios", "spending"}
ATTRIBUTES = {
    "Run": "details gap guarantee randomized rng seed stderr",
    "Study": "faults rows",
    "Decomposition": "scenario_names",
}


def signature(name, function, skip=0):
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    text = re.sub(r"<function (\w+) at \w+>", r"\1", f"{name}{inspect.Signature(bare)}")
    return re.sub(r"=StepRule\(.*?\)", "=StepRule()", text)


def is_public(cls, name):
    if cls.__name__ in ONLY:
        return name in ONLY[cls.__name__].split()
    if issubclass(cls, sn.Problem) and cls is not sn.Problem:
        builds = isinstance(inspect.getattr_static(cls, name), classmethod | staticmethod)
        is_own = builds or name == "replace" or name.endswith("_index")
        return is_own and not hasattr(sn.Problem, name)
    return not any(hasattr(base, name) for base in (list, tuple, Exception))


def members(cls):
    fields = [f.name for f in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    for name in [*fields, *(name for name in dir(cls) if is_public(cls, name))]:
        if name[0] != "_" and name not in INTERNAL:
            member, full = getattr(cls, name, None), f"{cls.__name__}.{name}"
            yield signature(full, member) if inspect.isroutine(member) else full


def python_names():
    for item in [*(getattr(sn, name) for name in sn.__all__), *RETURNED]:
        name = item.__name__
        if inspect.isfunction(item):
            yield signature(name, item)
        elif issubclass(item, Exception):
            yield f"{name}: {', '.join(base.__name__ for base in item.__bases__)}"
        else:
            yield name if name in NEVER_BUILT or item in RETURNED else signature(name, item)
            yield from members(item)


def attributes():
    """Those that only instances have."""
    problem = hub_example()
    for item in (sn.Run(problem), sn.Study([]), sn.decompose(problem)):
        owner = type(item).__name__
        yield from (f"{owner}.{x}" for x in ATTRIBUTES[owner].split() if hasattr(item, x))
    yield from (f"formulation {field.name}=" for field in dataclasses.fields(Formulation)[2:])


def command_line():
    for verb, command in stochnet.commands.items():
        for parameter in command.get_params(click.Context(command)):
            if parameter.name not in FLAGS and "--help" not in parameter.opts:
                yield f"stochnet {verb} {' '.join(parameter.opts)}"
    yield from (f"flag --{name.replace('_', '-')}" for name in FLAGS)
    yield from (f"format {name}" for name in catalogue.formats())


def kinds():
    for kind, problem_type in registry.kinds().items():
        for name, method in registry.methods_of_kind(problem_type).items():
            yield signature(f"{kind}: method {name}", method.function, skip=2)
            if former := registry.FORMER_NAMES.get(name):
                function = registry.find_method(problem_type, former).function
                yield signature(f"{kind}: method {former}", function, skip=2)
        yield from (f"{kind}: --as {other}" for other in catalogue.recasts(kind))
        yield from (f"{kind}: plan {f.name}" for f in dataclasses.fields(problem_type.plan_type))
        yield from (f"{kind}: formulation {one.name}" for one in formulations(problem_type))


def formulations(problem_type):
    for owner, formulation in all_formulations():
        if issubclass(problem_type, owner) and registry.is_built_in(formulation.build):
            yield formulation


def documented(kind):
    """Return the text of the kind's page, with that of the pages which it shares."""
    (page,) = (ROOT / "docs/kinds").glob(f"*/{kind}.md")
    pages = [page, ROOT / "docs/kinds.md", *page.parent.glob("README.md")]
    return "".join(one.read_text(encoding="utf-8") for one in pages)


def instances():
    """Of a problem's attributes, details and model components, those on its page are public."""
    for case in all_cases().values():
        problem = case.make(0, Form())
        kind, text = problem.kind, documented(problem.kind)
        for name in {*re.findall(r"\bproblem\.(\w+)", text), *IN_GUIDES} & set(dir(problem)):
            if not hasattr(sn.Problem, name) and not name.endswith(("_index", "replace")):
                yield f"{kind}: problem.{name}"
        words = set(re.findall(r"`(?:m\.)?(\w+)[`\[]", text))
        for formulation in formulations(type(problem)):
            with suppress(sn.UnsuitedError):
                names = words & set(formulation.build(problem).component_map())
                yield from (f"{kind}: model {formulation.name}.{name}" for name in names)


def interface():
    result = sn.Result("kind", "min", "method", "unknown")
    keys = [f"json {key}" for key in result.to_json()]
    return sorted({*python_names(), *attributes(), *command_line(), *kinds(), *instances(), *keys})


def parameters(line):
    """Return a signature's positional parameters, and its others; None if it is no signature."""
    if not line.endswith(")"):
        return None
    text = re.sub(r"<[^<>]*>", "...", line[line.index("(") :])
    listed = ast.unparse(ast.parse(f"def f{text}: ...").body[0].args)
    words = re.split(r", (?![^(\[{]*[)\]}])", listed) if listed else []
    first = next((i for i, word in enumerate(words) if word[0] == "*"), len(words))
    return words[:first], set(words[first:]) - {"*"}


def still_holds(line, found):
    """Whether a recorded line is found, perhaps with more optional arguments."""
    if line in found or parameters(line) is None:
        return line in found
    positional, named = parameters(line)
    name = line[: line.index("(") + 1]
    for now, now_named in (parameters(one) for one in found if one.startswith(name)):
        added = [*now[len(positional) :], *(now_named - named)]
        if now[: len(positional)] == positional and named <= now_named:
            return all("=" in word or word.startswith("**") for word in added)
    return False


def recorded():
    return set(RECORD.read_text(encoding="utf-8").splitlines())


def test_a_signature_may_only_gain_optional_arguments():
    old = "f(a, b=(1, 2), *, c=None)"
    assert still_holds(old, {"f(a, b=(1, 2), d=0, *, e=1, c=None, **rest)"})
    for new in (
        "f(a, *, c=None)",
        "f(a, b=(1, 2), *, c=None, e)",
        "f(a, d=0, b=(1, 2), *, c=None)",
    ):
        assert not still_holds(old, {new})


def test_the_interface_is_the_recorded_one():
    found = set(interface())
    gone = sorted(line for line in recorded() if not still_holds(line, found))
    assert not gone, f"these are gone or changed, which breaks users' programs: {gone}"
    new = sorted(found - recorded())
    assert not new, f"these are new; record them if they are meant to be public: {new}"


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(recorded() | set(interface()))) + "\n", encoding="utf-8")
