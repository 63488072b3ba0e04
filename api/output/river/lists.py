"""Reading plans: a planner's own list of barriers, and every table that we or OptiPass write."""

import re
from collections.abc import Hashable, Iterable
from typing import Any

from stochnet.core.errors import InputError, PlanError, listing
from stochnet.instances import json_files
from stochnet.instances.catalogue import Source
from stochnet.instances.json_files import SavedPlan
from stochnet.instances.tables import Ids, delimited, read_grid
from stochnet.instances.tables.workbooks import is_workbook
from stochnet.output import sheets
from stochnet.output.river import optipass
from stochnet.output.river.tables import BUDGET_COLUMN, TIMES_CHOSEN
from stochnet.output.sheets import stored
from stochnet.problems.river import BarrierPlan, BarrierRemoval

Row = tuple[int, list[str]]

_ID_HEADERS = ("barrier", "id", "barid")
_LIKE_AN_ID_HEADER = re.compile(
    r"(?i:(barrier|site|culvert|dam|crossing|project|structure|name|id)s?"
    r"([ _-]?(id|name|number|code)s?)?|barid|[a-z _-]+[ _-]id)|[A-Za-z]+(ID|Id)"
)
_ACTION_HEADERS = ("action", "repair", "selected", "chosen", "fix")
_NO = ("0", "no", "n", "none", "false", "-")
_YES = ("yes", "y", "true", "x")
_MOST_FAULTS = 100


def read_plans(source: Source, problem: BarrierRemoval) -> list[SavedPlan]:
    names = _Names(problem)
    if is_workbook(source):
        rows = _numbered(read_grid(source)[0])
    elif source.text.lstrip().lstrip('"').startswith(optipass.FIRST_WORD):
        blocks = optipass.read(source.text)
        plans = names.checked(SavedPlan(b, names.plan(listed, True)) for b, listed in blocks)
        optipass.warn_if_incomplete(blocks[-1][1], len(problem.barriers))
        return plans
    elif not re.match(r'\s*(\{\s*["}]|\[\s*\{)', source.text):  # an id may be {A-GUID}
        rows = _text_rows(source, names)
    elif isinstance(data := json_files.load(source), dict) and "features" in data:
        rows = _feature_rows(data["features"])
    else:
        saved = json_files.read_plans(source, problem)
        return names.checked(SavedPlan(b, names.from_json(plan)) for b, plan in saved)
    return names.checked(_from_rows(rows, names))


class _Names:
    """Finds barriers and actions by the text that stands for them, and collects every fault."""

    def __init__(self, problem: BarrierRemoval) -> None:
        self.problem, self.faults = problem, dict[str, None]()
        exact = {str(label): v for v, label in enumerate(problem.river.ids)}
        self._numbers = {stored(label): v for label, v in exact.items()} | exact
        self._respelled = Ids(exact)
        self._loosely = {label.lower().lstrip("0"): label for label in exact}

    def barrier(self, text: str, *, exactly: bool = False) -> int | None:
        forms = (text, stored(text), sheets.restored(text))
        found = next((form for form in forms if form in self._numbers), None)
        if found is None and not exactly and not text.isdigit():  # such as 700003.0
            found = self._respelled.find(text)
        return None if found is None else self._numbers.get(found)

    def plan(self, listed: Iterable[tuple[int, str, str]], numbered: bool = False) -> BarrierPlan:
        """With `numbered`, a number is an action's position even if it is another's name."""
        actions: dict[Hashable, str | None] = {}
        entries = [(number, text, self.barrier(text), wish) for number, text, wish in listed]
        any_known = any(v is not None for _, _, v, _ in entries)
        for number, text, v, wish in entries:
            try:
                if v is not None:
                    label, action = self.problem.river.ids[v], self._action(v, wish, numbered)
                    if actions.setdefault(label, action) != action:
                        raise PlanError(
                            f"barrier {label!r} is listed twice, with different actions"
                        )
                elif not (any_known and wish.lower() in _NO):  # such as outside the chosen region
                    raise PlanError(self._unknown(text, is_first=number == entries[0][0]))
            except PlanError as error:
                self.faults[f"row {number}: {error}"] = None
        return BarrierPlan({label: name for label, name in actions.items() if name is not None})

    def from_json(self, plan: BarrierPlan) -> BarrierPlan:
        """JSON keys are text, whatever the ids are."""
        if isinstance(plan.actions, dict):
            for label, name in plan.actions.items():
                v = self._numbers.get(label)
                if v is None or name not in (a.name for a in self.problem.barriers[v].actions):
                    try:
                        self.problem.choice(BarrierPlan({label: name}))
                    except PlanError as error:
                        self.faults[str(error)] = None
        return plan if self.faults else self.problem.plan(self.problem.choice(plan))

    def checked(self, plans: Iterable[SavedPlan]) -> list[SavedPlan]:
        plans, faults = list(plans), list(self.faults)
        if len(faults) > _MOST_FAULTS:
            faults[_MOST_FAULTS:] = [f"and {len(faults) - _MOST_FAULTS} more"]
        if faults:
            raise PlanError("\n".join(faults))
        return plans

    def _unknown(self, text: str, is_first: bool) -> str:
        if not text:
            return "the barrier's id is blank"
        if close := self._loosely.get(text.lower().lstrip("0")):
            return f"there is no barrier {text!r} (did you mean {close!r}?)"
        hint = "; if this is a header, call the column id" if is_first else ""
        return f"there is no barrier {text[:80]!r}{hint}"

    def _action(self, v: int, wish: str, numbered: bool) -> str | None:
        barrier = self.problem.barriers[v]
        names, word = [action.name for action in barrier.actions], sheets.restored(wish)
        if word not in names:
            word = re.sub(r"^([0-9]+)[.,]0+$", r"\1", word)
        numbers = dict(zip(map(str, range(len(names) + 1)), [None, *names], strict=True))
        if numbered and word in numbers:
            return numbers[word]
        if exact := next((form for form in (wish, word) if form in names), None):
            return exact
        if len(alike := [n for n in names if stored(n).lower() == stored(word).lower()]) == 1:
            return alike[0]
        if word.lower() in _NO:
            return None
        if not names:
            raise PlanError(f"barrier {barrier.id!r} cannot be repaired: it has no cost")
        if not word or word.lower() in _YES:
            if len(names) > 1:
                raise PlanError(
                    f"barrier {barrier.id!r} has several actions; put one of {listing(names)} "
                    "in an action column"
                )
            return names[0]
        if word not in numbers:
            raise PlanError(
                f"barrier {barrier.id!r} has no action {word!r}; it has {listing(names)}"
            )
        return numbers[word]


def _text_rows(source: Source, names: _Names) -> list[Row]:
    if not source.text.strip():
        raise InputError("the file is empty; to score the river as it is, solve with --budget 0")

    def is_id(text: str) -> bool:
        return names.barrier(text, exactly=True) is not None  # "17,0" may be an id and an action

    def whole(match: re.Match[str]) -> str:
        """In a plain list, an id may hold a delimiter or a quotation mark."""
        line = match[0].strip()
        return match[0] if not is_id(line) else '"' + line.replace('"', '""') + '"'

    def merit(rows: delimited.Grid) -> int:
        return sum(is_id(cell) for row in rows for cell in row if cell)

    source.warn_if_guessed()
    text = re.sub(r'(?m)^[^,;|"\t\n]*+.+', whole, source.text)
    grid = delimited.split(text, delimited.find_delimiter(text, merit))
    if not text.endswith("\n") and any(grid[-1]) and len(grid) > 2:
        delimited.check_last_row(len(grid[0]), [row for row in grid if row], len(grid))
    return _numbered([[sheets.restored(cell) for cell in row] for row in grid])


def _numbered(grid: delimited.Grid) -> list[Row]:
    return [(number, cells) for number, cells in enumerate(grid, 1) if any(cells)]


def _feature_rows(features: Any) -> list[Row]:
    try:
        records = [dict(feature["properties"]) for feature in features]
    except (TypeError, KeyError, ValueError):
        raise InputError("each GeoJSON feature needs its properties") from None
    header = list(dict.fromkeys(name for record in records for name in record))
    rows = [["" if r.get(name) is None else str(r[name]) for name in header] for r in records]
    return list(enumerate([header, *rows])) if records else []


def _below_titles(rows: list[Row], names: _Names) -> list[Row]:
    """Drop the rows above a header. None of them may name a barrier."""
    for start, (_, cells) in enumerate(rows):
        if any(names.barrier(cell) is not None for cell in cells):
            break
        if any(map(_LIKE_AN_ID_HEADER.fullmatch, cells)):
            return rows[start:]
    return rows


def _from_rows(rows: list[Row], names: _Names) -> list[SavedPlan]:
    rows = _below_titles(rows, names)
    header = [cell.lower() for cell in rows[0][1]] if rows else []
    column = _id_column(rows, names) if rows else None
    if column is None:
        return [SavedPlan(None, names.plan(_without_header(rows, names)))]
    body = [(number, cells + [""] * len(header)) for number, cells in rows[1:]]
    budgets = {i: m for i, name in enumerate(header) if (m := BUDGET_COLUMN.fullmatch(name))}
    if budgets and TIMES_CHOSEN in header:
        return [
            SavedPlan(float(match[1]), names.plan((n, c[column], c[i]) for n, c in body if c[i]))
            for i, match in budgets.items()
        ]
    wishes = _wishes(header, [cells for _, cells in body])
    listed = [(n, cells[column], wish) for (n, cells), wish in zip(body, wishes, strict=True)]
    return [SavedPlan(None, names.plan(listed))]


def _wishes(header: list[str], rows: list[list[str]]) -> list[str]:
    """Among ticks a blank means no. Among actions' names it means the barrier's only action."""
    if (name := next((name for name in _ACTION_HEADERS if name in header), None)) is None:
        return [""] * len(rows)
    wishes = [cells[header.index(name)] for cells in rows]
    marks = {re.sub(r"^([01])[.,]0+$", r"\1", wish.lower()) for wish in wishes if wish}
    are_ticks = marks & {*_YES} or (name != "action" and marks <= {"1", *_NO})
    return [wish or "-" for wish in wishes] if are_ticks else wishes


def _id_column(rows: list[Row], names: _Names) -> int | None:
    """Return where the ids stand, if there is a header. A mistyped id must not pass for one."""
    first = rows[0][1]
    header = [cell.lower() for cell in first]
    if names.barrier(first[0]) is not None and header[:2] != ["barrier", "action"]:
        return None
    usual = [i for i, cell in enumerate(first) if _LIKE_AN_ID_HEADER.fullmatch(cell)]
    if not usual and "action" not in header:
        return None

    def merit(i: int) -> tuple[bool, bool, bool]:
        found = any(names.barrier(cells[i]) is not None for _, cells in rows[1:] if i < len(cells))
        return found, header[i] in _ID_HEADERS, i in usual

    own = [i for i, name in enumerate(header) if not name.startswith(("down", "ds", "action"))]
    named = [i for i in own if i in usual]
    return max(named or own or [0], key=merit)


def _without_header(rows: list[Row], names: _Names) -> Iterable[tuple[int, str, str]]:
    """A row is an id and perhaps its action, or else several ids."""
    for number, row in rows:
        cells = [cell for cell in row if cell]
        if len(cells) == 1 and names.barrier(cells[0]) is None:
            words = cells[0].split()
            cells = words if words and names.barrier(words[0]) is not None else cells
        if not cells:
            continue
        v, second = names.barrier(cells[0]), "".join(cells[1:2])
        actions = [] if v is None else [a.name for a in names.problem.barriers[v].actions]
        # Where ids are numbers, "17,1" among other such rows names an action.
        is_action = second in actions or (
            len(rows) > 1 and len(cells) == 2 and second in ("0", "1")
        )
        if not is_action and any(names.barrier(cell) is not None for cell in cells[1:]):
            yield from ((number, cell, "") for cell in cells)
        else:
            yield number, cells[0], second
