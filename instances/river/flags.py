"""What a river file lacks."""

from stochnet.instances.catalogue import Flag, add_flags

add_flags(
    "Rivers",
    Flag("budget", "One amount, a list a,b,c, or a range start:stop:step.", str, "AMOUNT"),
    Flag("budget_unit", "What the budget counts: money (default) or barriers.", str, "UNIT"),
    Flag("objective", "upstream (default) or connectivity.", str, "NAME"),
    Flag("weights", "The weight of each species, as 3,1 or coho=3,chum=1.", str, "W,W"),
    Flag("force", "A barrier that must be repaired. Repeatable.", str, "ID", repeatable=True),
    Flag("exclude", "A barrier that must stay as it is. Repeatable.", str, "ID", repeatable=True),
    Flag("unknown_passability", "The passability where it is blank or unknown.", str, "P"),
    Flag(
        "passability_class",
        "The passability of a class, such as Partial=0.5. Repeatable.",
        str,
        "TEXT=P",
        repeatable=True,
    ),
    Flag("passability_in_percent", "Read a passability of 33 as 33%.", bool),
    Flag("missing_as_mouth", "Take a downstream id that is not in the table as a mouth.", bool),
    Flag("cumulative_habitat", "A barrier's habitat includes everything upstream.", bool),
    Flag("costs", "A table of repair costs, joined by id.", str, "FILE"),
    Flag("costs_sheet", "The sheet of the --costs workbook.", str, "NAME"),
    Flag("region", "Plan for this region only. Repeatable.", str, "NAME", repeatable=True),
    Flag("habitat_file", "FIPEX's habitat file, if it is not beside the other.", str, "FILE"),
)
