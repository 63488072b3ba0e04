"""Pyomo models for users: to change, or to take to another solver."""

from pathlib import Path

from stochnet.core.errors import InputError
from stochnet.core.problem import Problem
from stochnet.core.run import Run
from stochnet.instances.text import PathLike, replacing
from stochnet.models.export import write_model
from stochnet.models.formulation import find_formulation
from stochnet.models.user_models import ConcreteModel, hand_out
from stochnet.solving import check_problem


def model(problem: Problem, formulation: str | None = None) -> ConcreteModel:
    """Return a Pyomo `ConcreteModel` of `problem`, to change and pass to ``solve(model=...)``.

    Args:
        problem: The problem to model. The model admits every valid plan of it.
        formulation: One of those on the kind's page. The default lists all of its constraints, so
            that any solver can take it as it is.
    """
    check_problem(problem)
    chosen = find_formulation(problem, formulation, complete=True)
    problem.check_feasible()
    return hand_out(problem, chosen)


def export(problem: Problem, path: PathLike, formulation: str | None = None) -> None:
    """Write the model as an ``.lp`` or ``.mps`` file. Names hold indices, never users' labels.

    An MPS file always minimises: that of a problem that maximises has the objective negated.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"{path}: the name of a model file must end in .lp or .mps")
    check_problem(problem)
    chosen = find_formulation(problem, formulation, complete=True)
    problem.check_feasible()
    built = chosen.model(problem, Run(problem))  # as `mip` solves it: nobody has changed this one
    if chosen.separate and not (chosen.is_complete and chosen.is_complete(problem)):
        raise InputError(f"the {chosen.name} model has too many constraints to list in a file")
    with replacing(path) as scratch:
        written = scratch.with_suffix(suffix)  # Pyomo goes by the suffix, in lower case
        write_model(built, written)
        written.replace(scratch)
