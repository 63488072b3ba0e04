"""The table of the paths that leave a plan's tree."""

from typing import Any

from stochnet.output.plan_tables import Table, joined


def table(problem: Any, plan: Any, name: str, part: Any) -> Table | None:
    if name != "paths":
        return None
    return Table(name, {"a client's own path": [joined(path, " → ") for path in part]})
