"""Plans that buy edges, as spreadsheets and maps: what to buy now, and what in each scenario."""

from stochnet.output import Outputs, Writer
from stochnet.output.purchases import maps, tables, text

OUTPUTS = Outputs(
    text=text.summary,
    writers={
        ".csv": Writer(tables.csv, tables.check),
        ".tsv": Writer(tables.tsv, tables.check),
        ".xlsx": Writer(tables.xlsx, tables.check),
        ".geojson": Writer(maps.geojson, maps.check),
    },
    read_plans=maps.read_plans,
)
