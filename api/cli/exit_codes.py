"""What the command's exit code says."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stochnet.benchmarking.study import Study
    from stochnet.core.result import Result

ANSWERED = 0
STUDY_FAILED = 1
BAD_INPUT = 2
INFEASIBLE = 3
NO_PLAN = 4
INTERRUPTED = 130


def for_budgets(results: Sequence[Result]) -> int:
    """Each budget is a question of its own. That some are too small is an answer, too."""
    code = for_results(results)
    if code != INTERRUPTED and not all(map(_is_answer, results)):
        return NO_PLAN
    return code


def for_results(results: Sequence[Result]) -> int:
    if any(result.interrupted for result in results):
        return INTERRUPTED
    statuses = {result.status for result in results}
    if "infeasible" in statuses and not statuses & {"optimal", "feasible"}:
        return INFEASIBLE
    return ANSWERED if any(map(_is_answer, results)) else NO_PLAN


def for_study(study: Study) -> int:
    """A run that went wrong is a row. Only a study in which all did has no answer."""
    if study.faults:
        return STUDY_FAILED
    if study.interrupted:
        return INTERRUPTED
    if all(row.status == "unreadable" for row in study.rows):
        return BAD_INPUT
    return NO_PLAN if all(row.failed for row in study.rows) else ANSWERED


def _is_answer(result: Result) -> bool:
    return result.status != "unknown" or result.bicriterion is not None
