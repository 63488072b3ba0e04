"""Reading plans: a planner's own list of barriers, and every table that we or OptiPass write."""

import re
from collections.abc import Hashable, Iterable
from itertools import compress
from typing import Any

from stochnet.core.errors import InputError, PlanError, listing
from stochnet.instances import json_files
from stochnet.instances.catalogue import Source
from stochnet.instances.json_files import SavedPlan
from stochnet.instances.tables import Faults, Ids, read_list, warn
from stochnet.instances.tables.cells import why_unreadable
from stochnet.instances.tables.headings import bare, near_miss
from stochnet.instances.tables.ticks import TICK_HEADERS, tick, ticked_rows, warn_of_other_ticks
from stochnet.instances.tables.workbooks import is_workbook
from stochnet.output import sheets
from stochnet.output.river import optipass
from stochnet.output.river.tables import BUDGET_COLUMN, TIMES_CHOSEN, other_columns
from stochnet.output.sheets import stored
from stochnet.problems.river import BarrierPlan, BarrierRemoval

Row = tuple[int, list[str]]

_ID_HEADERS = ("barrier", "id", "barid")
_LIKE_AN_ID_HEADER = re.compile(
    r"(?i:(barrier|site|culvert|dam|crossing|project|structure|name|id)s?"
    r"([ _-]?(id|name|number|code)s?)?|barid|[a-z _-]+[ _-]id)|[A-Za-z]+(ID|Id)"
)
_ACTION_HEADERS = ("action", "repair", "selected", "chosen", "fix")
_MOST_FAULTS = 100


def read_plans(source: Source, problem: BarrierRemoval) -> list[SavedPlan]:
    names = _Names(problem)
    if is_workbook(source):
        rows = _table_rows(source, names)
    elif source.text.lstrip().lstrip('"').startswith(optipass.FIRST_WORD):
        blocks = optipass.read(source.text)
        plans = names.checked(SavedPlan(b, names.plan(listed, True)) for b, listed in blocks)
        optipass.warn_if_incomplete(blocks[-1][1], len(problem.barriers))
        return plans
    elif not re.match(r'\s*(\{\s*["}]|\[\s*\{)', source.text):  # an id may be {A-GUID}
        rows = _table_rows(source, names)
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
                elif not (any_known and tick(wish) is False):  # such as outside the chosen region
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
        if cause := why_unreadable(text):
            return f"{text!r}: {cause}"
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
        if cause := why_unreadable(wish):
            raise PlanError(f"{wish!r}: {cause}")
        if tick(word) is False:
            return None
        if not names:
            raise PlanError(f"barrier {barrier.id!r} cannot be repaired: it has no cost")
        if not word or (tick(word) and word != "1"):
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


def _table_rows(source: Source, names: _Names) -> list[Row]:
    if not is_workbook(source) and not source.text.strip():
        raise InputError("the file is empty; to score the river as it is, solve with --budget 0")

    def is_id(text: str) -> bool:
        return names.barrier(text, exactly=True) is not None  # "17,0" may be an id and an action

    rows = read_list(source, is_id, title="plan")
    if is_workbook(source):
        return list(rows.items())
    return [(number, list(map(sheets.restored, row))) for number, row in rows.items()]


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
    width = max(len(cells) for _, cells in rows)
    (_, titles), *body = ((n, cells + [""] * (width - len(cells))) for n, cells in rows)
    action, body = _chosen(titles, body, column, names)
    budgets = {i: m for i, name in enumerate(header) if (m := BUDGET_COLUMN.fullmatch(name))}
    if budgets and TIMES_CHOSEN in header:
        return [
            SavedPlan(float(match[1]), names.plan((n, c[column], c[i]) for n, c in body if c[i]))
            for i, match in budgets.items()
        ]
    listed = [(n, cells[column], "" if action is None else cells[action]) for n, cells in body]
    return [SavedPlan(None, names.plan(listed))]


def _chosen(
    header: list[str], body: list[Row], id_column: int, names: _Names
) -> tuple[int | None, list[Row]]:
    """Return the column of actions, and the rows that no column of ticks rules out.

    Among ticks a blank means no. Among actions' names it means the barrier's only action.
    """
    rows, keys = [cells for _, cells in body], list(map(bare, header))
    carried = _carried_columns(header, rows, id_column, names)
    is_ours = keys[:2] == ["barrier", "action"] and "gain" in keys
    own = [i for i in range(len(header)) if i != id_column and not (is_ours and i in carried)]
    known = dict.fromkeys((*_ACTION_HEADERS, *TICK_HEADERS))
    named = [i for name in known for i in own if keys[i] == name]
    warn_of_other_ticks(header, rows, [i for i in own if i not in named and i not in carried])

    for i in own if "action" not in keys else ():
        if i not in carried and near_miss(header[i], {"action": r"\bactions?\b"}):
            warn(f"the column {header[i]!r} is not used; if it names the repairs, call it 'action'")

    def are_ticks(i: int) -> bool:
        cells = {row[i] for row in rows if row[i]}
        has_yes = any(tick(cell) and not cell[0].isdigit() for cell in cells)
        return has_yes or (keys[i] != "action" and None not in map(tick, cells))

    def only_ticks(i: int) -> bool:
        return are_ticks(i) and all(tick(row[i]) is not None for row in rows if row[i])

    action = next((i for i in named if keys[i] in _ACTION_HEADERS and not only_ticks(i)), None)
    filled = (i for i in named if are_ticks(i) and any(row[i] for row in rows))
    marked = {*filled, *(i for i in named if keys[i] in TICK_HEADERS)}
    ticks = sorted(i for i in marked if i != action)
    if len(named) == 1 and keys[named[0]] in _ACTION_HEADERS:  # "1" may name one of several actions
        action, ticks = named[0], []
    faults = Faults([number for number, _ in body])
    chosen = ticked_rows(header, rows, ticks, faults)
    try:
        faults.check()
    except InputError as error:
        raise PlanError(str(error)) from None
    if action is not None and are_ticks(action):
        for row in rows:
            row[action] = row[action] or "-"
    return action, list(compress(body, chosen))


def _carried_columns(
    header: list[str], rows: list[list[str]], id_column: int, names: _Names
) -> set[int]:
    """Return the columns that repeat the barrier table's, as those of a plan that we wrote do."""
    given = other_columns(names.problem)
    barriers = [names.barrier(row[id_column]) for row in rows]

    def repeats(i: int, cells: list[Any]) -> bool:
        pairs = ((row[i], cells[v]) for row, v in zip(rows, barriers, strict=True) if v is not None)
        return all(tick(cell) == tick("" if old is None else str(old)) for cell, old in pairs)

    return {i for i, name in enumerate(header) if name in given and repeats(i, given[name])}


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
            if noes := [x for x in cells[2:] if tick(x) is False and x[0].isalpha()]:
                names.faults[
                    f"row {number}: {noes[0]!r} stands under no header; "
                    "add one, such as id, action, selected"
                ] = None
            yield number, cells[0], second
