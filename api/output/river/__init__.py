"""Barrier plans for planners: pictures, tables, map layers, OptiPass's layout and the report."""

from stochnet.instances.catalogue import formats
from stochnet.output import Outputs, Writer
from stochnet.output.river import lists, optipass, report, tables, text


def outputs(problem_type: type) -> Outputs:
    return Outputs(
        text=text.text,
        writers={
            ".csv": Writer(tables.csv, tables.check_ids),
            ".tsv": Writer(tables.tsv, tables.check_ids),
            ".xlsx": Writer(tables.xlsx, tables.check_ids),
            ".geojson": Writer(tables.geojson, tables.check_locations),
            ".txt": Writer(optipass.content, optipass.check),
            ".html": Writer(report.content),
        },
        read_plans=lists.read_plans,
        is_companion=lambda source: formats()["fipex"].recognises(source),
    )
