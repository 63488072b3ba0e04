"""A linear program given as arrays, for searches that change and solve it thousands of times."""

from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from stochnet.core.arrays import Floats, Ints
from stochnet.core.errors import SolverError
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime

_Status = highspy.HighsModelStatus
_SLICE_SECONDS = 0.5
"""HiGHS ignores Ctrl-C, so it is resumed after each slice of time."""
_NO_LIMIT = 2**31 - 1


class Point(NamedTuple):
    x: Floats
    reduced_cost: Floats
    activity: Floats
    duals: Floats


class LiveLP:
    """Minimise by HiGHS's simplex method, which keeps its basis. The caller scales the numbers."""

    def __init__(self, run: Run) -> None:
        self._run, self._highs = run, highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        # Steepest edge would compute its weights afresh after every change.
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self.lower, self.upper = np.empty(0), np.empty(0)

    def add_rows(self, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        entries = rows.nnz, rows.indptr, rows.indices, rows.data.astype(float)
        _check(self._highs.addRows(len(lower), lower, upper, *entries))

    def add_columns(
        self, columns: sparse.csc_array, cost: Floats, lower: Floats, upper: Floats
    ) -> None:
        entries = columns.nnz, columns.indptr, columns.indices, columns.data.astype(float)
        _check(self._highs.addCols(len(cost), cost, lower, upper, *entries))
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)

    def delete_rows(self, rows: Ints) -> None:
        _check(self._highs.deleteRows(len(rows), rows))

    def delete_columns(self, columns: Ints) -> None:
        _check(self._highs.deleteCols(len(columns), columns))
        self.lower, self.upper = np.delete(self.lower, columns), np.delete(self.upper, columns)

    def set_limits(self, lower: Floats, upper: Floats) -> None:
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.lower, self.upper = lower.astype(float), upper.astype(float)
        self._highs.changeColsBounds(
            len(changed), changed, self.lower[changed], self.upper[changed]
        )

    def solve(self, cutoff: float = np.inf) -> float:
        """Return the optimum, or ∞ if there is none below `cutoff`."""
        status = self._simplex(cutoff, _NO_LIMIT)
        if status not in (_Status.kOptimal, _Status.kInfeasible, _Status.kObjectiveBound):
            self._highs.clearSolver()
            status = self._simplex(np.inf, _NO_LIMIT)
        if status in (_Status.kInfeasible, _Status.kObjectiveBound):
            return np.inf
        if status != _Status.kOptimal:
            raise SolverError(f"HiGHS failed: {self._highs.modelStatusToString(status)}")
        return float(self._highs.getObjectiveValue())

    def probe(self, column: int, lower: float, upper: float, cutoff: float, steps: int) -> float:
        """Estimate by a few dual steps what other limits on a column would make the optimum."""
        highs, basis = self._highs, self._highs.getBasis()
        highs.changeColBounds(column, lower, upper)
        beyond = self._simplex(cutoff, steps) in (_Status.kInfeasible, _Status.kObjectiveBound)
        estimate = np.inf if beyond else float(highs.getObjectiveValue())
        highs.changeColBounds(column, self.lower[column], self.upper[column])
        highs.setBasis(basis)
        return estimate

    def point(self) -> Point:
        found = self._highs.getSolution()
        parts = found.col_value, found.col_dual, found.row_value, found.row_dual
        return Point(*map(np.array, parts))

    def _simplex(self, cutoff: float, steps: int) -> Any:
        highs = self._highs
        highs.setOptionValue("objective_bound", float(cutoff))
        highs.setOptionValue("simplex_iteration_limit", steps)
        while not self._run.expired:
            seconds = min(_SLICE_SECONDS, self._run.remaining)
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
            highs.run()
            if (status := highs.getModelStatus()) != _Status.kTimeLimit:
                return status
        raise OutOfTime


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused a change to the LP: a number in it is out of range")
