"""Model files that the stand-alone HiGHS, CBC, GLPK and SCIP programs all read alike."""

import logging
import re
import threading
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

NEGATED = "MPS files minimise, so the objective is negated: the problem's optimum is minus this one"

_WRITING = threading.Lock()  # a model is written with the handlers of Pyomo's logger swapped

_ENDLESS = re.compile(r"^ (UI|LI) (BOUND \S+) -?10E20$")


def write_model(model: Any, path: Path) -> None:
    """Write `model`, which may be changed for it, in the format of the path's suffix."""
    if path.suffix == ".lp":
        _write(model, path)
        return
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    is_negated = objective.sense == pyo.maximize
    if is_negated:  # CBC ignores an OBJSENSE section, and GLPK refuses one
        objective.set_value(-objective.expr)
        objective.sense = pyo.minimize
    draft = path.with_suffix(".draft.mps")
    try:
        _write(model, draft, skip_objective_sense=True)
        with draft.open(encoding="utf-8") as lines, path.open("w", encoding="utf-8") as file:
            file.write(f"* {NEGATED}\n" * is_negated)
            file.writelines(map(_portable, lines))
    finally:
        draft.unlink(missing_ok=True)


def _write(model: Any, path: Path, **options: bool) -> None:
    # Pyomo warns of a model in which nothing has a cost, and then writes it correctly.
    with _WRITING, LoggingIntercept(module="pyomo.core", level=logging.ERROR):
        model.write(str(path), io_options={"symbolic_solver_labels": True, **options})


def _portable(line: str) -> str:
    if line.startswith("NAME"):  # or CBC reads lines with short names by their columns
        return f"NAME {'_'.join(line.split()[1:])} FREE\n"
    if endless := _ENDLESS.match(line):  # GLPK takes Pyomo's infinity for a number
        return f" {'PL' if endless[1] == 'UI' else 'MI'} {endless[2]}\n"
    return line
