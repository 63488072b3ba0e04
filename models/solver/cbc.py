"""CBC, through PuLP: a second solver that shares no code with HiGHS."""

import signal
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from stochnet.core.arrays import Floats
from stochnet.core.errors import SolverError
from stochnet.core.watchdog import watchdog
from stochnet.models.solver.backend import GRACE_SECONDS, MIP_GAP, Answer, Backend, Ending

# PuLP's plain status calls a time-limited incumbent "Optimal"; its solution status does not.
_ENDINGS: dict[int, Ending] = {
    pulp.LpSolutionOptimal: "optimal",
    pulp.LpSolutionIntegerFeasible: "stopped",
    pulp.LpSolutionUnbounded: "unbounded",
}


def find_cbc() -> Any:
    """Return PuLP's interface to its bundled CBC, or to one on the PATH, or None."""
    for path in (pulp.PULP_CBC_CMD.pulp_cbc_path, None):
        if (cbc := pulp.COIN_CMD(path=path)).available():
            return cbc
    return None


def _read_in_full(path: str) -> tuple[Floats, Floats]:
    """Return the values and duals in CBC's binary solution; its text keeps only eight digits."""
    n_rows, n_columns = np.fromfile(path, np.int32, 2).tolist()
    numbers = np.fromfile(path, offset=16)  # after the two counts and the objective
    return numbers[2 * n_rows :][:n_columns], numbers[n_rows : 2 * n_rows]


class Cbc(Backend):
    def solve(self, *, integer: bool, start: dict[int, float]) -> Answer:
        if ending := self._ending_by_limits():
            return Answer(ending)
        cbc = find_cbc()
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # notices of PuLP 4
            files = ("m.mps", "m.mst", "m.sol", "m.bin")
            model, warm, solution, digits = (str(Path(folder, name)) for name in files)
            with watchdog(self.run):
                lp, variables = self._pulp_model(integer)
                names = lp.writeMPS(model, rename=1)[:3]
            # Its preprocessing gives false optima where coefficients span many magnitudes.
            command = [cbc.path, model, "-preprocess", "off", "-timeMode", "elapsed"]
            command += ["-sec", str(min(self.run.remaining, 1e9))]
            if integer and start:
                for j, value in start.items():
                    variables[j].varValue = value
                cbc.writesol(warm, lp, *names)
                command += ["-mips", warm]
            command += ["-ratio", str(MIP_GAP), "-solve"] if integer else ["-initialSolve"]
            if not self._run_to_end([*command, "-solution", solution, "-saveSolution", digits]):
                return Answer("stopped")
            if not (Path(solution).exists() and Path(digits).exists()):
                raise SolverError("CBC failed without an answer")
            status, quality = cbc.get_status(solution)
            values, duals = _read_in_full(digits)

        if status == pulp.LpStatusInfeasible and not self.run.expired:
            return Answer("infeasible")  # CBC also says this when time runs out in presolve
        ending = _ENDINGS.get(quality, "stopped")
        column = {variable.name: j for j, variable in enumerate(names[0])}
        x = values[[column[variable.name] for variable in variables]]
        if ending == "optimal":
            return Answer(ending, x, self.objective(x), None if integer else duals)
        found = integer and quality == pulp.LpSolutionIntegerFeasible and self.is_feasible(x)
        return Answer(ending, x if found else None)

    def _ending_by_limits(self) -> Ending | None:
        """CBC fails on crossed limits, and leaves at 0 a free variable that is in no row."""
        matrix = self.matrix
        if np.any(matrix.lower > matrix.upper):
            return "infeasible"
        endless = np.isinf(np.where(matrix.cost > 0, matrix.lower, matrix.upper))
        endless[matrix.entries.indices] = False
        return "unbounded" if matrix.cost[endless].any() else None

    def _pulp_model(self, integer: bool) -> tuple[Any, list[Any]]:
        """Build from the matrix, which always minimises; PuLP's MPS reader loses a maximum."""
        matrix = self.matrix
        variables = [
            pulp.LpVariable(f"x{j}", *limits, "Integer" if whole and integer else "Continuous")
            for j, (limits, whole) in enumerate(zip(self.limits(), matrix.is_integer, strict=True))
        ]
        lp = pulp.LpProblem("stochnet", pulp.LpMinimize)
        lp += pulp.LpAffineExpression(list(zip(variables, matrix.cost.tolist(), strict=True)))
        for i, (terms, sense, side) in enumerate(self.rows()):
            body = pulp.LpAffineExpression([(variables[j], value) for j, value in terms])
            lp += pulp.LpConstraint(body, sense=-sense, name=f"r{i}", rhs=side)
        return lp, variables

    def _run_to_end(self, command: list[str]) -> bool:
        """Run CBC ourselves, since PuLP cannot stop it. Returns False if it had to be killed."""
        quiet = subprocess.DEVNULL
        with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as process:
            give_up = np.inf
            while time.perf_counter() < give_up:
                try:
                    if process.wait(0.05) and not self.run.expired:
                        raise SolverError(f"CBC failed with exit code {process.returncode}")
                    return process.returncode == 0
                except subprocess.TimeoutExpired:
                    pass
                except KeyboardInterrupt:
                    self.run.interrupt()
                if self.run.expired and give_up == np.inf:
                    give_up = time.perf_counter() + GRACE_SECONDS
                    if self.run.interrupted and sys.platform != "win32":
                        process.send_signal(signal.SIGINT)  # CBC then writes its incumbent
            process.kill()
        return False
