"""What `solve` returns."""

import math
from dataclasses import dataclass, field
from types import ModuleType
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from stochnet.core.errors import InputError
from stochnet.core.gaps import relative_gap
from stochnet.core.jsonable import to_jsonable
from stochnet.core.limits import Bicriterion
from stochnet.core.loading import load
from stochnet.core.problem import Problem, Sense
from stochnet.core.recourse import Recourse, find_recourse
from stochnet.core.registry import FORMER_NAMES
from stochnet.core.relaxation import Relaxation
from stochnet.core.run import Run, check_time_limit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Status = Literal["optimal", "feasible", "bound", "infeasible", "unknown"]

Plan_co = TypeVar("Plan_co", covariant=True)

_OVERRUNS_SHOWN = 10


def ratio_to(reference: float, figure: float, sense: str) -> float | None:
    """Return figure ÷ reference, inverted when maximising, or None if one is negative."""
    above, below = (figure, reference) if sense == "min" else (reference, figure)
    if above == below:
        return 1.0
    if above < 0 or below < 0:
        return None
    return above / below if below else math.inf


def format_number(number: float | None) -> str:
    """Show a value to eight significant digits, or a dash if it is unknown."""
    if number is None:
        return "-"
    return f"{number:.0f}" if 1e8 <= abs(number) < 1e15 else f"{number:.8g}"


@dataclass(frozen=True)
class Result(Generic[Plan_co]):
    """A checked plan and what is known of its quality. Whatever is unknown is None."""

    kind: str
    sense: Sense
    method: str
    status: Status
    value: float | None = None
    """The plan's objective, as computed by ``problem.evaluate``."""
    bound: float | None = None
    """No plan is better than this."""
    guarantee: float | None = None
    """The factor, at least 1, that is proved for this method on this input."""
    randomized: bool = False
    """Whether the guarantee holds only in expectation over the seed."""
    stderr: float | None = None
    """The standard error of a sampled `value`."""
    seconds: float = 0.0
    notes: list[str] = field(default_factory=list)
    details: dict[str, float] = field(default_factory=dict)
    """Further named figures, such as ``model_objective`` for a model that the user changed."""
    plan: Plan_co | None = field(default=None, repr=False)
    relaxation: Relaxation | None = field(default=None, repr=False)
    interrupted: bool = False
    certificate: Any = field(default=None, repr=False)
    """A checked dual solution, from the methods that give one."""
    bicriterion: Bicriterion | None = None
    """A plan that breaks some limits. No other field describes it."""
    problem: Problem | None = field(default=None, repr=False, compare=False)
    policy: Any = field(default=None, repr=False, compare=False)
    """From the methods that decide as events unfold: outcomes so far → what to buy now."""

    @property
    def has_plan(self) -> bool:
        """Whether there is a plan to write, feasible or not."""
        return self.plan is not None or self.bicriterion is not None

    @property
    def shown_plan(self) -> Any:
        """The plan, or failing that the one that breaks limits, or None."""
        return self.bicriterion.plan if self.plan is None and self.bicriterion else self.plan

    @property
    def gap(self) -> float | None:
        """The relative distance between `value` and `bound`."""
        return relative_gap(self.value, self.bound)

    def recourse(
        self,
        scenario: Any,
        *,
        time_limit: float | None = 60.0,
        solver: str = "highs",
        **options: Any,
    ) -> Recourse:
        """Return what to add to this plan's first stage, now that `scenario` has come about.

        It need not be one of the problem's own. Each kind's page says how it is given.
        """
        check_time_limit(time_limit)
        if (plan := self.shown_plan) is None or self.problem is None:
            raise InputError(f"this result of {self.method} has no plan to complete")
        run = Run(self.problem, time_limit or math.inf, solver=solver)
        return find_recourse(run, plan, scenario, **options)

    def plot(self, *, scenarios: Any = None, lp: Any = None, positions: Any = None) -> "Figure":
        """Return a matplotlib figure of the plan, beside the LP solution that it was rounded from.

        `scenarios` are those to show, counting from 1. `lp` is False to leave the LP solution out,
        or the result of ``lp`` to show that. `positions` maps each node to its (x, y).
        """
        return _output("pictures").plot(self, lp, scenarios=scenarios, positions=positions)

    def to_json(self) -> dict[str, Any]:
        """Return the object that ``--json`` prints."""
        keys = ["kind", "sense", "method", "status", "value", "bound", "gap", "guarantee"]
        keys += ["randomized", "stderr", "seconds", "notes", "details", "plan"]
        data = {key: to_jsonable(getattr(self, key)) for key in keys}
        if self.bicriterion is not None:
            data["bicriterion"] = self.bicriterion.to_json()
        return data

    def summary(self) -> dict[str, str]:
        """Return the figures as text, with a dash for what is unknown."""
        return {
            "kind": self.kind,
            "method": self.method,
            "status": self.status,
            "value": format_number(self.value),
            **({} if self.stderr is None else {"stderr": f"{self.stderr:.3g}"}),
            "bound": format_number(self.bound),
            "gap": "-" if self.gap is None else f"{self.gap:.4%}",
            "guarantee": format_number(self.guarantee),
            **{_heading(name): format_number(x) for name, x in self.details.items()},
            "seconds": f"{self.seconds:.2f}",
        }

    def _repr_html_(self) -> str:
        return _output("reports").for_notebook(self)

    def __str__(self) -> str:
        rows = self.summary()
        width = max(map(len, rows))
        lines = [f"{name:<{width}}  {text}" for name, text in rows.items()]
        if self.bicriterion is not None:
            overruns = self.bicriterion.overruns
            lines += [str(self.bicriterion), *(f"  {one}" for one in overruns[:_OVERRUNS_SHOWN])]
            if len(overruns) > _OVERRUNS_SHOWN:
                lines.append(f"  and {len(overruns) - _OVERRUNS_SHOWN} more; --json lists them all")
        return "\n".join(lines + [f"note: {note}" for note in self.notes])


def _output(name: str) -> ModuleType:
    """Pictures and pages know every kind, so they belong to the top layer, and load on use."""
    return load(f"stochnet.output.{name}")


def _heading(detail: str) -> str:
    """A detail that is named after a method keeps its key, and shows the method's present name."""
    renamed = {old.replace("-", "_"): new.replace("-", "_") for new, old in FORMER_NAMES.items()}
    return renamed.get(detail, detail).replace("_", " ")
