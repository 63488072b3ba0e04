"""Bin packing with preplanning (Minkoff, §3.4)."""

from stochnet.problems.preplanning.bin_packing.problem import (
    RULES,
    BinPackingPlan,
    PreplanBinPacking,
)

__all__ = ["RULES", "BinPackingPlan", "PreplanBinPacking"]
