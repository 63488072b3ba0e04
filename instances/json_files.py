"""The versioned JSON formats for instances and plans."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from stochnet.core import registry
from stochnet.core.errors import InputError, listing, located
from stochnet.core.jsonable import to_jsonable, too_deep, tupled
from stochnet.core.problem import FrozenProblem, Problem
from stochnet.core.result import Result
from stochnet.instances.catalogue import Source, reader
from stochnet.instances.text import with_plain_spaces
from stochnet.problems.positions import checked_positions, crs_of, placed, positions_of, with_crs

INSTANCE_FORMAT, INSTANCE_VERSION = "stochnet-instance", 1
PLAN_FORMAT, PLAN_VERSION = "stochnet-plan", 1

# A comment above the object is not JSON, but the error should say so.
_OPENING = re.compile(r'\s*+\{|(?:\s*+(?://|/\*|#).*+)++\s*+\{\s*"')


class SavedPlan(NamedTuple):
    budget: float | None
    """What it was made for, if the file says."""
    plan: Any


def instance_text(problem: Problem) -> str:
    header = {"format": INSTANCE_FORMAT, "version": INSTANCE_VERSION, "kind": problem.kind}
    body = problem.to_json()
    if isinstance(problem, FrozenProblem) and (positions := positions_of(problem)):
        body = body | {"positions": [(node, x, y) for node, (x, y) in positions.items()]}
    if isinstance(problem, FrozenProblem) and (crs := crs_of(problem)):
        body = body | {"crs": crs}
    return _dump(header | to_jsonable(body))


def plan_text(result: Result) -> str:
    return _dump({"format": PLAN_FORMAT, "version": PLAN_VERSION} | result.to_json())


def curve_text(results: Iterable[Result]) -> str:
    header = {"format": PLAN_FORMAT, "version": PLAN_VERSION}
    return _dump(header | {"results": [result.to_json() for result in results]})


@reader("json", lambda source: _OPENING.match(source.text))
def read_instance(source: Source) -> Problem:
    data = _object(load(source))
    if data.get("format") == PLAN_FORMAT:
        raise InputError("this is a plan, not an instance")
    check_header(data, INSTANCE_FORMAT, INSTANCE_VERSION)
    if "kind" not in data:
        raise InputError("missing key 'kind'")
    body = {key: item for key, item in data.items() if key not in ("format", "version", "kind")}
    kind = registry.find_kind(data["kind"])
    if not issubclass(kind, FrozenProblem):  # a user's keys are theirs
        return kind.from_json(body)
    with located("positions"):
        positions = checked_positions(body.pop("positions", ()))
    crs = body.pop("crs", None)
    problem = placed(kind.from_json(body), positions)
    return problem if crs is None else with_crs(problem, crs)


def read_plans(source: Source, problem: Problem) -> list[SavedPlan]:
    """Read a plan file or the output of ``--json``, for one budget or several, or a bare plan."""
    data = load(source)
    if isinstance(data, tuple):
        results = data
    else:
        if "format" in _object(data) or "version" in data:
            check_header(data, PLAN_FORMAT, PLAN_VERSION)
        if "plan" in data:
            results = (data,)
        elif "format" in data and isinstance(data.get("results"), tuple):
            results = data["results"]
        else:
            return [SavedPlan(None, problem.as_plan(data))]
    plans = []
    for result in map(_object, results):
        if result.get("kind", problem.kind) != problem.kind:
            raise InputError(f"the plan is for the kind {result['kind']!r}, not {problem.kind!r}")
        plan = result.get("plan")
        if plan is None and result.get("bicriterion") is not None:
            plan = _object(result["bicriterion"]).get("plan")
        if plan is not None:
            details = result.get("details")
            budget = details.get("budget") if isinstance(details, dict) else None
            is_amount = isinstance(budget, int | float) and 0 <= budget < 1e300
            plans.append(SavedPlan(budget if is_amount else None, problem.as_plan(plan)))
    if not plans:
        raise InputError("the file holds a result without a plan")
    return plans


def check_header(data: dict[str, Any], name: str, latest: int) -> None:
    if data.get("format", name) != name:
        raise InputError(f"the format is {data['format']!r}, not {name!r}")
    version = data.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"'version' must be a whole number from 1 to {latest}, not {version!r}")
    if version > latest:
        raise InputError(f"version {version} needs a newer stochnet; this one reads up to {latest}")


def load(source: Source) -> Any:
    """Parse JSON, with its lists as tuples."""
    source.warn_if_guessed()
    text = with_plain_spaces(source.text)
    try:
        return tupled(json.loads(text, object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: invalid JSON: {_cause(error)}"
        ) from None
    except RecursionError:
        raise too_deep() from None
    except InputError:
        raise
    except ValueError:
        raise InputError("invalid JSON: a number has thousands of digits") from None


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if error.msg.startswith("Unterminated") or not after:
        return "the file ends early; is it cut short?"
    if after.startswith(("//", "/*", "#")):
        return "it has no comments; remove this one"
    if before.endswith(",") and after.startswith(("]", "}")):
        return "remove the comma before this bracket"
    return error.msg


def _object(data: Any) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError("expected a JSON object")
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        counts = Counter(key for key, _ in pairs)
        raise InputError(f"the key {listing(k for k in data if counts[k] > 1)} is repeated")
    return data


def _dump(data: dict[str, Any]) -> str:
    """Lay out JSON with one line per key, and per entry of a list of records."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def laid_out(value: Any) -> str:
        if isinstance(value, list) and value and all(isinstance(x, list | dict) for x in value):
            return "[\n    " + ",\n    ".join(map(compact, value)) + "\n  ]"
        return compact(value)

    return "{\n" + ",\n".join(f"  {compact(k)}: {laid_out(v)}" for k, v in data.items()) + "\n}\n"
