"""The results of one method at several budgets."""

from collections import Counter
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from stochnet.core.loading import load
from stochnet.core.result import Result
from stochnet.display import aligned, readable, table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Curve(list[Result]):
    """One `Result` per budget, in the order given."""

    def times_chosen(self) -> dict[Hashable, int]:
        """Return in how many of the plans each barrier is repaired, the most frequent first."""
        labels = (label for result in self for label in getattr(result.plan, "actions", ()))
        return dict(Counter(labels).most_common())

    def plot(self) -> "Figure":
        """Return a matplotlib figure of the value against the budget."""
        return load("stochnet.output.pictures.charts").budget_curve(self)

    def to_json(self) -> list[dict[str, Any]]:
        """Return the list that ``--json`` prints."""
        return [result.to_json() for result in self]

    def _repr_html_(self) -> str:
        return load("stochnet.output.reports").for_notebook(self)

    def __str__(self) -> str:
        parts = table(self.columns(), left=["status"]), "\n".join(self.remarks())
        return "\n\n".join(part for part in parts if part)

    __repr__ = __str__

    def columns(self) -> dict[str, list[str]]:
        """Return the table's text, by heading."""

        def detail(name: str) -> list[float | None]:
            return [result.details.get(name) for result in self]

        unproved = any(result.status != "optimal" for result in self)
        figures = {
            "budget": detail("budget"),
            "spent": detail("cost"),
            "repairs": detail("repairs"),
            "value": [result.value for result in self],
            "gain": detail("gain"),
            "DCIp": [x and round(x, 2) for x in detail("DCIp")],
            "DCId": [x and round(x, 2) for x in detail("DCId")],
            "bound": [result.bound for result in self] if unproved else [],
        }
        columns = {
            name: aligned(numbers)
            for name, numbers in figures.items()
            if any(number is not None for number in numbers)
        }
        columns["status"] = [result.status for result in self]
        if "bound" in columns and "value" in columns:
            columns["gap"] = ["-" if r.gap is None else f"{r.gap:.2%}" for r in self]
        return columns

    def remarks(self) -> list[str]:
        """Return the lines under the table."""
        budgets: dict[str, list[str]] = {}
        for result in self:
            for note in result.notes:
                budgets.setdefault(note, []).append(readable(result.details.get("budget")))
        return [
            f"note: {note}" if len(at) == len(self) else f"note (budget {'; '.join(at)}): {note}"
            for note, at in budgets.items()
        ]
