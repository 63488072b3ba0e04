"""Covers and prize-collecting trees: pictures, tables, and the trees' `purchases`."""

from stochnet.output import Outputs, purchases
from stochnet.output.submodular import tables
from stochnet.problems.submodular.prize_steiner import PrizeCollectingSteiner


def outputs(problem_type: type) -> Outputs:
    if problem_type is PrizeCollectingSteiner:
        return purchases.OUTPUTS
    return Outputs(plan_table=tables.table)
