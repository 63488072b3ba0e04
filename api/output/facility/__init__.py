"""Facilities and their clients, as pictures and tables."""

from stochnet.output import Outputs
from stochnet.output.facility import tables


def outputs(problem_type: type) -> Outputs:
    return Outputs(plan_table=tables.table)
