"""Plans that buy edges, as spreadsheets: what to buy now, and what in each scenario."""

from stochnet.output import Outputs, Writer
from stochnet.output.purchases import reading, tables, text
from stochnet.output.purchases.stages import KINDS

__all__ = ["KINDS", "OUTPUTS"]

OUTPUTS = Outputs(
    text=text.summary,
    writers={
        ".csv": Writer(tables.csv, tables.check),
        ".tsv": Writer(tables.tsv, tables.check),
        ".xlsx": Writer(tables.xlsx, tables.check),
    },
    read_plans=reading.read_plans,
)
