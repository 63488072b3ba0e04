"""`compare`: every method on one problem, in one table."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast, overload

from stochnet.core import registry
from stochnet.core.errors import (
    InfeasibleError,
    InputError,
    StochnetError,
    UnsuitedError,
)
from stochnet.core.gaps import OPTIMALITY_GAP, relative_gap
from stochnet.core.loading import load
from stochnet.core.problem import Problem
from stochnet.core.result import Plan_co, Result, Status, format_number, ratio_to
from stochnet.display import table
from stochnet.solving import check_arguments, check_controls, solve

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Comparison(Sequence[Result[Plan_co]]):
    """The results of several methods. Index it by position or by method name."""

    results: tuple[Result[Plan_co], ...]

    @overload
    def __getitem__(self, key: int | str) -> Result[Plan_co]: ...
    @overload
    def __getitem__(self, key: slice) -> Sequence[Result[Plan_co]]: ...
    def __getitem__(self, key: int | str | slice) -> Result | Sequence[Result]:
        if isinstance(key, str):
            own = {result.method: result for result in self.results}
            renamed = {registry.present_name(name): result for name, result in own.items()}
            return own[key] if key in own else renamed[registry.present_name(key)]
        return self.results[key]

    def __len__(self) -> int:
        return len(self.results)

    @property
    def optimum(self) -> float | None:
        """The optimal value, if a method proved it."""
        return self._best(r.value for r in self.results if r.status == "optimal")

    def ratio(self, result: Result) -> float | None:
        """Return value ÷ optimum (inverted when maximising), or for a bound, bound ÷ optimum.

        Without a proved optimum the best bound stands in, so a plan's true ratio is no larger.
        A plan that breaks the limits has no ratio.
        """
        if result.bicriterion is not None and result.value is None:
            return None
        figure = result.bound if result.status == "bound" else result.value
        reference = self._best_bound() if self.optimum is None else self.optimum
        if figure is None or reference is None:
            return None
        ratio = ratio_to(reference, figure, result.sense)
        return None if ratio == math.inf else ratio

    def to_json(self) -> list[dict[str, Any]]:
        """Return the list that ``--json`` prints: each result, with its ``ratio``."""
        return [result.to_json() | {"ratio": self.ratio(result)} for result in self.results]

    def plot(self) -> "Figure":
        """Return a matplotlib figure of each method's value, bound and time."""
        return load("stochnet.output.pictures.charts").comparison_chart(self)

    def columns(self) -> dict[str, list[str]]:
        """Return the table's text, by heading."""
        against = "optimum" if self.optimum is not None else "bound"
        errors = ["-" if r.stderr is None else f"{r.stderr:.2g}" for r in self]
        return {
            "method": [r.method for r in self],
            "status": [r.status for r in self],
            "value": [format_number(r.value) for r in self],
            **({"stderr": errors} if any(r.stderr is not None for r in self) else {}),
            "bound": [format_number(r.bound) for r in self],
            f"ratio to {against}": [
                "-" if x is None else f"{x:.4f}" for x in map(self.ratio, self)
            ],
            "guarantee": [format_number(r.guarantee) for r in self],
            "seconds": [f"{r.seconds:.2f}" for r in self],
        }

    def remarks(self) -> list[str]:
        """Return the lines under the table."""
        shared = dict.fromkeys(n for r in self if r.problem for n in r.problem.reading_notes)
        return [
            *(f"note: {note}" for note in shared),
            *self._saving(),
            *(f"{r.method}: {r.bicriterion}" for r in self.results if r.bicriterion),
            *(
                f"{r.method}: {note}"
                for r in self.results
                for note in r.notes
                if note not in shared
            ),
        ]

    def _repr_html_(self) -> str:
        return load("stochnet.output.reports").for_notebook(self)

    def __str__(self) -> str:
        parts = table(self.columns(), left=["method", "status"]), "\n".join(self.remarks())
        return "\n\n".join(part for part in parts if part)

    __repr__ = __str__

    def _best(self, values: Iterable[float | None]) -> float | None:
        pick = min if self.results[0].sense == "min" else max
        return pick((value for value in values if value is not None), default=None)

    def _best_bound(self) -> float | None:
        pick = max if self.results[0].sense == "min" else min
        return pick((r.bound for r in self.results if r.bound is not None), default=None)

    def _saving(self) -> list[str]:
        try:
            baseline = self["recourse-only"]
        except KeyError:
            return []
        waiting = baseline.value
        best = self._best(r.value for r in self.results if r is not baseline)
        if not waiting or best is None or best > waiting:
            return []
        saved = waiting - best
        amount = f"{format_number(saved)} ({saved / waiting:.1%})"
        if any(result.stderr is not None for result in self.results):
            amount = f"an estimated {saved:.4g} ({saved / waiting:.1%})"
            errors = {r.value: r.stderr or 0.0 for r in self.results}
            if 0 < saved < 2 * math.hypot(errors[waiting], errors[best]):
                amount += ", which is within the sampling error,"
        return [f"Planning ahead saves {amount} over {baseline.method}."]


def compare(
    problem: Problem,
    methods: Iterable[str] | None = None,
    *,
    time_limit: float | None = 60.0,
    seed: int = 0,
    solver: str = "highs",
    gap: float | None = None,
    solver_options: Mapping[str, Any] | None = None,
    log: bool | None = None,
) -> Comparison[Any]:
    """Run several methods on `problem`, and set each beside the optimum.

    A method that refuses the input or fails gets a row that says why. Ctrl-C ends the comparison
    with the rows so far.

    Args:
        problem: As for `solve`, with one budget.
        methods: Their names, in the order of the rows; by default, all of the kind's.
        time_limit: In seconds, for each method; None lifts it.
        seed: Fixes every random choice.
        solver: ``highs``, ``cbc``, or Pyomo's name for another that is installed.
        gap: Where ``auto`` and ``mip`` may stop: 0.01 is 1%.
        solver_options: Passed to the solver unchanged.
        log: Whether to print each method's progress on standard error.
    """
    check_arguments(problem, time_limit, seed, solver)
    check_controls(problem, solver, gap, solver_options)
    settings: dict[str, Any] = {"gap": gap, "solver_options": solver_options, "log": log}
    settings |= {"time_limit": time_limit, "seed": seed, "solver": solver}
    if problem.cases() is not None:
        raise InputError("compare takes one budget; call it for each of problem.cases()")
    known = registry.methods(type(problem))
    if isinstance(methods, str):
        methods = [name.strip() for name in methods.split(",") if name.strip()]
    names: dict[str, str] = {}  # a method runs once, under the first name that asks for it
    for name in known if methods is None else methods:
        registry.find_method(type(problem), name)
        names.setdefault(registry.present_name(name, known), name)
    if not names:
        raise InputError("there is no method to compare")
    with suppress(InfeasibleError):  # each row will say so; any other fault stops here
        problem.check_feasible()

    results = []
    for name in names.values():
        try:
            results.append(cast(Result[Any], solve(problem, name, **settings)))
        except StochnetError as error:
            note = f"{'skipped' if isinstance(error, UnsuitedError) else 'failed'}: {error}"
            results.append(
                Result(problem.kind, problem.sense, name, "unknown", notes=[note], problem=problem)
            )
        if results[-1].interrupted:
            break
    return Comparison(tuple(_unless_disproved(result, results) for result in results))


def _unless_disproved(result: Result, results: list[Result]) -> Result:
    """Drop a bound that another method's checked plan beats, unless its value is sampled."""
    for other in results:
        if result.bound is None or other.value is None or other.stderr is not None:
            continue
        is_beaten = (other.value < result.bound) == (result.sense == "min")
        if is_beaten and (relative_gap(other.value, result.bound) or 0.0) > 10 * OPTIMALITY_GAP:
            note = f"its bound {result.bound:g} is dropped: the plan of {other.method} disproves it"
            status: Status = "unknown" if result.value is None else "feasible"
            notes = [*result.notes, note]
            return replace(result, bound=None, guarantee=None, status=status, notes=notes)
    return result
