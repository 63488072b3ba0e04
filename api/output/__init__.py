"""How results are shown and written, beyond the plain summary and JSON that every kind has.

Each family has a package here, with its ``pictures``, its ``tables`` and any writers, and with a
function ``outputs`` that lists what a kind has. The rest is shared: the drawing tools in
`pictures`, and in `purchases` the writers for the kinds of several families that buy edges.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from stochnet.core import registry
from stochnet.core.jsonable import to_jsonable
from stochnet.core.loading import load
from stochnet.core.result import Result
from stochnet.curve import Curve
from stochnet.display import MOST_ROWS, printable
from stochnet.instances import json_files
from stochnet.instances.catalogue import Source
from stochnet.instances.json_files import SavedPlan

Answer = Result | Curve

_WIDTH = 100


def _with_plan(answer: Answer, problem: Any) -> str:
    """Return the figures, and the start of each part of the plan."""
    if isinstance(answer, Curve) or answer.plan is None:
        return str(answer)
    plan = to_jsonable(answer.plan)
    parts = plan.items() if isinstance(plan, dict) else [("plan", plan)]
    lines = [printable(f"{key}: {json.dumps(part, ensure_ascii=False)}") for key, part in parts]
    if len(lines) > MOST_ROWS or any(len(line) > _WIDTH for line in lines):
        lines = [x if len(x) <= _WIDTH else f"{x[: _WIDTH - 3]}..." for x in lines[:MOST_ROWS]]
        lines.append("--json or -o plan.json gives the whole plan")
    return "\n".join([f"{answer}\n", *lines])


@dataclass(frozen=True)
class Writer:
    content: Callable[[Any, Any], bytes]
    """Takes the answer and the problem."""
    check: Callable[[Any], None] = lambda problem: None
    """Refuses a problem that the format cannot show, before it is solved."""


@dataclass(frozen=True)
class Outputs:
    text: Callable[[Any, Any], str] = _with_plan
    """What the command line prints."""
    writers: Mapping[str, Writer] = field(default_factory=dict)
    """By file suffix."""
    plan_table: Callable[[Any, Any, str, Any], Any] = lambda problem, plan, name, part: None
    """Returns the report's `Table` for one named part of a plan, or None for the general one."""
    read_plans: Callable[[Source, Any], list[SavedPlan]] = json_files.read_plans
    is_companion: Callable[[Source], object] = lambda source: False
    """Recognises an input that is read without being named, so that no output replaces it."""


def outputs(kind: str) -> Outputs:
    problem_type = registry.kind_named(kind) or object
    family = registry.family_of(problem_type)
    return load(f"{__name__}.{family}").outputs(problem_type) if family else Outputs()


def results_of(answer: Answer) -> list[Result]:
    return answer if isinstance(answer, Curve) else [answer]
