"""CBC, through PuLP: a second solver that shares no code with HiGHS."""

import re
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from stochnet.core.arrays import Floats
from stochnet.core.errors import InputError, SolverError
from stochnet.models.solver.backend import Answer, Backend
from stochnet.models.solver.program import Program
from stochnet.models.watchdog import watchdog

_REFUSAL = re.compile(
    r"^(No match for|Short match for|Multiple matches for) .*|.* is illegal for .*"
    r"|.*was provided for .* - valid range.*|^Possible options for .*",
    re.MULTILINE,
)
"""CBC goes on after an option that it cannot use."""
_GAP_LEFT = re.compile(r"Exiting as integer gap of (\S+) less than")


@cache
def find_cbc() -> str:
    """Return the path of a CBC that runs: PuLP's own, or else one on the PATH."""
    for path in filter(None, (pulp.PULP_CBC_CMD.pulp_cbc_path, shutil.which("cbc"))):
        with suppress(OSError, subprocess.SubprocessError):
            subprocess.run([path, "-quit"], input=b"", capture_output=True, check=True, timeout=30)
            return str(path)
    raise InputError(
        "the solver 'cbc' is not installed: PuLP has none that runs on this machine. Put one on "
        "the PATH, by 'apt install coinor-cbc', 'brew install cbc' or "
        "'conda install -c conda-forge coin-or-cbc'"
    )


def _read_in_full(path: str) -> tuple[Floats, Floats]:
    """Return the values and duals in CBC's binary solution; its text keeps only eight digits."""
    n_rows, n_columns = np.fromfile(path, np.int32, 2).tolist()
    numbers = np.fromfile(path, offset=16)  # after the two counts and the objective
    return numbers[2 * n_rows :][:n_columns], numbers[n_rows : 2 * n_rows]


class Cbc(Backend):
    def solve(self, program: Program, *, integer: bool, start: dict[int, float]) -> Answer:
        endless = np.isinf(program.best_bounds)
        endless[program.entries.indices] = False
        if program.cost[endless].any():  # CBC leaves at 0 a free variable that is in no row
            return Answer("infeasible or unbounded")
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # notices of PuLP 4
            cbc = pulp.COIN_CMD(path=find_cbc())
            files = ("m.mps", "m.mst", "m.sol", "m.bin", "m.log")
            model, warm, solution, digits, log = (str(Path(folder, name)) for name in files)
            with watchdog(self.run):
                lp, variables, origins = _pulp_model(program, integer)
                names = lp.writeMPS(model, rename=1)[:3]
            command = [cbc.path, model, *self._options()]
            if integer and start:
                for j, value in start.items():
                    variables[j].varValue = value
                cbc.writesol(warm, lp, *names)
                command += ["-mips", warm]
            command += ["-solve" if integer else "-initialSolve", "-solution", solution]
            output = self._run_to_end([*command, "-saveSolution", digits], Path(log))
            if output is None:
                return Answer("stopped")
            if not (Path(solution).exists() and Path(digits).exists()):
                raise SolverError("CBC failed without an answer")
            status, quality = cbc.get_status(solution)
            values, row_duals = _read_in_full(digits)

        # PuLP's plain status calls a time-limited incumbent "Optimal"; the quality does not.
        if status == pulp.LpStatusInfeasible and not self.run.expired:
            return Answer("infeasible or unbounded" if program.cost.any() else "infeasible")
        if quality == pulp.LpSolutionUnbounded:
            return Answer("unbounded")
        column = {variable.name: j for j, variable in enumerate(names[0])}
        x = values[[column[variable.name] for variable in variables]]
        if not integer and quality == pulp.LpSolutionOptimal:
            duals = np.bincount(origins, row_duals, len(program.row_lower)).astype(float)
            return Answer("optimal", x, program.objective(x), duals)
        if quality == pulp.LpSolutionOptimal:
            gaps = _GAP_LEFT.findall(output) if "within gap tolerance" in output else []
            return Answer("optimal", x, program.objective(x) - float([0, *gaps][-1]))
        found = integer and quality == pulp.LpSolutionIntegerFeasible and program.is_feasible(x)
        return Answer("stopped", x if found else None)

    def _options(self) -> list[str]:
        # Its preprocessing gives false optima where coefficients span many magnitudes.
        options = {"preprocess": "off", "timeMode": "elapsed", "sec": min(self.run.remaining, 1e9)}
        options |= {
            "ratio": self.gap if self.run.gap else 0,
            "increment": 1e-7,
        } | self.run.solver_options
        return [word for name, value in options.items() for word in (f"-{name}", str(value))]

    def _run_to_end(self, command: list[str], log: Path) -> str | None:
        """Run CBC ourselves, since PuLP cannot stop it. Returns its output, or None."""
        with (
            log.open("wb") as out,
            log.open(encoding="utf-8", errors="replace") as written,
            subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=out) as process,
        ):

            def has_ended(seconds: float) -> bool:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(seconds)
                self.run.write_log(written.read())
                return process.returncode is not None

            def stop() -> None:
                if self.run.interrupted and sys.platform != "win32":
                    process.send_signal(signal.SIGINT)  # CBC then writes its incumbent

            try:
                self.wait(has_ended, stop)
            finally:
                process.kill()
        output = log.read_text(encoding="utf-8", errors="replace")
        if self.run.solver_options and (refusal := _REFUSAL.search(output)):
            raise InputError(f"CBC refused a solver option: {refusal[0].split(' - ?')[0]}")
        if process.returncode and not self.run.expired:
            raise SolverError(f"CBC failed with exit code {process.returncode}")
        return None if process.returncode else output


def _pulp_model(program: Program, integer: bool) -> tuple[Any, list[Any], list[int]]:
    """Return the model, its variables, and for each of its rows the program's row."""
    variables = [
        pulp.LpVariable(f"x{j}", *limits, "Integer" if whole and integer else "Continuous")
        for j, (limits, whole) in enumerate(zip(program.limits(), program.is_integer, strict=True))
    ]
    lp = pulp.LpProblem("stochnet", pulp.LpMinimize)
    origins: list[int] = []
    lp += pulp.LpAffineExpression(list(zip(variables, program.cost.tolist(), strict=True)))
    for i, terms, sense, side in program.rows():
        body = pulp.LpAffineExpression([(variables[j], value) for j, value in terms])
        lp += pulp.LpConstraint(body, sense=-sense, name=f"r{len(origins)}", rhs=side)
        origins.append(i)
    return lp, variables, origins
