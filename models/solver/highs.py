"""HiGHS. The live solver keeps its basis as rows and columns are added."""

import queue
import sys
import weakref
from typing import Any

import highspy
import numpy as np

from stochnet.core.errors import InputError, SolverError
from stochnet.models.solver.backend import Answer, Backend
from stochnet.models.solver.highs_hosts import InChild, InThread
from stochnet.models.solver.highs_worker import Calls
from stochnet.models.solver.program import Program
from stochnet.models.solver.rows import has_faint_entries

MOST_ENTRIES_IN_THREAD = 30_000

_RULES_OFF, _PROBING_RULES = "presolve_rule_off", 1 << 15 | 1 << 16
"""Probing and enumeration take faint entries for noise, and cut optima off."""
_ENDINGS: dict[str, Any] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible or unbounded",
    **dict.fromkeys(("kTimeLimit", "kInterrupt", "kIterationLimit", "kSolutionLimit"), "stopped"),
    **dict.fromkeys(("kObjectiveBound", "kObjectiveTarget", "kUnknown"), "stopped"),
}


class Highs(Backend):
    # The "threads" option is never set: HiGHS fails if it differs from an earlier solve's.

    _host: InThread | InChild | None = None
    _loaded: Program | None = None
    _integer = False

    def solve(self, program: Program, *, integer: bool, start: dict[int, float]) -> Answer:
        is_large = program.entries.nnz > MOST_ENTRIES_IN_THREAD and bool(sys.executable)
        calls = []
        if self._host is None or (is_large and integer and isinstance(self._host, InThread)):
            self._host, self._loaded = InChild.take() if is_large else InThread(), None
            weakref.finalize(self, self._host.release).atexit = False
            calls = self._options()
        if integer and _RULES_OFF not in self.run.solver_options:
            rules = _PROBING_RULES * has_faint_entries(program.entries)
            calls.insert(0, ("setOptionValue", (_RULES_OFF, rules)))
        calls += self._changes(program, integer)
        if integer and start:
            values = np.array(list(start), dtype=np.int32), np.array(list(start.values()))
            calls.append(("setSolution", (len(start), *values)))

        host, self._host = self._host, None  # only one that has ended is used again
        try:
            host.solve(calls, integer, self.run.remaining)
            heard = self._listen(host)
            self._host = host if "done" in heard else None
        finally:
            if self._host is None:
                host.stop()
                host.abandon()
        return self._answer(heard, integer)

    def _options(self) -> Calls:
        options = {"mip_rel_gap": self.gap, "mip_abs_gap": 0.0}
        options |= {"log_to_console": False, "output_flag": self.run.log}
        return [("setOptionValue", pair) for pair in (options | self.run.solver_options).items()]

    def _changes(self, new: Program, integer: bool) -> Calls:
        """Return the calls that turn the loaded program into `new`."""
        old, was_integer = self._loaded, self._integer
        self._loaded, self._integer = new, integer
        rows, (n_rows, n_columns) = new.entries, new.entries.shape
        kinds = (new.is_integer & integer).astype(np.int32)
        if old is None or not _extends(new, old):
            layout = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
            limits = new.lower, new.upper, new.row_lower, new.row_upper
            arrays = new.cost, *limits, rows.indptr, rows.indices, rows.data, kinds
            return [("passModel", (n_columns, n_rows, rows.nnz, *layout, new.offset, *arrays))]

        calls: Calls = []
        (m, n), every = old.entries.shape, np.arange(n_columns)
        if n < n_columns:
            right = rows[:m, n:].tocsc()
            entries = right.nnz, right.indptr, right.indices, right.data
            own = new.cost[n:], new.lower[n:], new.upper[n:]
            calls.append(("addCols", (n_columns - n, *own, *entries)))
        if m < n_rows:
            first = rows.indptr[m]
            entries = (
                rows.nnz - first,
                rows.indptr[m:] - first,
                rows.indices[first:],
                rows.data[first:],
            )
            calls.append(("addRows", (n_rows - m, new.row_lower[m:], new.row_upper[m:], *entries)))
        if new.offset != old.offset or not np.array_equal(new.cost[:n], old.cost):
            calls.append(("changeColsCost", (n_columns, every, new.cost)))
            calls.append(("changeObjectiveOffset", (new.offset,)))
        if integer != was_integer or (integer and n < n_columns):
            calls.append(("changeColsIntegrality", (n_columns, every, kinds.astype(np.uint8))))
        return calls

    def _listen(self, host: InThread | InChild) -> dict[str, list[Any]]:
        """Follow a solve, and return the last message of each kind."""
        heard: dict[str, list[Any]] = {}

        def has_ended(seconds: float) -> bool:
            try:
                kind, *heard[kind] = host.messages.get(timeout=seconds)
            except queue.Empty:
                return False
            if kind == "progress":
                self.progress(*heard[kind])
            elif kind == "log":
                self.run.write_log(*heard[kind])
            return kind in ("done", "refused", "failed")

        self.wait(has_ended, host.stop)
        return heard

    def _answer(self, heard: dict[str, list[Any]], integer: bool) -> Answer:
        if "refused" in heard:
            if option := heard["refused"][0]:
                raise InputError("HiGHS has no option {!r} that takes {!r}".format(*option))
            raise SolverError("HiGHS refused the model: a number in it is out of range")
        if "failed" in heard and not self.run.expired:
            raise SolverError(f"HiGHS failed: {heard['failed'][0]}")
        if "done" not in heard:
            return Answer(
                "stopped", heard.get("incumbent", [None])[0], heard.get("progress", [None])[-1]
            )
        status, x, bound, duals = heard["done"]
        if status not in _ENDINGS:
            raise SolverError(f"HiGHS failed with the status {status.removeprefix('k')}")
        ending = _ENDINGS[status]
        if ending == "optimal" or (ending == "stopped" and integer):
            return Answer(ending, x, bound, duals)
        return Answer(ending)  # the objective of an unsolved LP reads 0, and means nothing


def _extends(new: Program, old: Program) -> bool:
    """Whether `new` has the constraints of `old`, and perhaps more rows and columns."""
    m, n = old.entries.shape
    if m > len(new.row_lower) or n > len(new.cost):
        return False
    corner = new.entries if n == len(new.cost) else new.entries[:m, :n]
    pairs = [(corner.indptr, old.entries.indptr), (corner.indices, old.entries.indices)]
    pairs += [(corner.data, old.entries.data), (new.lower, old.lower), (new.upper, old.upper)]
    pairs += [(new.row_lower, old.row_lower), (new.row_upper, old.row_upper)]
    return all(np.array_equal(longer[: len(shorter)], shorter) for longer, shorter in pairs)
