"""Steiner plans: pictures, tables, and the spreadsheets and maps of `purchases`."""

from dataclasses import replace

from stochnet.core import registry
from stochnet.output import Outputs, purchases
from stochnet.output.steiner import tables


def outputs(problem_type: type) -> Outputs:
    shared = purchases.OUTPUTS if registry.is_built_in(problem_type) else Outputs()
    return replace(shared, plan_table=tables.table)
