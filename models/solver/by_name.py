"""Any other solver that Pyomo can reach, such as GLPK, SCIP, Gurobi, CPLEX or Xpress.

Pyomo's interfaces disagree on how limits are passed and on what their statuses mean. So a point is
always checked, and duals are used only if they prove the LP's optimum.
"""

import io
import logging
import math
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tee import capture_output

from stochnet.core.arrays import Floats
from stochnet.core.errors import InputError, SolverError
from stochnet.core.run import Run
from stochnet.core.stopping import OutOfTime
from stochnet.models.solver.backend import Answer, Backend
from stochnet.models.solver.program import Program
from stochnet.models.watchdog import watchdog


class _Names(NamedTuple):
    """A solver's own names for its options."""

    gap: str | None = None
    seconds: str | None = None
    """None where Pyomo's ``timelimit`` works. Other interfaces accept that, and ignore it."""


_NAMES = {
    "appsi_cplex": _Names("mip_tolerances_mipgap"),
    "gurobi": _Names("MIPGap", "TimeLimit"),
    "cplex": _Names("mipgap", "timelimit"),
    "xpress": _Names("miprelstop", "timelimit"),
    "scip": _Names("limits/gap", "limits/time"),
    "highs": _Names("mip_rel_gap", "time_limit"),
    "glpk": _Names("mipgap"),
}
"""Any other solver keeps its own default gap; the bound that it reports keeps results true."""

_ENDINGS: dict[str, Any] = {
    "optimal": "optimal",
    "globallyOptimal": "optimal",
    "infeasible": "infeasible",
    "infeasibleOrUnbounded": "infeasible or unbounded",
    "unbounded": "unbounded",
    **dict.fromkeys(("maxTimeLimit", "maxIterations", "maxEvaluations"), "stopped"),
    **dict.fromkeys(("feasible", "userInterrupt"), "stopped"),
}
_SCIP_ENDINGS = {
    "gap limit reached": "optimal",
    "infeasible or unbounded": "infeasible or unbounded",
    "limit reached": "stopped",
}
"""What Pyomo calls ``other``, or ``infeasible``, by SCIP's message."""

_REFUSAL = re.compile(r"^.*(unknown parameter|error reading parameter).*", re.I | re.M)
"""SCIP goes on after an option that it cannot use."""

_SOLVING = threading.Lock()
"""Pyomo's temporary files and captured output belong to the whole process."""


@cache
def find_interface(name: str) -> str:
    """Return Pyomo's name for the solver. Its makers' Python package serves without a program."""
    for candidate in (name, f"{name}_direct"):
        with _SOLVING, _quiet():
            if candidate in pyo.SolverFactory and pyo.SolverFactory(candidate).available(False):
                return candidate
    raise InputError(
        f"the solver {name!r} is not installed; use highs, cbc, or Pyomo's name for one that is"
    )


class ByName(Backend):
    precision = 5e-10  # GLPK scales the largest cost to 1,000

    def solve(self, program: Program, *, integer: bool, start: dict[int, float]) -> Answer:
        name = find_interface(self.run.solver)
        with watchdog(self.run):
            model, origins = _pyomo_model(program, integer)
        try:
            with _own_turn(self.run) as output:
                results = self._call(name, model, integer, start)
        except KeyboardInterrupt:
            self.run.interrupt()
            return Answer("stopped")
        except Exception as error:  # each interface has errors of its own
            if self.run.expired:
                return Answer("stopped")
            kind = InputError if self.run.solver_options else SolverError
            given = f" with the options {self.run.solver_options}" * bool(self.run.solver_options)
            raise kind(f"the solver {name} failed{given}: {error}") from error
        if self.run.solver_options and (refusal := _REFUSAL.search(output.getvalue())):
            raise InputError(f"the solver {name} refused an option: {refusal[0]}")

        x = np.array([v.value or 0.0 for v in model.x.values()], dtype=float)
        found = len(results.solution) > 0 and integer and program.is_feasible(x)
        ending = self._ending(name, results, found)
        if "glpk" in name and "MIP GAP TOLERANCE REACHED" in output.getvalue():
            ending = "optimal"
        if ending == "optimal" and not integer:
            return Answer(ending, x, program.objective(x), _duals(program, model, origins, x))
        if ending not in ("optimal", "stopped") or not integer:
            return Answer(ending)
        bound = _bound(results)
        if "glpk" in name:  # its interface gives the value as the bound, whatever gap is left
            bound = _glpk_bound(output.getvalue(), program.objective(x))
        elif bound is None and ending == "optimal":
            bound = program.objective(x) - self.gap * abs(program.objective(x))
        return Answer(ending, x if found or ending == "optimal" else None, bound)

    def _call(self, name: str, model: Any, integer: bool, start: dict[int, float]) -> Any:
        solver = pyo.SolverFactory(name)
        names = next((names for family, names in _NAMES.items() if family in name), _Names())
        options = {names.gap: self.gap} if names.gap and integer else {}
        arguments: dict[str, Any] = {"load_solutions": False, "tee": True}
        if "xpress" in name:  # by default it looks only for plans that are better by 1e-4
            options |= {"miprelcutoff": 0.0, "mipaddcutoff": 0.0}
        if not integer and "scip" not in name:  # asking SCIP for duals is an error
            model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        if math.isfinite(seconds := self.run.remaining):
            options |= {names.seconds: seconds} if names.seconds else {}
            arguments["timelimit"] = seconds if names.seconds else math.ceil(seconds)
        if integer and start and getattr(solver, "warm_start_capable", bool)():
            model.x.set_values(start, skip_validation=True)
            arguments["warmstart"] = True
        if name.endswith("_persistent"):
            solver.set_instance(model)
        results = solver.solve(model, options=options | self.run.solver_options, **arguments)
        if len(results.solution):
            results.solver.status = pyo.SolverStatus.ok  # or Pyomo refuses a stopped solver's point
            model.solutions.load_from(results)
        return results

    def _ending(self, name: str, results: Any, found: bool) -> Any:
        condition, message = str(results.solver.termination_condition), str(results.solver.message)
        by_message = (ending for text, ending in _SCIP_ENDINGS.items() if text in message)
        ending = next(by_message, None) if name == "scip" else None
        ending = ending or _ENDINGS.get(condition)
        if "glpk" in name and condition == "other" and not self.run.expired:
            return "infeasible or unbounded"  # its presolver does not say which
        if ending is None and not (found or self.run.remaining < 1 or self.run.solver_options):
            raise SolverError(f"the solver {name} ended with the status {condition!r}")
        return ending or "stopped"  # CPLEX and Xpress call some limits errors


def _quiet() -> LoggingIntercept:
    return LoggingIntercept(module="pyomo", level=logging.CRITICAL)


@contextmanager
def _own_turn(run: Run) -> Iterator[io.StringIO]:
    """Wait until no other thread is in Pyomo's interfaces, and catch what the solver prints."""
    while not _SOLVING.acquire(timeout=0.05):
        if run.expired:
            raise OutOfTime
    output = io.StringIO()
    try:
        with _quiet(), capture_output([output, sys.stderr] if run.log else output):
            yield output
    finally:
        _SOLVING.release()


def _bound(results: Any) -> float | None:
    for bound in (getattr(results.solver, "dual_bound", None), results.problem.lower_bound):
        if isinstance(bound, int | float) and abs(bound) < 1e19:
            return float(bound)
    return None


def _glpk_bound(output: str, value: float) -> float | None:
    if "INTEGER OPTIMAL SOLUTION FOUND" in output:
        return value
    bounds = re.findall(r">= +(-?[\d.]+e[-+]\d+)", output)
    return float(bounds[-1]) if bounds else None


def _duals(program: Program, model: Any, origins: list[int], x: Floats) -> Floats | None:
    if not hasattr(model, "dual"):
        return None
    given = [model.dual.get(row, 0.0) or 0.0 for row in model.rows.values()]  # some omit zeros
    duals = np.bincount(origins, given, len(program.row_lower)).astype(float)
    value = program.objective(x)
    proves = program.dual_bound(duals, x) >= value - 1e-7 * max(abs(value), 1.0)
    return duals if proves else None


def _pyomo_model(program: Program, integer: bool) -> tuple[Any, list[int]]:
    """Restate the program, so that this solver too gets the scaling, and no user's model.

    Returns the model, and for each of its rows the program's row.
    """
    limits, origins = program.limits(), []
    m = pyo.ConcreteModel()
    m.x = pyo.Var(
        range(len(limits)),
        bounds=lambda _, j: limits[j],
        domain=lambda _, j: pyo.Integers if integer and program.is_integer[j] else pyo.Reals,
        initialize=lambda _, j: min(max(0.0, program.lower[j]), program.upper[j]),
    )
    # Some interfaces drop a constant from the bound, and refuse a row without a variable.
    m.one = pyo.Var(bounds=(1, 1), initialize=1)
    costs = enumerate(program.cost.tolist())
    m.objective = pyo.Objective(expr=sum(c * m.x[j] for j, c in costs) + program.offset * m.one)
    m.rows = pyo.ConstraintList()
    for i, terms, sense, side in program.rows():
        body, side = (sum(a * m.x[j] for j, a in terms), side) if terms else (m.one, side + 1)
        m.rows.add(body == side if sense == 0 else body >= side if sense < 0 else body <= side)
        origins.append(i)
    m.has_a_row = pyo.Constraint(expr=m.one <= 2)
    return m, origins
