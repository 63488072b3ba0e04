"""A Pyomo model as sparse arrays, in its own units."""

import copy
import dataclasses
import itertools
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from stochnet.core.arrays import Floats, Mask
from stochnet.core.errors import InputError
from stochnet.models.solver import compiling
from stochnet.models.solver.program import Program
from stochnet.models.solver.rows import entry_range


class Matrix:
    """A model's `program`, and the variables and constraints behind its columns and rows.

    The program is minimised: `sign` times its objective is the model's.
    """

    def __init__(self, model: Any, *, relax: bool, limit: compiling.Limit = nullcontext) -> None:
        form = compiling.standard_form(model, limit)
        self._relax, self._objective = relax, form.objectives[0]
        self.sign = 1.0 if self._objective.sense == pyo.minimize else -1.0
        self.variables: list[Any] = []
        self.constraints: list[Any] = []
        self._column: dict[int, int] = {}
        none, offset = np.empty(0), float(np.asarray(form.c_offset)[0])
        self.program = Program(
            none, offset, sparse.csr_array((0, 0)), none, none, none, none, none > 0
        )
        self._append_variables(form.columns, form.c.toarray()[0])
        sides = np.asarray(form.rhs, dtype=float)
        kind = np.array([row.bound_type for row in form.rows], dtype=float)  # −1 ≥, 0 =, 1 ≤
        self._append_rows(
            [row.constraint for row in form.rows],
            sparse.csr_array(form.A),
            np.where(kind <= 0, sides, -np.inf),
            np.where(kind >= 0, sides, np.inf),
        )

    def by_column(self, values: Iterable[tuple[Any, float]]) -> dict[int, float]:
        return {self._column[id(v)]: x for v, x in values if id(v) in self._column}

    def load(self, x: Floats) -> None:
        for variable, value in zip(self.variables, (x + 0.0).tolist(), strict=True):  # no −0.0
            variable.set_value(value, skip_validation=True)

    def objective(self, x: Floats, *, loss: float = 1e5) -> float:
        """The program's objective at `x`.

        Multiplying out a term such as prize × (1 − visit) can cost every digit of the sum. If
        the error would grow by more than the factor `loss`, the model's own expression is used.
        """
        value = self.program.objective(x)
        if abs(self.program.offset) <= loss * abs(value):
            return value
        before = [variable.value for variable in self.variables]
        self.load(x)
        exact = pyo.value(self._objective, exception=False)  # None if a costless term has no value
        for variable, earlier in zip(self.variables, before, strict=True):
            variable.set_value(earlier, skip_validation=True)
        return value if exact is None else self.sign * float(exact)

    def restricted(self, free: Mask, x: Floats) -> "Matrix":
        """The `free` columns and their rows, with the others held at `x`, and no constant."""
        whole, part = self.program, copy.copy(self)
        entries = whole.entries[:, free]
        rows, held = np.diff(entries.indptr) > 0, whole.entries @ np.where(free, 0.0, x)
        sides = (whole.row_lower - held)[rows], (whole.row_upper - held)[rows]
        lower, upper, is_integer = whole.lower[free], whole.upper[free], whole.is_integer[free]
        part.program = Program(
            whole.cost[free], 0.0, entries[rows], sides[0], sides[1], lower, upper, is_integer
        )
        part.variables = list(itertools.compress(self.variables, free))
        part.constraints = list(itertools.compress(self.constraints, rows))
        part._column = {id(v): j for j, v in enumerate(part.variables)}
        return part

    def add_constraints(self, constraints: Sequence[Any]) -> None:
        """Append constraints, and any variables that they are first to use."""
        forms = [generate_standard_repn(c.body, quadratic=False) for c in constraints]
        for constraint, form in zip(constraints, forms, strict=True):
            if not form.is_linear():
                raise InputError(f"the cut {constraint.name} must be linear")
        used = {id(v): v for form in forms for v in form.linear_vars}
        if new := [v for key, v in used.items() if key not in self._column]:
            self._append_variables(new, np.zeros(len(new)))
        rows = sparse.csr_array(
            (
                np.array([x for form in forms for x in form.linear_coefs], dtype=float),
                np.array([self._column[id(v)] for f in forms for v in f.linear_vars], dtype=int),
                np.cumsum([0, *(len(form.linear_vars) for form in forms)]),
            ),
            shape=(len(forms), len(self.variables)),
        )
        constants = np.array([form.constant for form in forms], dtype=float)
        lower, upper = compiling.limits([(c.lb, c.ub) for c in constraints])
        self._append_rows(constraints, rows, lower - constants, upper - constants)

    def add_variable(
        self, variable: Any, cost: float, coefficients: Sequence[tuple[Any, float]]
    ) -> None:
        """Append a variable with its coefficients in existing constraints."""
        by_constraint = {id(constraint): value for constraint, value in coefficients}
        column = np.array([by_constraint.get(id(c), 0.0) for c in self.constraints])
        self._append_variables(
            [variable], np.array([self.sign * cost]), sparse.csr_array(column.reshape(-1, 1))
        )

    def _append_variables(
        self, variables: Sequence[Any], cost: Floats, columns: sparse.csr_array | None = None
    ) -> None:
        if not np.isfinite(cost).all():
            culprit = variables[int(np.flatnonzero(~np.isfinite(cost))[0])]
            raise InputError(f"the objective's coefficient of {culprit.name} is not finite")
        self._column.update({id(v): len(self.variables) + j for j, v in enumerate(variables)})
        self.variables += variables
        is_integer = compiling.whole_numbers(variables) & (not self._relax)
        lower, upper = compiling.limits([v.bounds for v in variables])
        lower, upper = compiling.whole_limits(lower, upper, is_integer)
        old = self.program
        if columns is None:
            columns = sparse.csr_array((len(self.constraints), len(variables)))
        self.program = dataclasses.replace(
            old,
            cost=np.append(old.cost, cost),
            entries=sparse.hstack([old.entries, columns], format="csr"),
            lower=np.append(old.lower, lower),
            upper=np.append(old.upper, upper),
            is_integer=np.append(old.is_integer, is_integer),
        )

    def _append_rows(
        self, constraints: Sequence[Any], rows: sparse.csr_array, lower: Floats, upper: Floats
    ) -> None:
        rows.eliminate_zeros()
        rows.sum_duplicates()  # or SciPy would later sort the indices, which scaled copies share
        _, most = entry_range(rows)
        if not np.isfinite(most).all():
            culprit = constraints[int(np.flatnonzero(~np.isfinite(most))[0])]
            raise InputError(f"a coefficient of constraint {culprit.name} is not finite")
        for side in (lower, upper):  # 0.3 − 0.1 − 0.2 is no demand of 3e-17
            for i in np.flatnonzero((side != 0) & (np.abs(side) < 1e-6 * most)).tolist():
                if abs(side[i]) <= compiling.rounding_error(constraints[i]):
                    side[i] = 0.0
        self.constraints += constraints
        old = self.program
        self.program = dataclasses.replace(
            old,
            entries=sparse.vstack([old.entries, rows], format="csr"),
            row_lower=np.append(old.row_lower, lower),
            row_upper=np.append(old.row_upper, upper),
        )
